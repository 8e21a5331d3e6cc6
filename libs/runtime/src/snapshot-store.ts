/** A partition's snapshots, kept as chunks in the service's own topic so that no service needs a disk. */
import { randomUUID } from 'node:crypto';
import type { Version } from '@paceline/schemas';
import { chunksOf, type Label, type Whole, wholesIn } from './chunks.ts';
import type { Log, RingService, Topic } from './log.ts';
import { lookThrough } from './stretch.ts';

/**
 * Each format after the first adds this to a chunk's sequence. Release 0.1.0 ranks by sequence alone, and would
 * otherwise delete a newer format's snapshot in favour of its own.
 */
const FORMAT_RANK = 2 ** 44;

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
function progressOf({ format, sequence, id }: Label): Progress {
  return { format: format as Version, sequence: sequence % FORMAT_RANK, inputOffset: Number(id.split('@')[1] ?? 0) };
}

export class SnapshotStore {
  readonly topic: Topic;
  /** The end of the topic when this instance last knew all of it, and the furthest snapshot in it then. */
  private known = { end: 0, progress: NO_PROGRESS };

  constructor(
    private readonly log: Log,
    service: RingService,
    private readonly partition: number,
    private readonly chunkBytes?: number,
  ) {
    this.topic = `${service}-snapshots`;
  }

  /** The furthest complete snapshot. The last written may be a zombie's, and far behind. */
  findFurthest(): Promise<Whole | undefined> {
    const { log, topic, partition } = this;
    return lookThrough(log, topic, partition, async (range) => {
      let furthest: Whole | undefined;
      for await (const found of wholesIn(log, topic, partition, range))
        if (!furthest || !isBehind(progressOf(found), progressOf(furthest))) furthest = found;
      this.known = { end: range.end, progress: furthest ? progressOf(furthest) : NO_PROGRESS };
      return furthest;
    });
  }

  /** Writes a snapshot, and deletes what it makes needless. */
  async write(progress: Progress, bytes: Buffer): Promise<void> {
    const { format, inputOffset } = progress;
    const sequence = progress.sequence + (format - 1) * FORMAT_RANK;
    const records = chunksOf({ format, id: `${randomUUID()}@${inputOffset}`, sequence }, bytes, this.chunkBytes);
    const end = (await this.log.append(this.topic, this.partition, records)).at(-1)! + 1;
    const start = end - records.length;
    // Anything else in between is another instance's, and may be further on than this one.
    const alone = start === this.known.end && !isBehind(progress, this.known.progress);
    if (alone) this.known = { end, progress };
    const keepFrom = alone ? start : (await this.findFurthest())?.start;
    if (keepFrom) await this.log.trim(this.topic, this.partition, keepFrom);
  }
}
