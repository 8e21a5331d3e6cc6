/** Deployments whose history is deleted. RETENTION_SECONDS=180 makes the first test a long one. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { configureTopic, deleteTopics } from '@paceline/kafka/test-kit';
import { CHECKPOINT, commandCodec } from '@paceline/schemas';
import { describe, expect, test } from 'vitest';
import { Faults } from './chaos.ts';
import { SERVICES } from './deployment.ts';
import { brokers, deploy } from './fresh-topics.ts';
import { campaignCommands } from './traffic.ts';

const SECONDS = Number(process.env.RETENTION_SECONDS ?? 15);
const TOPICS = ['commands', 'proposals', 'entries', 'prices', 'decisions', 'checkpoints', 'layout'];
const SNAPSHOTS = ['primal', 'ledger', 'dual'].map((service) => `${service}-snapshots`);
const BALANCES = 'SELECT * FROM balances ORDER BY 1, 2';

/** Campaigns with periods and a cap, which remember few requests. Their commands take turns. */
function trafficOf(rounds) {
  const changes = { horizon: { every: 50 }, rememberCount: 100, lag: 10, caps: { each: { by: 'action', max: 30 } } };
  const streams = ['stationary', 'daily-cycle', 'first-price', 'posted-price'].map((scenario, at) =>
    campaignCommands(`c${at}`, scenario, rounds, changes, at + 1),
  );
  const placed = streams.flatMap((stream) => stream.map((each, index) => ({ each, at: index / stream.length })));
  return placed.sort((a, b) => a.at - b.at).map(({ each }) => each);
}

async function sizesOf(deployment) {
  const sizeOf = async (topic) => {
    // Retention may overtake the reading.
    const records = await deployment.records(topic).catch(() => deployment.records(topic));
    return records.flat().reduce((bytes, { value }) => bytes + value.length, 0);
  };
  return Object.fromEntries(
    await Promise.all([...TOPICS, ...SNAPSHOTS].map(async (topic) => [topic, await sizeOf(topic)])),
  );
}

