/** A holder's two clocks. Its wall clock is set wrong, and either that jumps or the steady one stops in a freeze. */
import type { Random } from '../../../support/random.ts';
import { DAY, MINUTE } from '../../../support/leased-campaign.ts';

export class Machine {
  private readonly sleeps: boolean;
  private wallAheadMs: number;
  private asleepMs = 0;

  constructor(private readonly random: Random) {
    this.sleeps = random.chance(0.5);
    this.wallAheadMs = random.pick([0, -DAY, 400 * DAY]);
  }

  /** Says whether the clock jumped. */
  maybeJump(): boolean {
    if (this.sleeps || !this.random.chance(0.04)) return false;
    this.wallAheadMs += this.random.below(4 * MINUTE) - 3 * MINUTE;
    return true;
  }

  /** Call it on waking. */
  wasFrozen(ms: number): void {
    if (this.sleeps) this.asleepMs += ms;
  }

  run<Result>(work: () => Result): Result {
    const [wall, steady] = [Date.now, performance.now];
    Date.now = () => wall() + this.wallAheadMs;
    performance.now = () => steady() - this.asleepMs;
    try {
      return work();
    } finally {
      [Date.now, performance.now] = [wall, steady];
    }
  }
}
