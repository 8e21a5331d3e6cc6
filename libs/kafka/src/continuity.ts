/**
 * Makes sure that what a reader fetches follows what it fetched before. A partition can lose its tail, in an unclean
 * election or a power cut, and be written past the reader's offset, and a fetch from there then succeeds. So after any
 * sign of that, the last batch is fetched again and must be the same.
 */
import { type Batch, checksumOf, leaderEpochOf } from './record-batch.ts';

export class Continuity {
  /** Transaction markers and aborted batches count too. */
  private last: { firstOffset: number; lastOffset: number; checksum: number } | undefined;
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
      const { firstOffset, checksum } = this.last;
      if (first.firstOffset !== firstOffset || checksumOf(first) !== checksum) return null;
      this.doubted = false;
      return this.advance(batches.slice(1));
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
    this.last = { firstOffset: last.firstOffset, lastOffset: last.lastOffset, checksum: checksumOf(last) };
    this.epoch = leaderEpochOf(last);
    return batches;
  }
}