describe.skipIf(!brokers)('a deployment whose history is deleted', () => {
  test('stays the same size through kills, with the digests of a replay', { timeout: 20_000 * SECONDS }, async () => {
    const [RETENTIONS, STEPS] = [4, 16];
    const deployment = await deploy(null);
    await deployment.succeed(['topics', 'create', '--partitions', '2', '--retention', `${SECONDS}s`]);
    await deployment.connect();
    const commands = trafficOf(40 * SECONDS);
    const [faults, archive] = [new Faults(deployment), join(deployment.folder, 'archive')];
    const expected = await deployment.embeddedDigests(commands);
    await deployment.log.renewLayout();
    const [{ db }] = await Promise.all(SERVICES.toReversed().map((service) => faults.add(service)));
    const [size, stepMs, sizes] = [Math.ceil(commands.length / STEPS), (1000 * SECONDS * RETENTIONS) / STEPS, []];
    for (let step = 0; step < STEPS; step++) {
      await Promise.all([
        deployment.send(commands.slice(step * size, (step + 1) * size)),
        step % 4 === 1 && faults.kill(SERVICES[(step - 1) / 4]),
        step % 2 === 0 && deployment.succeed(['archive', '--out', archive]),
        sleep(stepMs),
      ]);
      sizes.push(await sizesOf(deployment));
    }
    await deployment.closedInAudit(4, db);
    expect(await deployment.digests(db)).toEqual(expected);
    // The second retention is the first with full topics. With nothing deleted, the fourth would end at twice its size.
    const most = (from, topic) => Math.max(...sizes.slice(from, from + 4).map((each) => each[topic]));
    for (const topic of TOPICS) expect((await deployment.log.range(topic, 0)).start, topic).toBeGreaterThan(0);
    for (const topic of TOPICS.slice(0, -2)) expect(most(12, topic), topic).toBeLessThan(1.6 * most(4, topic));
    if (process.env.RETENTION_SECONDS) console.table(sizes);

    const [fromCheckpoint, fromArchive] = ['later.db', 'whole.db'].map((name) => join(deployment.folder, name));
    await deployment.succeed(['archive', '--out', archive]);
    const [verified, listed] = await Promise.all([
      deployment.succeed(['audit', 'verify', '--db', db, '--brokers', brokers, '--json']),
      deployment.succeed(['campaign', 'list', '--json']),
      deployment.succeed(['audit', 'rebuild', '--db', fromCheckpoint]),
      deployment.succeed(['audit', 'rebuild', '--db', fromArchive, '--from', archive]),
    ]);
    expect(JSON.parse(verified)).toMatchObject({ verified: true, since: expect.any(String) });
    expect(JSON.parse(listed).map(({ status, rounds }) => [status, rounds])).toEqual(
      Array(4).fill(['closed', 40 * SECONDS]),
    );
    expect(deployment.query(BALANCES, fromCheckpoint)).toEqual(deployment.query(BALANCES, db));
    expect(await deployment.digests(fromCheckpoint)).toEqual(expected);
    for (const view of ['decisions', 'spend', 'caps', 'changes'])
      expect(deployment.query(`SELECT * FROM ${view}`, fromArchive)).toEqual(
        deployment.query(`SELECT * FROM ${view}`, db),
      );
  });

  test('is trimmed only when nothing is needed, and is rebuilt from the checkpoint alone', async () => {
    const deployment = await deploy(2);
    const commands = trafficOf(200);
    const [archive, half] = [join(deployment.folder, 'archive'), commands.length / 2];
    const start = async () =>
      (await deployment.log.range('commands', 0)).start + (await deployment.log.range('commands', 1)).start;
    const trim = (...flags) => deployment.cli(['topics', 'checkpoint', '--trim', ...flags]);
    await Promise.all(SERVICES.slice(0, 3).map((service) => deployment.start(service).ready()));
    await deployment.succeed(['archive', '--out', archive]);
    await deployment.send(commands.slice(0, half));
    expect(await trim('--timeout', '3')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/audit had not stored .* nothing was deleted/),
    });
    await deployment.start('audit').ready();
    expect(await trim()).toMatchObject({ code: 1, stderr: expect.stringContaining('an archive lacks commands 1 to') });
    expect(await start()).toBe(0);
    expect(await trim('--archive', archive)).toMatchObject({ code: 0, stderr: '' });
    expect(await start()).toBeGreaterThan(half);

    await Promise.all(deployment.instances.splice(0).map((instance) => instance.stop()));
    await deleteTopics(
      brokers,
      ['proposals', 'entries', 'prices', ...SNAPSHOTS].map((name) => `${deployment.prefix}.${name}`),
    );
    await deployment.succeed(['topics', 'create']);
    const db = join(deployment.folder, 'new.db');
    deployment.start('all', { PACELINE_DB: db });
    await deployment.send(commands.slice(half));
    await deployment.closedInAudit(4, db);
    expect(await deployment.digests(db)).toEqual(await deployment.embeddedDigests(commands));
  });

  test('needs the checkpoints topic, which topics that are kept for ever do not', async () => {
    const deployment = await deploy();
    const { prefix } = deployment;
    await deleteTopics(brokers, [`${prefix}.checkpoints`]);
    await deployment.start('all').ready();
    await deployment.log.append('commands', 0, [{ key: null, value: commandCodec.encode(CHECKPOINT) }]);
    await deployment.send(campaignCommands('c', 'stationary', 20));
    await deployment.closedInAudit(1);
    const [check, checkpoint] = await Promise.all(
      ['check', 'checkpoint'].map((name) => deployment.cli(['topics', name])),
    );
    expect([check.code, checkpoint]).toMatchObject([0, { code: 1, stderr: expect.stringContaining('topics create') }]);

    await configureTopic(brokers, `${prefix}.commands`, { 'retention.ms': `${30 * 86_400_000}` });
    expect(await deployment.start('primal').exit()).toEqual({
      code: 1,
      errors: [expect.stringContaining('no checkpoint can be made')],
    });
    await deployment.succeed(['topics', 'create']);
    expect(await deployment.log.retentionMs()).toBe(30 * 86_400_000);
    await deployment.start('primal').ready();
  });
});
