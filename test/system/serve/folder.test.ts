/** A data folder through kills, full disks, lost audits and backups. */
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DurableLog } from '@paceline/durable';
import { stampedRecordOf } from '@paceline/runtime';
import { command, linkAfter, postingFrames } from '@paceline/schemas';
import Sqlite from 'better-sqlite3';
import { expect, it, onTestFinished } from 'vitest';
import { connect, inProcess } from '../../../services/cli/dist/index.js';
import { paceline } from '../../support/cli.ts';
import { randomFrom } from '../../support/random.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { at, campaignFile } from '../../support/served.ts';
import { serve } from './running.ts';

const LEARNING = {
  preset: 'adaptive',
  resources: { cents: { budget: 300_000, maxCost: 90, decimals: 0 } },
  actions: { small: { maxCost: { cents: 10 } }, large: {} },
  horizon: { rounds: 30_000 },
  caps: { team: { resource: 'cents', by: 'team', max: 120_000 } },
};

const verdictOn = (data) => JSON.parse(paceline(['audit', 'verify', '--db', join(data, 'audit.db'), '--json']).stdout);

function inLog(data, work) {
  const db = new Sqlite(join(data, 'log.db'), { readonly: true });
  try {
    return work(db);
  } finally {
    db.close();
  }
}

it('comes back from kills under load with every answer that it gave, and the balances that its callers counted', async () => {
  const [data, random] = [scratchFolder(), randomFrom(Number(process.env.KILL_SEED ?? 1), 'kills')];
  let server = await serve(data);
  const { url } = server;
  await server.open('c', LEARNING);
  const [answers, tally] = [new Map(), { spent: 0, held: 0 }];
  let [onAnswer, isOver] = [() => undefined, false];

  async function keepCalling(client, name) {
    const own = randomFrom(1, name);
    const oneRound = async (id) => {
      const context = { team: own.pick(['a', 'b', 'c']) };
      const decision = await client.decide('c', { id, context });
      answers.set(id, { context, decision });
      onAnswer();
      if (decision.action === 'void') return;
      if (own.chance(0.01)) return void (tally.held += Number(decision.held.cents));
      const cents = own.below(Number(decision.held.cents));
      await client.report('c', { id, cost: { cents }, reward: decision.action === 'large' ? 0.9 : 0.5 });
      tally.spent += cents;
    };
    for (let k = 0; !isOver; k++)
      await Promise.all(Array.from({ length: 1 + own.below(60) }, (_, each) => oneRound(`${name}-${k}-${each}`)));
    await client.disconnect();
  }

  // A client that is still connecting does not retry, so all connect before the first kill.
  const clients = await Promise.all(Array.from({ length: 8 }, () => connect({ url, timeoutMs: 100_000 })));
  const callers = clients.map((client, index) => keepCalling(client, `caller${index}`));
  // Together they pass the first snapshots, and the trims that follow those.
  for (const rounds of [0, 6_000, 0, 8_000, 0].map((least) => least + 1 + random.below(2_000))) {
    const moment = answers.size + rounds;
    await new Promise((resolve) => (onAnswer = () => answers.size >= moment && setTimeout(resolve, random.below(20))));
    await server.stop('SIGKILL');
    server = await serve(data, '--port', new URL(url).port);
  }
  isOver = true;
  await Promise.all(callers);

  const client = await connect({ url, maxPending: 100_000, timeoutMs: 100_000 });
  onTestFinished(() => client.disconnect());
  const again = await Promise.all(Array.from(answers, ([id, { context }]) => client.decide('c', { id, context })));
  expect(again).toEqual(Array.from(answers.values(), ({ decision }) => decision));
  expect(new Set(again.map(({ round }) => round)).size).toBe(answers.size);
  const balance = { spent: `${tally.spent}`, held: `${tally.held}` };
  expect((await client.balance('c')).resources.cents).toMatchObject(balance);
  expect(await server.audited(at('c'))).toMatchObject({
    rounds: answers.size,
    rejected: 0,
    resources: { cents: balance },
  });
  expect(verdictOn(data)).toMatchObject({ verified: true, rounds: answers.size });
  const starts = inLog(data, (db) => Object.fromEntries(db.prepare('SELECT name, start > 0 FROM starts').raw().all()));
  expect(starts).toMatchObject({ commands_0: 0, proposals_0: 1, entries_0: 0, prices_0: 1 });
});

