/** The outcomes of one campaign that the ledger is not known to have booked. */
import { unitsOf } from '@paceline/campaign';
import type { LeasedOutcome } from '@paceline/schemas';
import type { Line } from './line.ts';

/** Of one sync. More would keep the event loop too long. */
const [MOST_OUTCOMES, MOST_BYTES] = [250, 80_000];

/** What all of a holder's outboxes have. */
export interface Backlog {
  bytes: number;
}

interface Item {
  outcome: LeasedOutcome;
  bytes: number;
  lines: readonly Line[];
  amounts: readonly number[];
}

export class Outbox {
  /** How many there have been, and how many of those are booked. */
  added = 0;
  settled = 0;
  private readonly items: Item[] = [];
  private sending = 0;

  constructor(private readonly backlog: Backlog) {}

  /** Takes the amounts from the lines. Says whether a sync should not wait its turn. */
  add(outcome: LeasedOutcome, lines: readonly Line[] = [], amounts: readonly number[] = []): boolean {
    let bytes = Buffer.byteLength(JSON.stringify(outcome));
    let isUrgent = this.items.length - this.sending >= MOST_OUTCOMES;
    for (const line of lines) {
      bytes += line.key.length;
      isUrgent = line.take(unitsOf(line.resource, amounts)) || isUrgent;
    }
    this.items.push({ outcome, bytes, lines, amounts });
    this.added++;
    this.backlog.bytes += bytes;
    return isUrgent;
  }

  /** The oldest, as many as one sync takes. */
  send(): LeasedOutcome[] {
    const outcomes: LeasedOutcome[] = [];
    let bytes = 0;
    for (const { outcome, bytes: own, lines, amounts } of this.items) {
      if (outcomes.length === MOST_OUTCOMES || (outcomes.length > 0 && bytes + own > MOST_BYTES)) break;
      bytes += own;
      outcomes.push(outcome);
      for (const line of lines) line.sending += unitsOf(line.resource, amounts);
    }
    this.sending = outcomes.length;
    return outcomes;
  }

  settle(): void {
    for (const { bytes } of this.items.splice(0, this.sending)) this.backlog.bytes -= bytes;
    this.settled += this.sending;
    this.sending = 0;
  }
}
