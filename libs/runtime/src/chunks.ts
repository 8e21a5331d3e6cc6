/** Saved state as records. It is cut into chunks, which other writers' records may come between. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type SnapshotChunk, snapshotCodec } from '@paceline/schemas';
import type { LogRecord, NewRecord, ReadOnlyLog, Topic } from './log.ts';
import { recordsIn } from './reading.ts';

const CHUNK_BYTES = 800_000;
/** A large state is written or read this much at a time, and the process answers in between. */
const TURN_BYTES = 3_200_000;
const NO_BYTES = Buffer.alloc(0);

/** What the chunks of one state share. No other state has the same id. */
export type Label = Pick<SnapshotChunk, 'format' | 'id' | 'sequence'>;

export interface Whole extends Label {
  /** Where its first chunk is, and the offset after its last. */
  start: number;
  end: number;
  bytes(): Buffer;
}

export function lengthOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((sum, { length }) => sum + length, 0);
}

/** The same bytes in parts of one length, and then what is left. There is at least one part. */
function* cut(pieces: readonly Uint8Array[], length: number): Generator<Buffer> {
  let [part, room]: [Uint8Array[], number] = [[], length];
  for (let piece of pieces) {
    for (; piece.length > room; [part, room] = [[], length]) {
      yield Buffer.concat([...part, piece.subarray(0, room)]);
      piece = piece.subarray(room);
    }
    part.push(piece);
    room -= piece.length;
  }
  yield Buffer.concat(part);
}

/** Gives the offset of each chunk. The pieces must not change meanwhile. */
export async function appendChunks(
  append: (records: NewRecord[]) => Promise<number[]>,
  label: Label,
  pieces: readonly Uint8Array[],
  chunkBytes: number = CHUNK_BYTES,
): Promise<number[]> {
  const count = Math.max(1, Math.ceil(lengthOf(pieces) / chunkBytes));
  const [offsets, records]: [number[], NewRecord[]] = [[], []];
  for (const bytes of cut(pieces, chunkBytes)) {
    if (records.length * chunkBytes >= TURN_BYTES) {
      offsets.push(...(await append(records.splice(0))));
      await nextTurn();
    }
    const index = offsets.length + records.length;
    records.push({ key: null, value: snapshotCodec.encode({ ...label, index, count, bytes }) });
  }
  return offsets.concat(await append(records));
}

function decode({ value, offset }: LogRecord, where: string): SnapshotChunk {
  try {
    return snapshotCodec.decode(value);
  } catch (cause) {
    throw new Error(`${where} has an unreadable record at offset ${offset}: ${(cause as Error).message}`, { cause });
  }
}

/** Each state whose chunks are all in a range, as its last one comes. One that is not needed comes with no bytes. */
export async function* wholesIn(
  log: ReadOnlyLog,
  topic: Topic,
  partition: number,
  range: { start: number; end: number },
  isNeeded: (label: Label) => boolean = () => true,
): AsyncGenerator<Whole> {
  const partial = new Map<string, { start: number; parts: Map<number, Buffer> }>();
  let room = TURN_BYTES;
  for await (const records of recordsIn(log, topic, partition, range)) {
    for (const record of records) {
      if ((room -= record.value.length) < 0) room = await nextTurn(TURN_BYTES);
      const { format, id, sequence, index, count, ...chunk } = decode(record, `${topic} partition ${partition}`);
      const bytes = isNeeded({ format, id, sequence }) ? chunk.bytes : NO_BYTES;
      if (!partial.has(id)) partial.set(id, { start: record.offset, parts: new Map() });
      const { start, parts } = partial.get(id)!;
      if (parts.set(index, bytes).size < count) continue;
      partial.delete(id);
      const joined = (): Buffer => Buffer.concat(Array.from({ length: count }, (_, each) => parts.get(each)!));
      yield { format, id, sequence, start, end: record.offset + 1, bytes: joined };
    }
  }
}