// A limit on the size of files fails writes as a full disk does, and can be lifted from outside.
it.runIf(spawnSync('prlimit', ['--version']).status === 0)(
  'answers 503 while it cannot write, and has lost nothing afterwards',
  async () => {
    const data = scratchFolder();
    const server = await serve(data);
    const limit = (bytes) => execFileSync('prlimit', ['--pid', `${server.child.pid}`, `--fsize=${bytes}:`]);
    await server.open('c', { resources: { usd: { budget: 1e6, maxCost: 1 } }, outcomeTimeout: '1s' });
    limit(400_000);
    let [granted, answer] = [0, null];
    while ((answer = await server.post(at('c', 'decisions'), { id: `r${granted}` })).status === 200) granted++;
    expect(answer).toMatchObject({
      status: 503,
      body: { code: 'unavailable', id: `r${granted}`, detail: expect.stringContaining('cannot be written') },
    });
    expect(answer.headers.get('retry-after')).toBe('1');
    expect((await server.get('/readyz')).status).toBe(503);
    expect((await server.get('/metrics')).body).toContain('alarm="log-unwritable"} 1');
    expect((await server.get('/metrics')).body).toMatch(/^paceline_http_answers_total\{status="503"\} [1-9]/m);
    // Holds fall due meanwhile, and the ledger's ticks cannot be written either.
    await new Promise((resolve) => setTimeout(resolve, 2_200));

    limit('unlimited');
    await expect.poll(async () => (await server.get('/readyz')).status, { timeout: 30_000 }).toBe(200);
    expect(await server.send(at('c', 'decisions'), { id: `r${granted}` })).toMatchObject({ round: granted + 1 });
    const spent = async () => (await server.audited(at('c'))).resources.usd.spent;
    await expect.poll(spent, { timeout: 60_000 }).toBe(`${granted + 1}`);
    expect(verdictOn(data)).toMatchObject({ verified: true, rounds: granted + 1 });
  },
);

