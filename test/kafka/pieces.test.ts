import { randomBytes } from 'node:crypto';
import { recordsIn } from '@paceline/runtime';
import { CHECKPOINT, command, commandCodec } from '@paceline/schemas';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { marketplaceOf, NOON, offerOf } from '../support/many-flights.ts';
import { Deployment } from './deployment.ts';
import { brokers, freshTopics, record, take, texts } from './fresh-topics.ts';

const large = (bytes: number) => ({ key: 'c', value: Buffer.from(randomBytes(bytes / 2).toString('hex')) });
const ends = (records) => records.map(({ value }) => `${value.length} ${value.subarray(0, 9)} ${value.subarray(-9)}`);

async function all(log, topic) {
  const found = [];
  for await (const records of recordsIn(log, topic, 0, await log.range(topic, 0))) found.push(...records);
  return found;
}

/** Pieces at 0 and 1, whatever `between` has from 2 on, and then their list. */
async function listAfter(log, topic, between) {
  const piece = (text) => ({ key: null, value: Buffer.concat([Buffer.from('c3ff0001', 'hex'), Buffer.from(text)]) });
  const list = Buffer.from(`c3ff0002${'0'.repeat(16)}3ff0${'0'.repeat(12)}`, 'hex');
  await log.append(topic, 0, [piece('who'), piece('le'), ...between, { key: null, value: list }, record('next')]);
}

describe.skipIf(!brokers)('a record that is too large for a broker', () => {
  test("comes whole and in order, from any offset, among other writers' records", async () => {
    const { connect } = await freshTopics();
    const logs = await Promise.all([connect(), connect()]);
    const sent = logs.map((_, k) => [
      record(`a${k}`),
      large(4_000_000),
      record(`b${k}`),
      large(900_002),
      record(`c${k}`),
    ]);
    const offsets = await Promise.all(
      logs.map(async (log, k) => (await Promise.all(sent[k].map((each) => log.append('commands', 0, [each])))).flat()),
    );
    const read = await all(logs[0], 'commands');
    expect(read).toHaveLength(10);
    offsets.forEach((own, k) => {
      expect(own).toEqual(own.toSorted((a, b) => a - b));
      const found = own.map((offset) => read.find((each) => each.offset === offset));
      expect(found.map(({ value }, at) => value.equals(sent[k][at].value))).not.toContain(false);
    });
    expect(ends(await take(logs[1].read('commands', 0, offsets[0][1]), 1)).slice(0, 1)).toEqual(ends([sent[0][1]]));
  });

  test('is an empty command across a checkpoint, whether or not its pieces have been deleted', async () => {
    const log = await (await freshTopics()).connect();
    await listAfter(log, 'commands', [{ key: null, value: commandCodec.encode(CHECKPOINT) }]);
    expect(texts((await all(log, 'commands')).slice(1))).toEqual(['', 'next']);
    await log.trim('commands', 0, 2);
    expect(texts((await all(log, 'commands')).slice(1))).toEqual(['', 'next']);
  });

  test('goes with its pieces, where it is a frame', async () => {
    const log = await (await freshTopics()).connect();
    await listAfter(log, 'entries', [record('other')]);
    expect(texts(await all(log, 'entries'))).toEqual(['other', 'whole', 'next']);
    await log.trim('entries', 0, 1);
    expect(texts(await all(log, 'entries'))).toEqual(['other', 'next']);
  });
});

test.skipIf(!brokers)('a campaign with 10,000 flights outlives a kill, and its audit verifies', async () => {
  const deployment = await new Deployment(brokers, inject('scratch')).createTopics(1);
  onTestFinished(() => deployment.stop());
  const ask = (id) => command('request', 'c', { id, time: NOON, options: [offerOf(9_999)] });
  const settings = JSON.stringify(marketplaceOf(10_000, { preset: 'asap' }));
  const first = deployment.start('all');
  await deployment.send([command('open', 'c', { id: 'open', time: NOON, settings }), ask('r1')]);
  const granted = async () =>
    new Set((await deployment.decisions()).filter(({ reason }) => reason === 'chosen').map(({ id }) => id));
  await expect.poll(granted, { timeout: 60_000 }).toEqual(new Set(['r1']));
  await first.stop('SIGKILL');
  deployment.start('all');
  await deployment.send([ask('r2')]);
  await expect.poll(granted, { timeout: 60_000 }).toEqual(new Set(['r1', 'r2']));
  await expect.poll(() => deployment.query('SELECT round FROM decisions'), { timeout: 60_000 }).toHaveLength(2);
  expect(await deployment.verdict()).toMatchObject({ verified: true, rounds: 2 });
});
