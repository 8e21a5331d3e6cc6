/** Traffic for several times the topics' retention, which RETENTION_SECONDS sets. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { Faults } from './chaos.ts';
import { SERVICES, SNAPSHOTS } from './deployment.ts';
import { brokers, deploy } from './fresh-topics.ts';
import { forgetfulTraffic } from './traffic.ts';

const SECONDS = Number(process.env.RETENTION_SECONDS ?? 15);
const TOPICS = ['commands', 'proposals', 'entries', 'prices', 'decisions', 'checkpoints', 'layout'];
const BALANCES = 'SELECT * FROM balances ORDER BY 1, 2';

async function sizesOf(deployment) {
  const sizeOf = async (topic) => {
    const records = await deployment.records(topic);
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
    const commands = forgetfulTraffic(40 * SECONDS);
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
});
