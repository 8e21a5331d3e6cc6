import { randomBytes } from 'node:crypto';
import { recordsIn } from '@paceline/runtime';
import { CHECKPOINT, commandCodec } from '@paceline/schemas';
import { describe, expect, test } from 'vitest';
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
