/** The commands and the client that talk to running services, on a real broker. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { partitionOf } from '@paceline/hashing';
import { CommandFileWriter } from '@paceline/runtime';
import { command, commandCodec } from '@paceline/schemas';
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished } from 'vitest';
import { commandsIn } from '../support/command-file.ts';
import { MANUAL, programOf } from '../system/client/manual.ts';
import { settingsOf } from '../system/client/stage.ts';
import { Deployment } from './deployment.ts';
import { brokers, deploy, otherProducer } from './fresh-topics.ts';
import { campaignCommands, mixedTraffic } from './traffic.ts';

const lines = (text) => text.trim().split('\n');

function writeIn({ folder }, name, content) {
  writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  return name;
}

function writeCommands({ folder }, name, ...batches) {
  const file = new CommandFileWriter(join(folder, name), 'an engine');
  for (const batch of batches) file.write(batch);
  file.close();
  return name;
}

describe.skipIf(!brokers)('with the services running', () => {
  let live;
  const ok = (...args) => live.succeed(args);
  const node = (args) => {
    const child = spawn(process.execPath, args, {
      env: live.env,
      cwd: live.folder,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const output = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    return { child, exited: once(child, 'exit'), nextLine: async () => (await output.next()).value };
  };

  beforeAll(async () => {
    live = await new Deployment(brokers, inject('scratch')).createTopics(3);
    await live.start('all').ready();
  });
  afterAll(() => live?.stop());

  it('opens, changes and lists campaigns', async () => {
    const files = ['one', 'two'].map((id) => writeIn(live, `${id}.json`, settingsOf(id)));
    expect(await ok('campaign', 'open', ...files)).toBe('one is open\ntwo is open\n');
    const topUp = [
      'campaign',
      'revise',
      'one',
      '--set',
      'resources.usd.budget=2.5',
      '--id',
      'top-up',
      '--actor',
      'ops',
    ];
    await ok(...topUp, '--note', 'more');
    const [, , conflict, reopened] = await Promise.all([
      ok(...topUp, '--note', 'more'),
      ok('campaign', 'pause', 'one'),
      live.cli(topUp),
      live.cli(['campaign', 'open', 'two.json', '--set', 'seed=2']),
      live.cli(
        ['send'],
        {},
        '{"type":"request","campaign":"two","id":"r"}\n{"type":"outcome","campaign":"two","id":"r","cost":{"usd":0.07}}',
      ),
    ]);
    expect(conflict).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^paceline: cannot revise "one".*\(conflict\)\n$/),
    });
    expect(reopened).toMatchObject({ code: 2, stderr: expect.stringContaining('already opened with other settings') });
    await ok('campaign', 'close', 'two');

    expect(JSON.parse(await ok('campaign', 'list', '--json'))).toEqual([
      {
        campaign: 'one',
        status: 'paused',
        feedback: 'bandit',
        rounds: 0,
        resources: { usd: { budget: '2.5', spent: '0' } },
      },
      {
        campaign: 'two',
        status: 'closed',
        feedback: 'bandit',
        rounds: 1,
        resources: { usd: { budget: '1', spent: '0.07' } },
      },
    ]);
    await expect
      .poll(() => live.query("SELECT campaign, actor, note FROM changes WHERE type = 'revise'"))
      .toEqual([{ campaign: 'one', actor: 'ops', note: 'more' }]);
  });

  it('answers each line of a pipe before the next is written', async () => {
    const { child, exited, nextLine } = node([
      live.cliPath,
      'send',
      '--campaign',
      writeIn(live, 'piped.json', settingsOf('piped')),
    ]);
    const ask = async (line) => (child.stdin.write(line), JSON.parse(await nextLine()));
    expect(await ask('{"type":"request","id":"r1"}\n')).toMatchObject({ command: 'open', reason: 'accepted' });
    expect(await ask('')).toMatchObject({ id: 'r1', round: 1, held: { usd: '0.3' } });
    expect(await ask('{"type":"outcome","id":"r0","reward":1}\n')).toMatchObject({ code: 'unknown-request' });
    expect(await ask('not JSON\n')).toMatchObject({ code: 'malformed', detail: expect.stringContaining('line 3') });
    child.stdin.end('{"type":"outcome","id":"r1","reward":1}\n');
    expect(await nextLine()).toBeUndefined();
    expect(await exited).toEqual([0, null]);
  });

  it("replays into the embedded run's results beside other traffic, and refuses to use an id again", async () => {
    const commands = [command('request', 'one', { id: 'not-for-the-live-one' }), ...mixedTraffic(6, 300)];
    const replay = ['replay', writeCommands(live, 'mixed.avro', commands), '--json', '--out'];
    const others = campaignCommands('other', 'stationary', 2000);
    const [embedded, remote, sent] = await Promise.all([
      live.cli([...replay, 'embedded']),
      live.cli([...replay, 'remote', '--brokers', brokers]),
      ok('send', writeCommands(live, 'others.avro', others)),
    ]);
    const file = (...path) => readFileSync(join(live.folder, ...path));
    expect(remote).toEqual({ ...embedded, code: 0 });
    const commandsOf = (run) => commandsIn(join(live.folder, run, 'commands.avro'));
    expect(await commandsOf('remote')).toEqual(await commandsOf('embedded'));
    expect(file('remote/report.html').toString()).toContain('campaign-5');
    expect(lines(sent)).toHaveLength(others.filter(({ type }) => type !== 'outcome').length);
    await ok('audit', 'verify', '--db', 'remote/audit.db');

    const again = await live.cli([...replay, 'again', '--brokers', brokers]);
    expect(again).toMatchObject({ code: 2, stderr: expect.stringContaining('was already used') });
    expect(existsSync(join(live.folder, 'again'))).toBe(false);
    await live.closedInAudit(8);
    expect(await live.digests()).toMatchObject({
      ...(await live.digests('embedded/audit.db')),
      ...(await live.embeddedDigests(others)),
    });
  });

  it("warns when the live results are not the replay's", async () => {
    const campaign = writeIn(live, 'timed.json', settingsOf('timed', { clock: 'broker' }));
    const log = writeIn(live, 'timed.jsonl', '{"type":"request","id":"r"}\n');
    const replayed = await live.cli(['replay', log, '--campaign', campaign, '--out', 'timed', '--brokers', brokers]);
    expect(replayed).toMatchObject({ code: 0, stderr: expect.stringContaining('OTHER RESULTS for "timed"') });
    await ok('campaign', 'close', 'timed');
  });

  it("runs the manual's program through the package, and lets the process end", async () => {
    const program = programOf('route.mjs', join(dirname(live.cliPath), 'index.js')).replaceAll('inProcess', 'connect');
    const { exited, nextLine } = node([writeIn(live, 'route.mjs', program)]);
    expect(await nextLine()).toMatch(/^1 (small|large|void) /);
    expect(await exited).toEqual([0, null]);
    await expect
      .poll(() => live.query("SELECT rounds FROM campaigns WHERE campaign = 'assistant' AND status = 'closed'"))
      .toEqual([{ rounds: 20 }]);
  });

  it("runs the manual's commands", async () => {
    symlinkSync(join(import.meta.dirname, '../../docs/examples'), join(live.folder, 'examples'));
    const blocks = Array.from(MANUAL.matchAll(/```bash\n(.*?)```/gs), ([, block]) => block);
    const script = `set -euo pipefail\npaceline() { "${process.execPath}" "${live.cliPath}" "$@"; }\n${blocks.join('')}`;
    const { stdout } = await promisify(execFile)('bash', ['-c', script], { env: live.env, cwd: live.folder });
    expect(stdout).toMatch(/^routing +running +bandit +0 +usd +0 +60$/m);
    expect(stdout).toContain('{"campaign":"routing","id":"r1","command":"request","round":1,');
    expect(stdout).toContain('rebuilt.db matches its commands');
  });

  it('rebuilds and verifies the audit from a topic with junk, strays and a transaction at its end', async () => {
    const request = (id) => ({ key: 'piped', value: commandCodec.encode(command('request', 'piped', { id })) });
    const home = partitionOf('piped', 3);
    await live.log.append('commands', (home + 1) % 3, [request('stray'), { key: null, value: Buffer.from('junk') }]);
    const producer = await otherProducer({ transactionalId: live.prefix, idempotent: true, maxInFlightRequests: 1 });
    for (const ending of ['commit', 'abort']) {
      const transaction = await producer.transaction();
      await transaction.send({ topic: `${live.prefix}.commands`, messages: [{ ...request(ending), partition: home }] });
      await transaction[ending]();
    }
    const strays = "SELECT code FROM rejections WHERE request_id = 'stray' OR campaign = '' ORDER BY code";
    await expect.poll(() => live.query(strays)).toEqual([{ code: 'malformed' }, { code: 'wrong-partition' }]);
    await expect.poll(() => live.query("SELECT 1 FROM decisions WHERE request_id = 'commit'")).toHaveLength(1);

    await Promise.all([
      ok('audit', 'rebuild', '--db', 'again.db'),
      ok('audit', 'verify', '--db', live.db, '--brokers', brokers),
    ]);
    for (const view of ['decisions', 'rejections', 'balances']) {
      const sql = `SELECT * FROM ${view} ORDER BY 1, 2, 3, 4`;
      expect(live.query(sql, join(live.folder, 'again.db'))).toEqual(live.query(sql));
    }
    expect(await live.digests('again.db')).toEqual(await live.digests());
    const other = await deploy(3);
    await other.send(campaignCommands('elsewhere', 'stationary', 20));
    const all = other.start('all');
    await other.audited();
    await all.stop('SIGTERM');
    const strange = await live.cli(['audit', 'verify', '--db', other.db, '--brokers', brokers]);
    expect(strange).toMatchObject({ code: 1, stderr: expect.stringContaining('does not verify') });
  });
});

describe.skipIf(!brokers)('with no services running', () => {
  it('says so after the deadline, and leaves nothing to take effect later', async () => {
    const idle = await deploy(2);
    const [campaign, log] = [
      writeIn(idle, 'c.json', settingsOf('c')),
      writeIn(idle, 'c.jsonl', '{"type":"request","id":"r"}\n'),
    ];
    const results = await Promise.all(
      [
        ['campaign', 'open', campaign],
        ['send', log, '--campaign', campaign],
        ['replay', log, '--campaign', campaign, '--out', 'run', '--brokers', brokers],
      ].map((args) => idle.cli([...args, '--timeout', '1'])),
    );
    const stderr = expect.stringMatching(/^paceline: no answer came .* nothing was sent\. Check .* are running .*\n$/);
    expect(results).toEqual(Array(3).fill({ code: 1, stdout: '', stderr }));
    const rebuilt = await idle.cli(['audit', 'rebuild', '--db', 'again.db']);
    expect(rebuilt).toMatchObject({ code: 0, stdout: 'No campaign has been opened.\n' });
  });
});
