/** A partition's snapshots, kept as chunks in the service's own topic so that no service needs a disk. */
import { randomUUID } from 'node:crypto';
import { LATEST_VERSION } from '@paceline/schemas';
import { chunksOf, type Label, type Whole, wholesIn } from '../chunks.ts';
import type { Log, RingService, Topic } from '../log.ts';
import { lookThrough } from '../reading.ts';
import { FIRST_FORMAT, type Saved } from './saved-state.ts';

/** How far a snapshot's state has come. */
export interface Progress {
  stretch: number;
  sequence: number;
  /** In the topic that another service writes. */
  inputOffset: number;
  /** How many commands were known to be on record. */
  recorded: number;
}

export type Snapshot = Whole & Progress;

export function progressOf({ stretch, output, input, record }: Saved<unknown>): Progress {
  return { stretch: stretch.number, sequence: output.sequence, inputOffset: input.offset, recorded: record.sequence };
}

function furthestFirst(a: Progress, b: Progress): number {
  return b.stretch - a.stretch || b.sequence - a.sequence || b.inputOffset - a.inputOffset;
}

function progressIn({ sequence, id }: Label): Progress {
  const [, inputOffset, stretch, recorded] = id.split('@').map(Number) as [number, number, number, number];
  return { stretch, sequence, inputOffset, recorded };
}

export class SnapshotStore {
  readonly topic: Topic;
  /** The end of the topic when this instance last knew all of it, and the snapshots in it then. */
  private known = { end: 0, kept: [] as (Progress & { start: number })[] };

  constructor(
    private readonly log: Log,
    service: RingService,
    private readonly partition: number,
    private readonly chunkBytes?: number,
  ) {
    this.topic = `${service}-snapshots`;
  }

  /** The complete ones, furthest first. The last written may be a zombie's, and far behind. */
  list(): Promise<Snapshot[]> {
    const { log, topic, partition } = this;
    return lookThrough(log, topic, partition, async (range) => {
      const found: Snapshot[] = [];
      for await (const whole of wholesIn(log, topic, partition, range))
        if (whole.format >= FIRST_FORMAT) found.unshift({ ...whole, ...progressIn(whole) });
      found.sort(furthestFirst);
      this.known = { end: range.end, kept: found.map((each) => ({ ...progressIn(each), start: each.start })) };
      return found;
    });
  }

  /**
   * Writes a snapshot, and deletes what it makes needless. A new stretch cannot begin from one that is ahead of the
   * record, so the furthest that is not stays too.
   */
  async write(progress: Progress, bytes: Buffer): Promise<void> {
    const { sequence, inputOffset, stretch, recorded } = progress;
    const id = [randomUUID(), inputOffset, stretch, recorded].join('@');
    const records = chunksOf({ format: LATEST_VERSION, id, sequence }, bytes, this.chunkBytes);
    const end = (await this.log.append(this.topic, this.partition, records)).at(-1)! + 1;
    const start = end - records.length;
    // Anything else in between is another instance's, and may be further on than this one.
    if (start === this.known.end)
      this.known = { end, kept: [{ ...progress, start }, ...this.known.kept].sort(furthestFirst) };
    else await this.list();
    const { kept } = this.known;
    const [furthest] = kept;
    const settled = kept.find((each) => each.stretch === furthest!.stretch && each.sequence <= furthest!.recorded);
    if (!settled) return;
    const keepFrom = Math.min(furthest!.start, settled.start);
    this.known.kept = kept.filter((each) => each.start >= keepFrom);
    if (keepFrom > 0) await this.log.trim(this.topic, this.partition, keepFrom);
  }
}
