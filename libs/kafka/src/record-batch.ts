/** Kafka's record batch, format 2. kafkajs's own codec costs about 20 µs a record, and checks no checksum. */
import type { LogRecord } from '@paceline/runtime';
import { decompress } from './compression.ts';
import { crc32c } from './crc32c.ts';

/** Where each field of a batch's header starts. */
const AT = {
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  checksum: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  count: 57,
  records: 61,
} as const;

const CODEC = 0x07;
const LOG_APPEND_TIME = 0x08;
const TRANSACTIONAL = 0x10;
const CONTROL = 0x20;
const DELETE_HORIZON = 0x40;

/** A record's length, attributes, timestamp, offset, key length, value length and header count, at their longest. */
const RECORD_OVERHEAD = 23;

/** On the first record of a batch, in decimal epoch milliseconds: the batch is no later, whatever the broker says. */
const LATEST = 'paceline-latest';

/** A record of the log, or one for a user's topic, which may have any key and headers. */
export interface Outgoing {
  key: string | Buffer | null;
  value: Buffer;
  /** As `encodeHeaders` gives them. */
  headers?: Buffer;
}

/** What a record of a user's topic has beside its value. Of headers with one name, the last counts. */
export interface Extras {
  key?: Buffer;
  headers?: ReadonlyMap<string, Buffer | undefined>;
}

export function readInt64(bytes: Buffer, at: number): number {
  return bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
}

function varintBytes(value: number): number {
  return value <= 0 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7);
}

function writeVarint(bytes: Buffer, start: number, value: number): number {
  let at = start;
  let rest = (value << 1) ^ (value >> 31);
  for (; rest > 0x7f; rest >>>= 7) bytes[at++] = (rest & 0x7f) | 0x80;
  bytes[at++] = rest;
  return at;
}

export function encodeHeaders(headers: Record<string, string | Buffer>): Buffer {
  const varint = (value: number): Buffer => {
    const bytes = Buffer.alloc(varintBytes(value));
    writeVarint(bytes, 0, value);
    return bytes;
  };
  const texts = Object.entries(headers).flatMap((pair) => pair.map((text) => Buffer.from(text)));
  return Buffer.concat([varint(texts.length / 2), ...texts.flatMap((text) => [varint(text.length), text])]);
}

export function noLaterThan(time: number, record: Outgoing): Outgoing {
  return { ...record, headers: encodeHeaders({ [LATEST]: String(time) }) };
}

export function mostRecordBytes({ key, value, headers }: Outgoing): number {
  return RECORD_OVERHEAD + 3 * (key?.length ?? 0) + value.length + (headers?.length ?? 0);
}

function writeRecord(batch: Buffer, start: number, index: number, key: Buffer | null, record: Outgoing): number {
  const { value, headers } = record;
  const keyLength = key?.length ?? -1;
  const sizes = varintBytes(index) + varintBytes(keyLength) + varintBytes(value.length);
  let at = writeVarint(batch, start, 2 + sizes + (key?.length ?? 0) + value.length + (headers?.length ?? 1));
  batch[at++] = 0; // attributes
  batch[at++] = 0; // timestamp delta
  at = writeVarint(batch, writeVarint(batch, at, index), keyLength);
  if (key) batch.set(key, at);
  at = writeVarint(batch, at + (key?.length ?? 0), value.length);
  batch.set(value, at);
  at += value.length;
  if (headers) return at + headers.copy(batch, at);
  batch[at++] = 0; // no headers
  return at;
}

/** A plain batch, with no producer id: the ring's own sequence numbers already cover repeats. */
export function encodeBatch(records: readonly Outgoing[], timestamp: number): Buffer {
  const batch = Buffer.allocUnsafe(records.reduce<number>((sum, record) => sum + mostRecordBytes(record), AT.records));
  let end: number = AT.records;
  let lastKey: Outgoing['key'] = null;
  let keyBytes: Buffer | null = null;
  records.forEach((record, index) => {
    const { key } = record;
    if (key !== lastKey) keyBytes = key === null ? null : Buffer.from(key);
    lastKey = key;
    end = writeRecord(batch, end, index, keyBytes, record);
  });
  batch.fill(0, 0, AT.producerId).fill(0xff, AT.producerId, AT.count);
  batch.writeInt32BE(end - AT.leaderEpoch, AT.length);
  batch.writeInt32BE(-1, AT.leaderEpoch);
  batch[AT.magic] = 2;
  batch.writeInt32BE(records.length - 1, AT.lastOffsetDelta);
  batch.writeUIntBE(timestamp, AT.firstTimestamp + 2, 6);
  batch.writeUIntBE(timestamp, AT.maxTimestamp + 2, 6);
  batch.writeInt32BE(records.length, AT.count);
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes, end)), AT.checksum);
  return batch.subarray(0, end);
}

export interface Batch {
  bytes: Buffer;
  firstOffset: number;
  lastOffset: number;
}

export interface AbortedTransaction {
  producerId: bigint;
  firstOffset: number;
}

