import { setTimeout as sleep } from 'node:timers/promises';
import { asAdmin, CompressionTypes, configureTopic } from '@paceline/kafka/test-kit';
import { InputLostError } from '@paceline/runtime';
import { describe, expect, test, vi } from 'vitest';
import { brokers, freshTopics, otherProducer, record, take, texts } from './fresh-topics.ts';

describe.skipIf(!brokers)('reading from Kafka', () => {
  test("records get the broker's time, and keys, headers and null values do no harm", async () => {
    const { prefix, connect } = await freshTopics();
    const before = Date.now();
    const messages = [
      { value: 'a', key: 'ключ', timestamp: '1000', headers: { trace: 'x'.repeat(300) } },
      { value: null, timestamp: '2000' },
      { value: 'c', timestamp: '3000' },
    ];
    await (await otherProducer()).send({ topic: `${prefix}.commands`, messages });
    const records = await take((await connect()).read('commands', 0, 0), 3);
    expect(texts(records)).toEqual(['a', '', 'c']);
    for (const { timestamp } of records) expect(Math.abs(timestamp - before)).toBeLessThan(120_000);
  });

  test.each(['gzip', 'snappy', 'lz4', 'zstd'])("batches that Kafka's own %s compressed are read", async (codec) => {
    const { prefix, connect } = await freshTopics();
    const pinned = await asAdmin(brokers, (admin) =>
      admin.describeConfigs({
        resources: [{ type: 2, name: `${prefix}.commands`, configNames: ['compression.type'] }],
      }),
    );
    expect(pinned.resources[0].configEntries).toMatchObject([{ configValue: 'producer', isDefault: false }]);
    await configureTopic(brokers, `${prefix}.commands`, { 'compression.type': codec });
    const warn = vi.fn();
    const log = await connect('primal', { warn });
    expect(warn).toHaveBeenCalledWith(expect.stringContaining(`has compression.type=${codec}`));
    const values = Array.from({ length: 5000 }, (_, i) => `command ${i} ${'x'.repeat(i % 200)}`);
    await log.append('commands', 0, values.map(record));
    expect(texts(await take(log.read('commands', 0, 1234), 5000 - 1234))).toEqual(values.slice(1234));
  });

  test('a batch that expands past the bound becomes one junk record and a warning, and the next is read', async () => {
    const { prefix, connect } = await freshTopics();
    const producer = await otherProducer();
    const send = (values) =>
      producer.send({
        topic: `${prefix}.commands`,
        compression: CompressionTypes.GZIP,
        messages: values.map((value) => ({ value })),
      });
    await send(['lost with it', Buffer.alloc(65 * 2 ** 20)]);
    await send(['after']);
    const warn = vi.fn();
    const records = await take((await connect('client', { warn })).read('commands', 0, 0), 2);
    expect(records.map(({ offset, value }) => [offset, `${value}`])).toEqual([
      [1, ''],
      [2, 'after'],
    ]);
    expect(warn).toHaveBeenCalledWith(
      expect.stringMatching(/offsets 0 to 1 of .*commands partition 0 expand past 64 MiB/),
    );
  });

  test('of overlapping transactions, only the committed are read', async () => {
    const { prefix, connect } = await freshTopics();
    const [one, two] = [
      await otherProducer({ transactionalId: `${prefix}-1` }),
      await otherProducer({ transactionalId: `${prefix}-2` }),
    ];
    const send = (transaction, value) => transaction.send({ topic: `${prefix}.commands`, messages: [{ value }] });
    const log = await connect();
    const live = take(log.read('commands', 0, 0), 3);

    const [first, second] = [await one.transaction(), await two.transaction()];
    await send(first, 'aborted 1');
    await send(second, 'aborted 2');
    await log.append('commands', 0, [record('plain')]);
    await send(first, 'aborted 3');
    await first.abort();
    const third = await one.transaction();
    await send(third, 'committed');
    await send(second, 'aborted 4');
    await third.commit();
    await second.abort();
    await log.append('commands', 0, [record('last')]);

    expect(texts(await live)).toEqual(['plain', 'committed', 'last']);
    expect(texts(await take(log.read('commands', 0, 3), 2))).toEqual(['committed', 'last']);
  });

  test('what an open transaction holds back is counted, though it cannot be read', async () => {
    const { prefix, connect } = await freshTopics();
    const transaction = await (await otherProducer({ transactionalId: prefix })).transaction();
    await transaction.send({ topic: `${prefix}.commands`, messages: [{ value: 'open' }] });
    const log = await connect();
    const waiting = take(log.read('commands', 0, 0), 2);
    await log.append('commands', 0, [record('a'), record('b')]);
    await expect
      .poll(() => log.progress())
      .toEqual([{ topic: 'commands', partition: 0, position: 0, end: 0, written: 3 }]);
    await transaction.abort();
    expect(texts(await waiting)).toEqual(['a', 'b']);
  });

  test('a reader that is not read holds a bounded amount, blocks no other, and fails if its place is deleted', async () => {
    const log = await (await freshTopics()).connect();
    await log.append('commands', 0, Array(100).fill(record('x'.repeat(100_000))));
    const idle = log.read('commands', 0, 0);
    const held = await idle.next();
    const prices = log.read('prices', 0, 0);
    await log.append('prices', 0, [record('a price')]);
    expect(texts(await prices.next())).toEqual(['a price']);
    await sleep(500);
    expect(await log.progress()).toContainEqual({
      topic: 'commands',
      partition: 0,
      position: held.length,
      end: 100,
      written: 100,
    });

    await log.trim('commands', 0, 50);
    await expect(take(idle, 30)).rejects.toThrow(InputLostError);
  });

  test('readers at different offsets of one partition each get their own records', async () => {
    const log = await (await freshTopics()).connect();
    for (const value of 'abc') await log.append('entries', 0, [record(value)]);
    const reads = [3, 0, 2, 1, 2].map((from) => take(log.read('entries', 0, from), 4 - from));
    await log.append('entries', 0, [record('d')]);
    expect((await Promise.all(reads)).map((records) => texts(records).join(''))).toEqual([
      'd',
      'abcd',
      'cd',
      'bcd',
      'cd',
    ]);
  });
});