it('is whole again from a copy of its log alone, and refuses a log that is behind its audit', async () => {
  const [data, restored] = [join(scratchFolder(), 'data'), join(scratchFolder(), 'restored')];
  let server = await serve(data);
  await server.open('c');
  for (const id of ['r1', 'r2']) await server.send(at('c', 'decisions'), { id });
  const { digest } = await server.audited(at('c'));
  expect(await server.stop('SIGTERM')).toBe(0);
  server = await serve(data);
  expect(paceline(['serve', '--data', data, '--port', '0'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is in use'),
  });
  expect(paceline(['audit', 'rebuild', '--db', join(data, 'audit.db'), '--force']).stderr).toContain(
    'running Paceline',
  );
  mkdirSync(restored);
  inLog(data, (db) => db.prepare('VACUUM INTO ?').run(join(restored, 'log.db')));
  await server.send(at('c', 'decisions'), { id: 'after the backup' });
  await server.stop('SIGTERM');

  cpSync(join(data, 'audit.db'), join(restored, 'audit.db'));
  await expect(serve(restored)).rejects.toThrow(/covers 4 commands, and the log beside it has 3/);
  rmSync(join(restored, 'audit.db'));
  server = await serve(restored);
  expect(await server.audited(at('c'))).toMatchObject({ rounds: 2, digest });
  expect(server.output).toContain('being made again from the entries');
  expect(await server.send(at('c', 'decisions'), { id: 'r3' })).toMatchObject({ round: 3 });
  await server.stop('SIGTERM');

  expect(paceline(['audit', 'rebuild', '--db', join(restored, 'audit.db'), '--force']).status).toBe(0);
  server = await serve(restored);
  await server.send(at('c', 'decisions'), { id: 'r4' });
  expect(await server.audited(at('c'))).toMatchObject({ rounds: 4 });
  expect(verdictOn(restored)).toMatchObject({ verified: true, rounds: 4 });
});

it('is backed up while it is served, and refuses a plain copy of its log', async () => {
  const [data, plain, restored] = [scratchFolder(), scratchFolder(), scratchFolder()];
  const backup = (from, out, ...flags) => paceline(['backup', '--data', from, '--out', out, '--json', ...flags]);
  const server = await serve(data);
  await server.open('c');
  const decision = await server.send(at('c', 'decisions'), { id: 'r1' });
  cpSync(join(data, 'log.db'), join(plain, 'log.db'));
  await expect(serve(plain)).rejects.toThrow('lacks its latest commands');

  const out = join(restored, 'log.db');
  const { commands, lastAt } = JSON.parse(backup(data, out).stdout);
  expect([commands, readdirSync(restored), statSync(out).mode & 0o777]).toEqual([2, ['log.db'], 0o600]);
  for (const [words, ...given] of [
    ['exists', data, out],
    ['one of the inputs', data, join(data, 'log.db-wal'), '--force'],
    ['cannot be copied', data, join(out, 'below')],
    ['lacks its latest commands', plain, out, '--force'],
    ['has no log', scratchFolder(), out, '--force'],
  ])
    expect(backup(...given)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) });
  const second = await serve(restored);
  expect(await second.send(at('c', 'decisions'), { id: 'r1' })).toEqual(decision);
  expect((await second.get(at('c', 'balance'))).body.resources.usd.held).toBe('3');
  expect(second.output).toContain(`the log has 2 commands, up to ${lastAt}`);
});

it('has decided all the commands that it found by the time that it is ready', async () => {
  const data = scratchFolder();
  const log = DurableLog.open(data);
  const commands = [
    command('open', 'c', { id: 'open', settings: JSON.stringify(campaignFile('c', LEARNING)) }),
    ...Array.from({ length: 10_000 }, (_, k) => command('request', 'c', { id: `r${k}`, context: { team: 'a' } })),
  ];
  await log.append('commands', 0, commands.map(stampedRecordOf)).finally(() => log.close());
  const server = await serve(data);
  expect((await server.get('/readyz')).status).toBe(200);
  await server.stop('SIGKILL');
  const last = inLog(data, (db) => db.prepare('SELECT value FROM entries_0 ORDER BY "offset" DESC').pluck().get());
  expect(linkAfter(last, postingFrames.labelOf(last)).sequence).toBe(commands.length);
});

it('makes an audit that a kill left blank', async () => {
  const data = scratchFolder();
  new Sqlite(join(data, 'audit.db')).exec('PRAGMA journal_mode = WAL').close();
  const server = await serve(data);
  await server.open('c');
  await expect.poll(async () => (await server.get(at('c'))).body, { timeout: 60_000 }).toMatchObject({ rounds: 0 });
});

it('keeps what an in-process client spent, for the next client and for a server', async () => {
  const data = scratchFolder();
  const first = await inProcess({ data });
  await first.open(campaignFile('c'));
  const decision = await first.decide('c', { id: 'r1' });
  await first.report('c', { id: 'r1', cost: { usd: 2 } });
  await expect(inProcess({ data })).rejects.toThrow('is in use');
  await first.disconnect();
  expect(verdictOn(data)).toMatchObject({ verified: true, rounds: 1 });

  const second = await inProcess({ data });
  await second.open(campaignFile('c'));
  expect(await second.decide('c', { id: 'r1' })).toEqual(decision);
  const balance = await second.balance('c');
  await second.disconnect();
  expect(balance.resources.usd).toMatchObject({ spent: '2', remaining: '8' });
  expect((await (await serve(data)).get(at('c', 'balance'))).body).toEqual(balance);
});
