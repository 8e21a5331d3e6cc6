/** A partition's snapshots, kept as chunks in the service's own topic so that no service needs a disk. */
import { randomUUID } from 'node:crypto';
import { LATEST_VERSION } from '@paceline/schemas';
import { appendChunks, type Label, lengthOf, type Whole, wholesIn } from '../chunks.ts';
import type { Log, RingService, Topic } from '../log.ts';
import { lookThrough } from '../reading.ts';
import { type Capture, Chain } from './chain.ts';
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

/** Its `start` is that of its chain. */
export type Snapshot = Whole & Progress & { follows: Snapshot | undefined };

export interface Storing {
  chunkBytes?: number;
  /** A whole snapshot begins a new chain, once the last would be over this many times as large as the state. */
  chainFactor?: number;
}

const USUAL_CHAIN_FACTOR = 2;

export function progressOf({ stretch, output, input, record }: Saved<unknown>): Progress {
  return { stretch: stretch.number, sequence: output.sequence, inputOffset: input.offset, recorded: record.sequence };
}

function furthestFirst(a: Progress, b: Progress): number {
  return b.stretch - a.stretch || b.sequence - a.sequence || b.inputOffset - a.inputOffset;
}

/** An id is a name of its own, the rest of the progress, and the name of the link before it, if there is one. */
function progressIn({ sequence, id }: Label): Progress {
  const [, inputOffset, stretch, recorded] = id.split('@').map(Number) as [number, number, number, number];
  return { stretch, sequence, inputOffset, recorded };
}

/** The chain that an instance is writing: the name of its last link, and its offsets, which no other record is between. */
interface Tip {
  chain: Chain;
  name: string;
  start: number;
  end: number;
}

export class SnapshotStore {
  readonly topic: Topic;
  /** The end of the topic when this instance last knew all of it, and the snapshots in it then. */
  private known = { end: 0, kept: [] as (Progress & { start: number })[] };
  private tip: Tip | undefined;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly log: Log,
    service: RingService,
    private readonly partition: number,
    private readonly storing: Storing = {},
  ) {
    this.topic = `${service}-snapshots`;
  }

  /** Those whose chains are complete, furthest first. The last written may be a zombie's, and far behind. */
  list(): Promise<Snapshot[]> {
    const { log, topic, partition } = this;
    return lookThrough(log, topic, partition, async (range) => {
      const byName = new Map<string, Snapshot>();
      for await (const whole of wholesIn(log, topic, partition, range)) {
        const [name, , , , before] = whole.id.split('@');
        const follows = before ? byName.get(before) : undefined;
        if (whole.format >= FIRST_FORMAT && (follows || !before))
          byName.set(name!, { ...whole, ...progressIn(whole), follows, start: (follows ?? whole).start });
      }
      const found = [...byName.values()].reverse().sort(furthestFirst);
      this.known = { end: range.end, kept: found.map((each) => ({ ...progressIn(each), start: each.start })) };
      return found;
    });
  }

  /**
   * Writes a snapshot after those that are being written, and deletes what it makes needless. Gives the bytes of the
   * pages that have changed since the last, or 0 if that is not known.
   */
  write(progress: Progress, state: Capture, isWhole = false): Promise<number> {
    const written = this.writing.then(async () => {
      const { tip } = this;
      const changed = tip?.chain.lacks(state) ?? 0;
      const follows = !isWhole && tip && this.isWorthFollowing(tip.chain, state, changed) ? tip : undefined;
      let isSafe = await this.append(progress, state, follows);
      while (!isSafe) isSafe = await this.append(progress, state, undefined);
      await this.trim();
      return changed;
    });
    this.writing = written.catch(() => undefined);
    return written;
  }

  private isWorthFollowing(chain: Chain, { rest, pages }: Capture, changed: number): boolean {
    const [pageBytes, { chainFactor = USUAL_CHAIN_FACTOR }] = [lengthOf(pages), this.storing];
    return changed < pageBytes && chain.bytes + rest.length + changed <= chainFactor * (rest.length + pageBytes);
  }

  /** False if it must be written again, whole. */
  private async append(progress: Progress, state: Capture, follows: Tip | undefined): Promise<boolean> {
    const { log, topic, partition } = this;
    const { sequence, inputOffset, stretch, recorded } = progress;
    const id = [randomUUID(), inputOffset, stretch, recorded, follows?.name ?? ''].join('@');
    const chain = follows?.chain ?? new Chain();
    this.tip = undefined;
    const offsets = await appendChunks(
      (records) => log.append(topic, partition, records),
      { format: LATEST_VERSION, id, sequence },
      chain.add(state),
      this.storing.chunkBytes,
    );
    const [start, end] = [follows?.start ?? offsets[0]!, offsets.at(-1)! + 1];
    const isUnbroken = end - offsets.length === (follows?.end ?? start);
    // An instance that has written since the chain began may yet trim up to its own snapshot, however late.
    if (follows && (!isUnbroken || (await log.range(topic, partition)).start > start)) return false;
    if (isUnbroken) this.tip = { chain, name: id.split('@')[0]!, start, end };
    // Anything else in between is another instance's, and may be further on than this one.
    if (end - offsets.length === this.known.end)
      this.known = { end, kept: [{ ...progress, start }, ...this.known.kept].sort(furthestFirst) };
    else await this.list();
    // That instance may have trimmed this one's first chunks.
    return this.known.kept.some((each) => furthestFirst(each, progress) <= 0);
  }

  /** A new stretch cannot begin from a snapshot that is ahead of the record, so the furthest that is not stays too. */
  private async trim(): Promise<void> {
    const { kept } = this.known;
    const [furthest] = kept;
    const settled = kept.find((each) => each.stretch === furthest!.stretch && each.sequence <= furthest!.recorded);
    if (!settled) return;
    const keepFrom = Math.min(furthest!.start, settled.start);
    this.known.kept = kept.filter((each) => each.start >= keepFrom);
    if (keepFrom > 0) await this.log.trim(this.topic, this.partition, keepFrom);
  }
}
