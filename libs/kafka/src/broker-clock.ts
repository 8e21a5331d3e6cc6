/**
 * The brokers' clock, as the times of this process's own appends show it. It says how late the next append can truly be,
 * so that a broker whose clock jumps ahead and comes back does not take the campaigns along.
 */
import { SteadyClock } from '@paceline/runtime';

/** Room for a request's journey, and for brokers that differ a little. */
const SLACK_MS = 5_000;

export class BrokerClock {
  private lastSeen = 0;
  private steady: SteadyClock | undefined;

  see(appendTime: number): void {
    this.lastSeen = appendTime;
    (this.steady ??= new SteadyClock(undefined, () => this.lastSeen)).now();
  }

  /** Undefined before the first append. */
  get latest(): number | undefined {
    return this.steady && this.steady.reckoned + SLACK_MS;
  }
}
