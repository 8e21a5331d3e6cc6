import { gzipSync } from 'node:zlib';
import { compressFrameSync } from 'lz4-napi';
import snappy from 'snappyjs';
import { expect, test } from 'vitest';
import { BatchTooLargeError, decompress, MAX_BATCH_BYTES } from './compression.ts';

const [GZIP, SNAPPY, LZ4, ZSTD] = [1, 2, 3, 4];
const text = Buffer.from('a command, and another; '.repeat(20_000));

/** A zstd frame of blocks that each repeat one byte 128 Ki times. */
function zstdRuns(blocks, window = 0x38) {
  const block = (last) => Buffer.from([0x02 | last, 0x00, 0x10, 0x61]);
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0x00, window]);
  return Buffer.concat([header, ...Array(blocks - 1).fill(block(0)), block(1)]);
}

test('snappy without framing, as librdkafka writes it, is read', async () => {
  expect((await decompress(SNAPPY, snappy.compress(text))).equals(text)).toBe(true);
});

test('an LZ4 frame with block checksums is read', async () => {
  const frame = compressFrameSync(text, { blockChecksums: true, contentChecksum: true });
  expect((await decompress(LZ4, frame)).equals(text)).toBe(true);
});

test('no codec expands past the bound', async () => {
  const huge = Buffer.alloc(MAX_BATCH_BYTES + 1);
  expect(await decompress(ZSTD, zstdRuns(3))).toHaveLength(3 * 2 ** 17);
  await expect(decompress(ZSTD, zstdRuns(513))).rejects.toThrow(BatchTooLargeError);
  await expect(decompress(GZIP, gzipSync(huge, { level: 1 }))).rejects.toThrow(BatchTooLargeError);
  await expect(decompress(LZ4, compressFrameSync(huge))).rejects.toThrow(BatchTooLargeError);
  await expect(decompress(SNAPPY, Buffer.from([0xff, 0xff, 0xff, 0x7f, 0]))).rejects.toThrow(BatchTooLargeError);
});

test('a zstd frame gets no more window than it can fill, whatever it declares', async () => {
  const FOUR_GIB = 0xb0;
  expect(await decompress(ZSTD, Buffer.concat([zstdRuns(1, FOUR_GIB), zstdRuns(3, FOUR_GIB)]))).toHaveLength(
    4 * 2 ** 17,
  );
});
