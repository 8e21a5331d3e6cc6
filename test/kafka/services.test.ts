import { existsSync, readFileSync } from 'node:fs';
import { partitionOf } from '@paceline/hashing';
import { deleteTopics } from '@paceline/kafka/test-kit';
import { command, commandCodec } from '@paceline/schemas';
import { describe, expect, test } from 'vitest';
import { DERIVED, SNAPSHOTS } from './deployment.ts';
import { brokers, deploy, record } from './fresh-topics.ts';
import { campaignCommands, mixedTraffic } from './traffic.ts';

const open = (id, changes = {}) => {
  const resources = { usd: { budget: 10, maxCost: 1 } };
  const settings = { id, feedback: 'bandit', maxReward: 1, resources, actions: ['a'], horizon: { rounds: 100 } };
  return command('open', id, { id: 'open', settings: JSON.stringify({ ...settings, preset: 'asap', ...changes }) });
};
const request = (campaign, id) => command('request', campaign, { id });

describe.skipIf(!brokers)('paceline run', () => {
  test("four separate processes give the embedded run's digests, and stop cleanly", async () => {
    const deployment = await deploy(3);
    const commands = [...mixedTraffic(7, 600), ...campaignCommands('no-lag', 'stationary', 50, { lag: 0 })];
    const services = await deployment.startAll();
    await deployment.send(commands);
    await deployment.closedInAudit(8);

    for (const instance of Object.values(services)) {
      expect(await instance.stop('SIGTERM')).toBe(0);
      expect(instance.logs.at(-1)).toMatchObject({ level: 'info', msg: 'stopping', signal: 'SIGTERM' });
    }
    expect(existsSync(`${deployment.db}-wal`)).toBe(false);
    expect(await deployment.digests()).toEqual(await deployment.embeddedDigests(commands));

    // Each ended on a snapshot, so their successors answer nothing twice.
    const before = (await deployment.decisions()).length;
    deployment.start('all');
    await deployment.send([request('campaign-0', 'late')]);
    await expect.poll(async () => (await deployment.decisions()).some(({ id }) => id === 'late')).toBe(true);
    expect(await deployment.decisions()).toHaveLength(before + 1);
  });

  test('junk and a command on the wrong partition are rejected on the record, and the next is decided', async () => {
    const deployment = await deploy(2);
    await deployment.start('all').ready();
    const home = partitionOf('sale', 2);
    await deployment.send([open('sale')]);
    await deployment.log.append('commands', home, [record('not Avro'), record('')]);
    await deployment.log.append('commands', 1 - home, [
      { key: 'sale', value: commandCodec.encode(request('sale', 'astray')) },
    ]);
    await deployment.send([request('sale', 'good')]);

    await expect
      .poll(() => deployment.query('SELECT code, request_id FROM rejections ORDER BY code'))
      .toMatchObject([{ code: 'malformed' }, { code: 'malformed' }, { code: 'wrong-partition', request_id: 'astray' }]);
    await expect
      .poll(() => deployment.decisions())
      .toEqual(
        expect.arrayContaining([
          expect.objectContaining({ id: 'good', round: 1, action: 'a' }),
          expect.objectContaining({
            id: 'astray',
            code: 'wrong-partition',
            detail: expect.stringContaining('murmur2'),
          }),
        ]),
      );
  });

  test('a service whose input was deleted before it read it says so, exits 1 and writes nothing', async () => {
    const deployment = await (await deploy()).opened();
    await deployment.send([open('sale'), request('sale', 'r1'), request('sale', 'r2')]);
    await deployment.log.trim('commands', 0, 2);
    expect(await deployment.start('primal').exit()).toEqual({
      code: 1,
      errors: [expect.stringContaining('commands partition 0 must be read from offset 0, but holds only 2 to 3')],
    });
    expect(await deployment.log.range('proposals', 0)).toEqual({ start: 0, end: 0 });
  });

  test('input that a snapshot covers may be deleted, and the same engine can make the record again', async () => {
    const deployment = await deploy();
    const commands = campaignCommands('long', 'daily-cycle', 900, { caps: { all: { max: 5000 } } });
    const [first, second, third] = [commands.slice(0, 300), commands.slice(300, 600), commands.slice(600)];
    const rounds = () => deployment.query('SELECT rounds FROM campaigns')[0]?.rounds;
    const requests = (...parts) => parts.flat().filter(({ type }) => type === 'request').length;

    let all = deployment.start('all');
    await deployment.send(first);
    await deployment.until('the audit', () => rounds() === requests(first));
    await all.stop('SIGTERM');
    for (const topic of ['proposals', 'prices']) await deployment.log.trim(topic, 0, 1);
    all = deployment.start('all');
    await deployment.send(second.slice(0, 100));
    await deployment.audited();

    // The rebuild in docs/reference/operating.md.
    await all.stop('SIGTERM');
    await deleteTopics(
      brokers,
      ['proposals', 'prices', ...SNAPSHOTS].map((topic) => `${deployment.prefix}.${topic}`),
    );
    await deployment.succeed(['topics', 'create']);
    all = deployment.start('all');
    await deployment.send(second.slice(100));
    await deployment.until('the audit', () => rounds() === requests(first, second));

    await all.stop('SIGTERM');
    await deleteTopics(
      brokers,
      DERIVED.map((topic) => `${deployment.prefix}.${topic}`),
    );
    await deployment.succeed(['topics', 'create']);
    await deployment.succeed(['topics', 'upgrade']);
    const rebuilt = `${deployment.db}.rebuilt`;
    deployment.start('all', { PACELINE_DB: rebuilt });
    await deployment.send(third);
    await deployment.closedInAudit(1, rebuilt);
    expect(await deployment.digests(rebuilt)).toEqual(await deployment.embeddedDigests(commands));
  });

  test('the routes report readiness, spend against plan, holds, rejections and latency, with bounded labels', async () => {
    const deployment = await deploy();
    const all = await deployment.start('all').ready();
    const name = 'say "hi" \\';
    const others = Array.from({ length: 250 }, (_, i) => open(`other-${i}`));
    const outcome = command('outcome', name, { id: 'r1', cost: { usd: '0.25' } });
    await deployment.send([
      open(name),
      ...others,
      request(name, 'r1'),
      request(name, 'r2'),
      outcome,
      request('nobody', 'r'),
    ]);

    const amount = (kind) => `paceline_campaign_amount{campaign="say \\"hi\\" \\\\",resource="usd",kind="${kind}"}`;
    await expect
      .poll(() => all.metrics())
      .toMatchObject({
        [amount('budget')]: 10,
        [amount('planned')]: expect.closeTo(0.2),
        [amount('spent')]: 0.25,
        [amount('held')]: 1,
        'paceline_plan_gap_ratio{direction="ahead"}': expect.closeTo(0.005, 6),
        'paceline_campaigns{status="running"}': 251,
        paceline_open_holds: 1,
        'paceline_decisions_total{reason="chosen"}': 2,
        'paceline_rejections_total{code="unknown-campaign"}': 1,
        paceline_decision_latency_seconds_count: 2,
        'paceline_lag_records{service="primal",topic="commands",partition="0"}': 0,
        'paceline_ready{service="audit"}': 1,
      });
    expect(Object.keys(await all.metrics()).filter((series) => series.includes('kind="spent"'))).toHaveLength(200);
    const exposed = await (await all.get('/metrics')).text();
    const alerted = readFileSync(new URL('../../infra/alerts.yaml', import.meta.url), 'utf8').match(/paceline_\w+/g);
    // The gateway and the bridge have the others, and their own tests look for them.
    expect(new Set(alerted.filter((metric) => !new RegExp(`^${metric}[{ ]`, 'm').test(exposed)))).toEqual(
      new Set(['paceline_http_answers_total', 'paceline_bridge_dead_letters_total']),
    );
    expect([(await all.get('/healthz')).status, (await all.get('/other')).status]).toEqual([200, 404]);
    expect(all.logs).toContainEqual(expect.objectContaining({ msg: 'started', httpHost: '127.0.0.1' }));
    expect(await deployment.start('dual', { PACELINE_HTTP_PORT: all.port }).exit()).toEqual({
      code: 1,
      errors: [expect.stringContaining('give each process its own --http-port')],
    });
  });

  test('without a dual, a long wait for a price raises an alarm, which clears when one comes', async () => {
    const deployment = await deploy();
    const primal = deployment.start('primal');
    deployment.start('ledger');
    await deployment.send(campaignCommands('waiting', 'stationary', 50));
    const alarm = async () => (await primal.metrics())['paceline_alarm{service="primal",alarm="price-wait"}'];
    await expect.poll(alarm).toBe(1);
    expect(primal.logs).toContainEqual(expect.objectContaining({ level: 'warn', alarm: 'price-wait' }));

    deployment.start('dual');
    await expect.poll(alarm).toBe(0);
    await expect.poll(async () => (await deployment.decisions()).at(-1)).toMatchObject({ command: 'close' });
  });
});
