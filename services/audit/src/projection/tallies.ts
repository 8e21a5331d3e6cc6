import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import { parsedRows, talliesBetween } from '../store/lookups.ts';
import type { SlotTotals, Totals } from '../store/records.ts';

const LATEST_UP_TO_ROUND = `SELECT tally FROM slot_totals WHERE campaign = ? AND tally ->> 'firstRound' <= ?
  ORDER BY slot DESC LIMIT 1`;

function hasRound({ firstRound, lastRound }: SlotTotals, round: number): boolean {
  return firstRound !== null && firstRound <= round && round <= lastRound!;
}

/** One campaign's slots. Only those changed since the last commit are in memory, and asking for one marks it changed. */
export class Tallies {
  private changed: SlotTotals[] = [];
  private last: SlotTotals | undefined;

  constructor(
    private readonly db: Database,
    private readonly campaign: number,
    private readonly totals: Totals,
  ) {}

  ofSlot(slot: number): SlotTotals {
    const tally = this.last?.slot === slot ? this.last : this.between(slot, slot)[0];
    return this.change(tally ?? this.empty(slot));
  }

  /** Undefined for a round outside the horizon. */
  ofRound(round: number): SlotTotals | undefined {
    const inSlot = (tally: SlotTotals): boolean => hasRound(tally, round);
    const tally =
      this.last && hasRound(this.last, round)
        ? this.last
        : (this.changed.find(inSlot) ??
          parsedRows<SlotTotals>(this.db, LATEST_UP_TO_ROUND, this.campaign, round).find(inSlot));
    return tally && this.change(tally);
  }

  /** For reading only. */
  between(fromSlot: number, throughSlot: number): SlotTotals[] {
    const saved = talliesBetween(this.db, this.campaign, fromSlot, throughSlot);
    const changed = this.changed.filter(({ slot }) => slot >= fromSlot && slot <= throughSlot);
    const latest = new Map([...saved, ...changed].map((tally) => [tally.slot, tally]));
    return [...latest.values()].sort((a, b) => a.slot - b.slot);
  }

  save(rows: Rows): void {
    for (const tally of this.changed) rows.slotTotals.add(this.campaign, tally.slot, tally.step, JSON.stringify(tally));
    this.changed = [];
  }

  private change(tally: SlotTotals): SlotTotals {
    if (this.changed.at(-1) !== tally && !this.changed.includes(tally)) this.changed.push(tally);
    tally.step = this.totals.step;
    return (this.last = tally);
  }

  private empty(slot: number): SlotTotals {
    const rounds = { firstRound: null, lastRound: null, firstTime: null, lastTime: null };
    return { slot, step: 0, ...rounds, reward: 0, spent: this.totals.spent.map(() => 0), openHolds: 0 };
  }
}
