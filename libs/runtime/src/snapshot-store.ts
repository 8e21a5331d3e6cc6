/** A partition's snapshots, kept as chunks in the service's own topic so that no service needs a disk. */
import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { LATEST_VERSION, type SnapshotChunk, snapshotCodec, type Version } from '@paceline/schemas';
import { InputLostError, type Log, type RingService, type Topic } from './log.ts';

const CHUNK_BYTES = 800_000;
/**
 * Each format after the first adds this to a chunk's sequence. Release 0.1.0 ranks by sequence alone, and would
 * otherwise delete a newer format's snapshot in favour of its own.
 */
const FORMAT_RANK = 2 ** 44;

/** What a service saves: the partition's version, its step's state, and its places in the log. */
export interface Snapshot {
  version: Version;
  state: unknown;
}

/** Converts a step's state from and to each older format. A new version does not compile without one. */
export type Migrations<State> = Record<
  Exclude<Version, typeof LATEST_VERSION>,
  { lift(saved: never): State; lower(state: State): unknown }
>;

/** How far a snapshot's state has come. */
export interface Progress {
  /** The partition's version, so an older instance can restore it until the upgrade, and not after. */
  format: Version;
  sequence: number;
  /** In the topic that another service writes. */
  inputOffset: number;
}

const NO_PROGRESS: Progress = { format: 1, sequence: 0, inputOffset: 0 };

/** An older format with more commands comes from an older instance that misread the upgrade. */
function isBehind(a: Progress, b: Progress): boolean {
  return (a.format - b.format || a.sequence - b.sequence || a.inputOffset - b.inputOffset) < 0;
}

/** The input offset travels after an @ in the id, since older instances must still be able to read the chunks. */
function progressOf({ format, sequence, id }: SnapshotChunk): Progress {
  return { format: format as Version, sequence: sequence % FORMAT_RANK, inputOffset: Number(id.split('@')[1] ?? 0) };
}

interface Found {
  progress: Progress;
  firstOffset: number;
  chunks: Map<number, SnapshotChunk>;
}

export class SnapshotStore<Saved extends Snapshot> {
  private readonly topic: Topic;
  /** The end of the topic when this instance last knew all of it, and the furthest snapshot in it then. */
  private known = { end: 0, progress: NO_PROGRESS };

  constructor(
    private readonly log: Log,
    service: RingService,
    private readonly partition: number,
    private readonly migrations: Migrations<Saved['state']>,
    private readonly chunkBytes: number = CHUNK_BYTES,
  ) {
    this.topic = `${service}-snapshots`;
  }

  /** The furthest complete snapshot. The last written may be a zombie's, and far behind. */
  async restore(): Promise<Saved | undefined> {
    const found = await this.findFurthest();
    if (!found) return undefined;
    const chunks = [...found.chunks.values()].sort((a, b) => a.index - b.index);
    const { format } = found.progress;
    if (format > LATEST_VERSION) {
      throw new Error(
        `${this.topic} has format ${format}, newer than this release reads (${LATEST_VERSION}): upgrade Paceline`,
      );
    }
    const saved = deserialize(Buffer.concat(chunks.map(({ bytes }) => bytes))) as Saved;
    if (format === LATEST_VERSION) return saved;
    return { ...saved, version: format, state: this.migrations[format].lift(saved.state as never) };
  }

  /** Copies the state at once, then writes it and deletes what it makes needless. Gives its size in bytes. */
  async write(progress: Progress, saved: Saved): Promise<number> {
    const { format, inputOffset } = progress;
    const sequence = progress.sequence + (format - 1) * FORMAT_RANK;
    const bytes = serialize(
      format === LATEST_VERSION ? saved : { ...saved, state: this.migrations[format].lower(saved.state) },
    );
    const [id, count] = [`${randomUUID()}@${inputOffset}`, Math.ceil(bytes.length / this.chunkBytes)];
    const records = Array.from({ length: count }, (_, index) => {
      const part = bytes.subarray(index * this.chunkBytes, (index + 1) * this.chunkBytes);
      return {
        key: null,
        value: snapshotCodec.encode({ format, id, sequence, index, count, bytes: part }),
      };
    });
    const end = (await this.log.append(this.topic, this.partition, records)).at(-1)! + 1;
    // Anything else in between is another instance's, and may be further on than this one.
    const alone = end - count === this.known.end && !isBehind(progress, this.known.progress);
    if (alone) this.known = { end, progress };
    const keepFrom = alone ? end - count : (await this.findFurthest())?.firstOffset;
    if (keepFrom) await this.log.trim(this.topic, this.partition, keepFrom);
    return bytes.length;
  }

  private async findFurthest(): Promise<Found | undefined> {
    for (;;) {
      const range = await this.log.range(this.topic, this.partition);
      try {
        const found = await this.scan(range);
        this.known = { end: range.end, progress: found?.progress ?? NO_PROGRESS };
        return found;
      } catch (error) {
        // Another instance trimmed the topic under the scan, having written a newer snapshot.
        const trimmed =
          error instanceof InputLostError && (await this.log.range(this.topic, this.partition)).start > range.start;
        if (!trimmed) throw error;
      }
    }
  }

  private async scan({ start, end }: { start: number; end: number }): Promise<Found | undefined> {
    if (start === end) return undefined;
    const partial = new Map<string, Found>();
    let furthest: Found | undefined;
    const reader = this.log.read(this.topic, this.partition, start);
    try {
      for (let next = start; next < end;) {
        const records = await reader.next();
        if (records.length === 0) break;
        for (const { offset, value } of records) {
          next = offset + 1;
          const chunk = this.decode(value, offset);
          const found = partial.get(chunk.id) ?? {
            progress: progressOf(chunk),
            firstOffset: offset,
            chunks: new Map(),
          };
          partial.set(chunk.id, found);
          if (found.chunks.set(chunk.index, chunk).size < chunk.count) continue;
          partial.delete(chunk.id);
          if (!furthest || !isBehind(found.progress, furthest.progress)) furthest = found;
        }
      }
    } finally {
      reader.close();
    }
    return furthest;
  }

  private decode(value: Buffer, offset: number): SnapshotChunk {
    try {
      return snapshotCodec.decode(value);
    } catch (cause) {
      const where = `${this.topic} partition ${this.partition}`;
      throw new Error(`${where} has an unreadable record at offset ${offset}: ${(cause as Error).message}`, { cause });
    }
  }
}
