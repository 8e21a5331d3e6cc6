/**
 * Makes sure that what a reader fetches follows what it fetched before. A partition can lose its tail, in an unclean
 * election or a power cut, and be written past the reader's offset, and a fetch from there then succeeds. So after any
 * sign of that, the last batch is fetched again and must be unchanged, except by compaction.
 */
import { type Batch, checksumOf, isCompacted, leaderEpochOf } from './record-batch.ts';

type Seen = Record<'firstOffset' | 'lastOffset' | 'epoch' | 'checksum', number>;

/** Compaction changes a batch's checksum, but never its offsets or its epoch. */
function isSame(seen: Seen, batch: Batch): boolean {
  if (batch.firstOffset !== seen.firstOffset || batch.lastOffset !== seen.lastOffset) return false;
  return checksumOf(batch) === seen.checksum || (isCompacted(batch) && leaderEpochOf(batch) === seen.epoch);
}

export class Continuity {
  /** Transaction markers and aborted batches count too. */
  private last: Seen | undefined;
  private leader: number | undefined;
  private epoch = 0;
  private doubted = false;

  /** The offset to fetch again before any new one, if there is a doubt. */
  get recheckOffset(): number | undefined {
    return this.doubted ? this.last?.lastOffset : undefined;
  }

  doubt(): void {
    this.doubted = this.last !== undefined;
  }

  /** Told which broker is about to be asked. */
  ledBy(leader: number): void {
    if (leader !== this.leader) this.doubt();
    this.leader = leader;
  }

  /** For when retention has deleted the last batch, which leaves nothing to compare. */
  forget(): void {
    this.last = undefined;
    this.doubted = false;
  }

  /** The batches of a fetch that are new and known to follow, or null if the last batch was replaced. */
  admit(batches: Batch[]): Batch[] | null {
    const [first] = batches;
    if (!first) return batches;
    if (this.last && this.doubted) {
      // A lost tail is written over with no gap, so only compaction leaves one.
      const isRemoved = first.firstOffset > this.last.lastOffset;
      if (!isRemoved && !isSame(this.last, first)) return null;
      this.doubted = false;
      return this.advance(isRemoved ? batches : batches.slice(1));
    }
    if (!this.last || leaderEpochOf(first) === this.epoch) return this.advance(batches);
    // There was an election, which a reader that had no room to fetch saw nothing of.
    this.epoch = leaderEpochOf(first);
    this.doubt();
    return [];
  }

  private advance(batches: Batch[]): Batch[] {
    const last = batches.at(-1);
    if (!last) return batches;
    const { firstOffset, lastOffset } = last;
    this.epoch = leaderEpochOf(last);
    this.last = { firstOffset, lastOffset, epoch: this.epoch, checksum: checksumOf(last) };
    return batches;
  }
}
