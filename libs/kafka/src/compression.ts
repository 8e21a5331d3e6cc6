/** Kafka's four codecs, for batches from other producers. No batch may expand past a fixed bound. */
import { gunzipSync } from 'node:zlib';

/** It must never change: another bound would change which commands count when a topic is read again. */
export const MAX_BATCH_BYTES = 64 * 2 ** 20;

export class BatchTooLargeError extends Error {}

function bounded(bytes: number): number {
  if (bytes > MAX_BATCH_BYTES) throw new BatchTooLargeError();
  return bytes;
}

function gzip(compressed: Buffer): Buffer {
  try {
    return gunzipSync(compressed, { maxOutputLength: MAX_BATCH_BYTES });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? new BatchTooLargeError() : error;
  }
}

/** Loads a codec when it is first needed. Asking the module loader again for each batch costs more than decoding it. */
function onDemand<Codec>(load: () => Promise<Codec>): () => Promise<Codec> {
  let loaded: Promise<Codec> | undefined;
  return () => (loaded ??= load());
}

const snappyCodec = onDemand(() => import('snappyjs'));
const lz4Codec = onDemand(() => import('lz4-napi'));
const zstdCodec = onDemand(() => import('fzstd'));

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');

/** Java frames its snappy blocks, and librdkafka sends one bare. */
function snappyBlocks(compressed: Buffer): Buffer[] {
  if (!compressed.subarray(0, 8).equals(XERIAL_MAGIC)) return [compressed];
  const blocks: Buffer[] = [];
  for (let at = 16; at < compressed.length; at += 4 + compressed.readUInt32BE(at)) {
    blocks.push(compressed.subarray(at + 4, at + 4 + compressed.readUInt32BE(at)));
  }
  return blocks;
}

function declaredSnappyBytes(block: Buffer): number {
  let bytes = 0;
  for (let at = 0; at < 5; at++) {
    bytes += (block.readUInt8(at) & 0x7f) * 128 ** at;
    if (block[at]! < 0x80) break;
  }
  return bytes;
}

async function snappy(compressed: Buffer): Promise<Buffer> {
  const { default: codec } = await snappyCodec();
  const blocks = snappyBlocks(compressed);
  bounded(blocks.reduce((sum, block) => sum + declaredSnappyBytes(block), 0));
  return Buffer.concat(blocks.map((block) => codec.uncompress(block, MAX_BATCH_BYTES)));
}

/** The most that an LZ4 frame can hold: a block is within the frame's block size, and 255 times its own. */
function mostLz4Bytes(frame: Buffer): number {
  const flags = frame.readUInt8(4);
  const blockBytes = 2 ** (8 + 2 * ((frame.readUInt8(5) >> 4) & 7));
  const checksumBytes = flags & 0x10 ? 4 : 0;
  let at = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
  let most = 0;
  for (let header = frame.readUInt32LE(at); header !== 0; header = frame.readUInt32LE(at)) {
    const size = header & 0x7fffffff;
    most += header === size ? Math.min(blockBytes, 255 * size) : size;
    at += 4 + size + checksumBytes;
  }
  return most;
}

async function lz4(compressed: Buffer): Promise<Buffer> {
  bounded(mostLz4Bytes(compressed));
  const { decompressFrameSync } = await lz4Codec();
  return decompressFrameSync(compressed);
}

const ZSTD_MAGIC = 0xfd2fb528;
/** The most that a block may hold, as a power of 2. */
const ZSTD_BLOCK_BITS = 17;

/**
 * A producer that streams declares a window of megabytes, which the decoder allocates and shifts for each block.
 * A frame can refer to nothing before its own start, so its window is cut down to what its blocks could hold.
 */
function withSmallWindows(compressed: Buffer): Buffer {
  const frames = Buffer.from(compressed);
  for (let at = 0; at + 4 < frames.length && frames.readUInt32LE(at) === ZSTD_MAGIC;) {
    const [flags, window] = [frames[at + 4]!, at + 5];
    const hasWindow = !(flags & 0x20);
    const [dictionaryBytes, sizeBytes] = [[0, 1, 2, 4][flags & 3]!, [Number(!hasWindow), 2, 4, 8][flags >> 6]!];
    let blocks = 0;
    at = window + Number(hasWindow) + dictionaryBytes + sizeBytes;
    for (let header = 0; !(header & 1); blocks++) {
      header = frames.readUIntLE(at, 3);
      const repeatsOneByte = (header & 6) === 2;
      at += 3 + (repeatsOneByte ? 1 : header >> 3);
    }
    const bits = ZSTD_BLOCK_BITS + 32 - Math.clz32(blocks - 1);
    if (hasWindow) frames[window] = Math.min(frames[window]!, (bits - 10) << 3);
    at += flags & 4;
  }
  return frames;
}

async function zstd(compressed: Buffer): Promise<Buffer> {
  const { Decompress } = await zstdCodec();
  const blocks: Uint8Array[] = [];
  let bytes = 0;
  new Decompress((block) => {
    bytes = bounded(bytes + block.length);
    blocks.push(block);
  }).push(withSmallWindows(compressed), true);
  return Buffer.concat(blocks);
}

const CODECS = [undefined, gzip, snappy, lz4, zstd];

export async function decompress(codec: number, compressed: Buffer): Promise<Buffer> {
  const expand = CODECS[codec];
  if (!expand) throw new Error(`compression codec ${codec} is unknown`);
  return expand(compressed);
}
