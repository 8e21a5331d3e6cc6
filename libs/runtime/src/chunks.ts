/** Saved state as records. It is cut into chunks, which other writers' records may come between. */
import { type SnapshotChunk, snapshotCodec } from '@paceline/schemas';
import type { LogRecord, NewRecord, ReadOnlyLog, Topic } from './log.ts';
import { recordsIn } from './reading.ts';

const CHUNK_BYTES = 800_000;

/** What the chunks of one state share. No other state has the same id. */
export type Label = Pick<SnapshotChunk, 'format' | 'id' | 'sequence'>;

export interface Whole extends Label {
  /** Where its first chunk is, and the offset after its last. */
  start: number;
  end: number;
  bytes(): Buffer;
}

export function chunksOf(label: Label, bytes: Buffer, chunkBytes: number = CHUNK_BYTES): NewRecord[] {
  const count = Math.max(1, Math.ceil(bytes.length / chunkBytes));
  return Array.from({ length: count }, (_, index) => {
    const part = bytes.subarray(index * chunkBytes, (index + 1) * chunkBytes);
    return { key: null, value: snapshotCodec.encode({ ...label, index, count, bytes: part }) };
  });
}

function decode({ value, offset }: LogRecord, where: string): SnapshotChunk {
  try {
    return snapshotCodec.decode(value);
  } catch (cause) {
    throw new Error(`${where} has an unreadable record at offset ${offset}: ${(cause as Error).message}`, { cause });
  }
}

/** Each state whose chunks are all in a range, as its last one comes. */
export async function* wholesIn(
  log: ReadOnlyLog,
  topic: Topic,
  partition: number,
  range: { start: number; end: number },
): AsyncGenerator<Whole> {
  const partial = new Map<string, { start: number; parts: Map<number, Buffer> }>();
  for await (const records of recordsIn(log, topic, partition, range)) {
    for (const record of records) {
      const { format, id, sequence, index, count, bytes } = decode(record, `${topic} partition ${partition}`);
      if (!partial.has(id)) partial.set(id, { start: record.offset, parts: new Map() });
      const { start, parts } = partial.get(id)!;
      if (parts.set(index, bytes).size < count) continue;
      partial.delete(id);
      const joined = (): Buffer => Buffer.concat(Array.from({ length: count }, (_, each) => parts.get(each)!));
      yield { format, id, sequence, start, end: record.offset + 1, bytes: joined };
    }
  }
}
