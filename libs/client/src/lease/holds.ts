/** What a holder's open bids hold. Bids on the same lines at about the same time are one hold, so any number fit. */
import { GRANTS } from '@paceline/campaign';
import type { Context } from '@paceline/schemas';
import type { Line } from './line.ts';

/** A bid may be held longer than its time by one part in this many. */
const STEPS = 30;
const MOST_HOLDS = 100_000;

interface Hold {
  number: number;
  /** It takes bids until this time. */
  until: number;
  lines: readonly Line[];
  bids: number;
  units: number;
}

/** What some bids were for. Many share one. */
export interface Placement {
  action: string;
  /** Only the names that key a cap. */
  context: Context | null;
  lines: readonly Line[];
  latest?: Hold;
}

export class Holds {
  /** How many bids have had no outcome, and have not timed out. */
  bids = 0;
  /** Oldest first. */
  private readonly holds = new Map<number, Hold>();
  private count = 0;
  private oldest = Infinity;

  get isFull(): boolean {
    return this.holds.size >= MOST_HOLDS;
  }

  /** For a bid that its lines have taken. Gives the number of its hold. */
  add(placement: Placement, units: number, now: number, holdMs: number): number {
    let hold = placement.latest;
    if (!hold || now >= hold.until) {
      hold = placement.latest = {
        number: ++this.count,
        until: now + holdMs / STEPS,
        lines: placement.lines,
        bids: 0,
        units: 0,
      };
      this.holds.set(hold.number, hold);
      this.oldest = Math.min(this.oldest, hold.until);
    }
    hold.bids++;
    hold.units += units;
    this.bids++;
    return hold.number;
  }

  /** False if the bid had timed out. */
  end(number: number, units: number): boolean {
    const hold = this.holds.get(number);
    if (hold) this.release(hold, 1, units);
    return hold !== undefined;
  }

  /** Releases the bids from before a time, and says how many there were. */
  expire(before: number): number {
    if (this.oldest > before) return 0;
    const { bids } = this;
    this.oldest = Infinity;
    for (const hold of this.holds.values()) {
      if (hold.until > before) {
        this.oldest = hold.until;
        break;
      }
      this.holds.delete(hold.number);
      this.release(hold, hold.bids, hold.units);
      hold.until = -Infinity;
    }
    return bids - this.bids;
  }

  private release(hold: Hold, bids: number, units: number): void {
    for (const line of hold.lines) line.giveBack(line.resource === GRANTS ? bids : units);
    hold.bids -= bids;
    hold.units -= units;
    this.bids -= bids;
  }
}
