import { describe, expect, test } from 'vitest';
import { crc32c } from './crc32c.ts';
import { PartitionReader } from './partition-reader.ts';
import { encodeBatch } from './record-batch.ts';

const losses = {
  gone: (offset) => new Error(`${offset} is gone`),
  rewritten: (offset) => new Error(`${offset} differs`),
};

function batchAt(offset, value, epoch = 0) {
  const batch = encodeBatch([{ key: null, value: Buffer.from(value) }], 1234);
  batch.writeUInt32BE(offset, 4);
  batch.writeInt32BE(epoch, 12);
  return batch;
}

function readerOf(...batches) {
  const reader = new PartitionReader({ topic: 'p.commands', partition: 0 }, 0, {}, losses, () => {});
  reader.accept({ bytes: Buffer.concat(batches), aborted: [], end: 9 });
  return reader;
}

test('a batch that the fetch cut short is fetched again', async () => {
  const reader = readerOf(batchAt(0, 'whole'), batchAt(1, 'x'.repeat(100)).subarray(0, 120));
  expect(await reader.next()).toEqual([{ offset: 0, timestamp: 1234, value: Buffer.from('whole') }]);
  expect(reader.fetchOffset).toBe(1);
});

test('a batch that fails its checksum stops the reader', async () => {
  const damaged = batchAt(0, 'pay 10');
  damaged[damaged.length - 2] ^= 1;
  await expect(readerOf(damaged).next()).rejects.toThrow(
    'cannot read p.commands partition 0: the batch at offset 0 fails its checksum',
  );
});

test.each([1, 2, 3, 4, 5])('a batch that codec %i cannot decode stops the reader for good', async (codec) => {
  const undecodable = batchAt(0, 'not compressed at all');
  undecodable[22] = codec;
  undecodable.writeUInt32BE(crc32c(undecodable.subarray(21)), 17);
  const reader = readerOf(undecodable, batchAt(1, 'after'));
  await expect(reader.next()).rejects.toThrow('cannot decode offsets 0 to 0 of p.commands partition 0');
  await expect(reader.next()).rejects.toThrow('cannot decode');
});

describe('a reader that has fetched offsets 0 and 1', () => {
  const [a, b] = [batchAt(0, 'a'), batchAt(1, 'b')];
  const texts = async (reader) => (await reader.next()).map(({ value }) => `${value}`).join('');

  /** Answers its fetches from a partition, one batch at a time, until it has all or has failed. */
  function fetchFrom(reader, partition) {
    for (let fetches = 0; reader.hungry && reader.fetchOffset < partition.length; fetches++) {
      expect(fetches).toBeLessThan(10);
      reader.accept({ bytes: partition[reader.fetchOffset], aborted: [], end: partition.length });
    }
  }

  describe.each([
    ['a failed fetch', 0, (reader) => reader.continuity.doubt()],
    ['a change of leader', 0, (reader) => reader.continuity.ledBy(2)],
    ['an election that only the batches show', 1, () => {}],
  ])('after %s', (_, epoch, disturb) => {
    test('carries on with no repeat if nothing was lost', async () => {
      const reader = readerOf(a, b);
      disturb(reader);
      fetchFrom(reader, [a, b, batchAt(2, 'c', epoch)]);
      expect(await texts(reader)).toBe('abc');
    });

    test('stops if offset 1 was replaced', async () => {
      const reader = readerOf(a, b);
      disturb(reader);
      fetchFrom(reader, [a, batchAt(1, 'x', epoch), batchAt(2, 'y', epoch)]);
      expect(await texts(reader)).toBe('ab');
      await expect(reader.next()).rejects.toThrow('1 differs');
    });
  });

  test('stops if offset 1 was replaced under a new leader, and then compacted', async () => {
    const emptied = batchAt(1, 'x', 1).fill(0, 57, 61);
    emptied.writeUInt32BE(crc32c(emptied.subarray(21)), 17);
    const reader = readerOf(a, b);
    fetchFrom(reader, [a, emptied, batchAt(2, 'y', 1)]);
    expect(await texts(reader)).toBe('ab');
    await expect(reader.next()).rejects.toThrow('1 differs');
  });

  test('carries on if retention has deleted just what it has fetched', () => {
    const reader = readerOf(a, b);
    reader.continuity.doubt();
    reader.confirmWithin({ start: 2, end: 2 });
    expect(reader.fetchOffset).toBe(2);
    expect(() => reader.confirmWithin({ start: 0, end: 1 })).toThrow('2 is gone');
  });
});