/** The whole batches in a fetched run of bytes, whose last may be cut short. */
export function splitBatches(fetched: Buffer): Batch[] {
  const batches: Batch[] = [];
  for (let at = 0; at + AT.records <= fetched.length;) {
    const end = at + AT.leaderEpoch + fetched.readUInt32BE(at + AT.length);
    if (end > fetched.length) break;
    const firstOffset = readInt64(fetched, at);
    if (fetched[at + AT.magic] !== 2) throw new Error(`offset ${firstOffset} is in a format older than Kafka 0.11`);
    const bytes = fetched.subarray(at, end);
    if (bytes.readUInt32BE(AT.checksum) !== crc32c(bytes.subarray(AT.attributes))) {
      throw new Error(`the batch at offset ${firstOffset} fails its checksum`);
    }
    batches.push({ bytes, firstOffset, lastOffset: firstOffset + bytes.readInt32BE(AT.lastOffsetDelta) });
    at = end;
  }
  return batches;
}

/** Leaves out transaction markers, and what lies between an aborted transaction's start and its marker. */
export function committedBatches(batches: readonly Batch[], aborted: readonly AbortedTransaction[]): Batch[] {
  const ahead = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<bigint>();
  return batches.filter(({ bytes, lastOffset }) => {
    const attributes = bytes.readInt16BE(AT.attributes);
    if (!(attributes & (TRANSACTIONAL | CONTROL))) return true;
    while (ahead.length > 0 && ahead.at(-1)!.firstOffset <= lastOffset) aborting.add(ahead.pop()!.producerId);
    const producerId = bytes.readBigInt64BE(AT.producerId);
    if (!(attributes & CONTROL)) return !aborting.has(producerId);
    aborting.delete(producerId);
    return false;
  });
}

export function batchTimestamp({ bytes }: Batch): number {
  return readInt64(bytes, AT.maxTimestamp);
}

/** Which term of the partition's leadership the batch was appended in. */
export function leaderEpochOf({ bytes }: Batch): number {
  return bytes.readInt32BE(AT.leaderEpoch);
}

/** Covers the records and their times, but not their offsets. */
export function checksumOf({ bytes }: Batch): number {
  return bytes.readUInt32BE(AT.checksum);
}

/** Whether compaction wrote the batch again: it took records out, or set when its tombstones and markers go. */
export function isCompacted({ bytes, firstOffset, lastOffset }: Batch): boolean {
  const isThinned = bytes.readInt32BE(AT.count) <= lastOffset - firstOffset;
  return isThinned || (bytes.readInt16BE(AT.attributes) & DELETE_HORIZON) !== 0;
}

class VarintCursor {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  next(): number {
    let zigzag = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 128) {
      if (this.at >= this.bytes.length) throw new Error('a record is cut short');
      byte = this.bytes[this.at++]!;
      zigzag += (byte & 0x7f) * scale;
    }
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  /** A length and that many bytes. Undefined stands for null. */
  field(): Buffer | undefined {
    const length = this.next();
    return length < 0 ? undefined : this.bytes.subarray(this.at, (this.at += length));
  }

  headers(): Extras['headers'] {
    const headers = new Map<string, Buffer | undefined>();
    for (let left = this.next(); left > 0; left--) headers.set(String(this.field()), this.field());
    return headers;
  }
}

/** The records' bytes: a promise only if they are compressed. */
export function batchBody({ bytes }: Batch): Buffer | Promise<Buffer> {
  const codec = bytes.readInt16BE(AT.attributes) & CODEC;
  return codec === 0 ? bytes.subarray(AT.records) : decompress(codec, bytes.subarray(AT.records));
}

function latestIn(headers: Extras['headers']): number {
  const text = String(headers?.get(LATEST));
  return /^\d{13}$/.test(text) ? Number(text) : Infinity;
}

/** Adds the records at or after an offset to a list. A null value is read as an empty one. */
export function readRecords(batch: Batch, body: Buffer, from: number, records: LogRecord[], withExtras = false): void {
  let appendTime = batch.bytes.readInt16BE(AT.attributes) & LOG_APPEND_TIME ? batchTimestamp(batch) : null;
  const firstTimestamp = readInt64(batch.bytes, AT.firstTimestamp);
  const cursor = new VarintCursor(body);
  for (let index = 0, count = batch.bytes.readInt32BE(AT.count); index < count; index++) {
    const end = cursor.next() + cursor.at;
    cursor.at++; // attributes
    const createTime = firstTimestamp + cursor.next();
    const offset = batch.firstOffset + cursor.next();
    const keyLength = cursor.next();
    const keyStart = cursor.at;
    cursor.at += Math.max(0, keyLength);
    const valueEnd = Math.max(0, cursor.next()) + cursor.at;
    if (valueEnd > end || end > body.length) throw new Error('a record is cut short');
    const valueStart = cursor.at;
    cursor.at = valueEnd;
    const headers = withExtras || (index === 0 && appendTime !== null) ? cursor.headers() : undefined;
    if (index === 0 && appendTime !== null) appendTime = Math.min(appendTime, latestIn(headers));
    if (offset >= from) {
      const record = { offset, timestamp: appendTime ?? createTime, value: body.subarray(valueStart, valueEnd) };
      if (withExtras) {
        const key = keyLength < 0 ? undefined : body.subarray(keyStart, keyStart + keyLength);
        Object.assign(record, { key, headers });
      }
      records.push(record);
    }
    cursor.at = end;
  }
}
