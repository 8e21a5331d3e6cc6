import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { configureTopic, deleteTopics } from '@paceline/kafka/test-kit';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { brokers, freshTopics, record, take, texts } from './fresh-topics.ts';

const numbers = (count) => Array.from({ length: count }, (_, i) => `${i}`);

afterEach(() => vi.restoreAllMocks());

describe.skipIf(!brokers)('writing to Kafka', () => {
  test('appends made at once keep their order, and each learns its own offset', async () => {
    const log = await (await freshTopics(2)).connect();
    const offsets = await Promise.all(numbers(600).map((n) => log.append('commands', n % 2, [record(n), record(n)])));
    expect(offsets).toEqual(numbers(600).map((n) => [n - (n % 2), n - (n % 2) + 1]));
    const odd = numbers(600).filter((n) => n % 2 === 1);
    expect(texts(await take(log.read('commands', 1, 0), 600))).toEqual(odd.flatMap((n) => [n, n]));
  });

  test("a broker's clock that jumps ahead does not set the time of commands", async () => {
    const DAY = 86_400_000;
    const log = await (await freshTopics()).connect();
    const monotonic = performance.now.bind(performance);
    /** The broker's clock cannot be set, so the one that it is checked against is set back instead. */
    async function daysHeldBack(shiftMs) {
      vi.spyOn(performance, 'now').mockImplementation(() => monotonic() + shiftMs);
      const [, offset] = await log.append('commands', 0, [record('a'), record('b')]);
      const [{ timestamp }] = await take(log.read('commands', 0, offset), 1);
      return Math.abs(Math.round((Date.now() - timestamp) / DAY));
    }
    const held = [];
    for (const shiftMs of [0, -3 * DAY, 0, -3 * DAY]) held.push(await daysHeldBack(shiftMs));
    expect(held).toEqual([0, 3, 0, 3]);
  });

  test('an append far larger than a broker takes at once is split', async () => {
    const log = await (await freshTopics()).connect();
    const values = [900_000, 1, 500_000, 500_000, 0, 899_999, 900_000].map((size, i) => `${i}`.repeat(size));
    const appended = [log.append('entries', 0, values.map(record)), log.append('entries', 0, [record('last')])];
    expect(await Promise.all(appended)).toEqual([[0, 1, 2, 3, 4, 5, 6], [7]]);
    expect(texts(await take(log.read('entries', 0, 0), 8))).toEqual([...values, 'last']);
  });

  test("each record of a split append learns its offset, with another writer's in between", async () => {
    const { connect } = await freshTopics();
    const logs = await Promise.all([connect(), connect()]);
    const names = ['a', 'b'].map((writer) => numbers(20).map((n) => `${writer}${n}`));
    const large = (name) => record(name.padEnd(400_000));
    const offsets = await Promise.all(logs.map((log, i) => log.append('commands', 0, names[i].map(large))));
    const written = texts(await take(logs[0].read('commands', 0, 0), 40));
    expect(offsets.map((own) => own.map((offset) => written[offset].trim()))).toEqual(names);
    expect(offsets[0].at(-1) - offsets[0][0]).toBeGreaterThan(19);
  });

  test('connections cut in mid-request may repeat records, but skip none', async () => {
    const connect = vi.spyOn(net, 'connect');
    const log = await (await freshTopics()).connect();
    const appended = [];
    for (const n of numbers(200)) {
      appended.push(log.append('entries', 0, [record(n)]));
      await sleep(n % 3);
      if (n % 20 === 19) for (const { value: socket } of connect.mock.results) socket.destroy(new Error('cut'));
    }
    const offsets = (await Promise.all(appended)).flat();
    const written = texts(await take(log.read('entries', 0, 0), offsets.at(-1) + 1));
    expect([...new Set(written)]).toEqual(numbers(200));
    expect(offsets.map((offset) => written[offset])).toEqual(numbers(200));
  });

  test('after a refused append nothing more is written to a numbered topic, and other partitions go on', async () => {
    const { prefix, connect } = await freshTopics(2);
    await configureTopic(brokers, `${prefix}.entries`, { 'max.message.bytes': '1000' });
    const log = await connect();
    await log.range('entries', 0);
    const [refused, beside] = [
      log.append('entries', 0, [record('x'.repeat(2000))]),
      log.append('entries', 1, [record('a')]),
    ];
    await expect(refused).rejects.toThrow(/cannot write to .*entries partition 0: .*max\.message\.bytes/);
    expect(await beside).toEqual([0]);
    await expect(log.append('entries', 0, [record('would leave a gap')])).rejects.toThrow(/max\.message\.bytes/);
    expect(await log.range('entries', 0)).toEqual({ start: 0, end: 0 });
  });

  test("a batch over the topic's max.message.bytes is split, in order", async () => {
    const { prefix, connect } = await freshTopics();
    await configureTopic(brokers, `${prefix}.entries`, { 'max.message.bytes': '1000' });
    const log = await connect();
    expect(await log.append('entries', 0, numbers(2000).map(record))).toEqual(numbers(2000).map(Number));
    expect(texts(await take(log.read('entries', 0, 0), 2000))).toEqual(numbers(2000));
  });

  test("a record over the broker's limit goes in pieces, and has the offset of the last", async () => {
    const log = await (await freshTopics()).connect();
    const values = ['before', 'x'.repeat(2_000_000), 'behind'];
    const appended = values.map((value) => log.append('commands', 0, [record(value)]).catch(({ message }) => message));
    expect(await Promise.all(appended)).toEqual([[0], [4], [5]]);
    expect(await log.append('commands', 0, [record('later')])).toEqual([6]);
  });

  test('an append to a partition or topic that is not there fails, and makes no topic', async () => {
    const { prefix, connect } = await freshTopics();
    const log = await connect('client', { outageMs: 500 });
    await expect(log.append('commands', 1, [record('a')])).rejects.toThrow('commands has no partition 1');
    await deleteTopics(brokers, [`${prefix}.prices`]);
    await expect(log.append('prices', 0, [record('a')])).rejects.toThrow(/does not exist.*gave up after/);
  });

  test('sockets send small requests at once', async () => {
    const setNoDelay = vi.spyOn(net.Socket.prototype, 'setNoDelay');
    const connect = vi.spyOn(net, 'connect');
    await (await (await freshTopics()).connect()).append('commands', 0, [record('a')]);
    const immediate = setNoDelay.mock.contexts.filter((_, i) => setNoDelay.mock.calls[i][0] === true);
    expect(connect.mock.results.map(({ value }) => immediate.includes(value))).not.toContain(false);
    expect(connect).toHaveBeenCalled();
  });

  test('an idle connection sets no timers', async () => {
    await (await (await freshTopics()).connect()).append('commands', 0, [record('a')]);
    const timers = vi.spyOn(globalThis, 'setTimeout');
    await sleep(300);
    expect(timers.mock.calls.length).toBeLessThan(5);
  });
});