describe.skipIf(!brokers)('consumer groups', () => {
  const join = async (connect) => {
    const log = await connect('primal', { sessionTimeoutMs: 20_000 });
    const member = { log, partitions: null };
    member.subscription = log.assignments('primal').subscribe((partitions) => (member.partitions = partitions));
    return member;
  };

  test('members share the partitions, keep what they can, and take over from one that leaves', async () => {
    const { connect } = await freshTopics(6);
    const members = [await join(connect), await join(connect)];
    const sizes = () => members.map(({ partitions }) => partitions?.length);
    await expect.poll(sizes).toEqual([3, 3]);
    const before = members.map(({ partitions }) => partitions);

    members.push(await join(connect));
    await expect.poll(sizes).toEqual([2, 2, 2]);
    expect(members.flatMap(({ partitions }) => partitions).sort()).toEqual([0, 1, 2, 3, 4, 5]);
    before.forEach((partitions, i) => expect(partitions).toEqual(expect.arrayContaining(members[i].partitions)));

    members.shift().subscription.unsubscribe();
    await expect.poll(sizes).toEqual([3, 3]);
  });

  test("lag monitors see how far each of a service's inputs is read", async () => {
    const { prefix, connect } = await freshTopics();
    const { log } = await join(connect);
    await log.append('commands', 0, [record('a'), record('b')]);
    await log.append('prices', 0, [record('c')]);
    await Promise.all([take(log.read('commands', 0, 0), 2), take(log.read('prices', 0, 0), 1)]);
    const committed = () =>
      asAdmin(brokers, async (admin) => {
        const topics = await admin.fetchOffsets({ groupId: `${prefix}.primal` });
        return Object.fromEntries(topics.map(({ topic, partitions }) => [topic, partitions[0].offset]));
      });
    await expect.poll(committed).toEqual({ [`${prefix}.commands`]: '2', [`${prefix}.prices`]: '1' });
  });
});
