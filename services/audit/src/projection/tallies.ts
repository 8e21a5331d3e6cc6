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
  private readonly changed = new Map<number, SlotTotals>();
  private last: SlotTotals | undefined;

  constructor(
    private readonly db: Database,
    private readonly campaign: number,
    private readonly totals: Totals,
  ) {}

  ofSlot(slot: number): SlotTotals {
    const tally =
      this.last?.slot === slot
        ? this.last
        : (this.changed.get(slot) ?? talliesBetween(this.db, this.campaign, slot, slot)[0]);
    return this.change(tally ?? this.empty(slot));
  }

  /** Undefined for a round outside the horizon. */
  ofRound(round: number): SlotTotals | undefined {
    const inSlot = (tally: SlotTotals): boolean => hasRound(tally, round);
    const tally =
      this.last && hasRound(this.last, round)
        ? this.last
        : ([...this.changed.values()].findLast(inSlot) ??
          parsedRows<SlotTotals>(this.db, LATEST_UP_TO_ROUND, this.campaign, round).find(inSlot));
    return tally && this.change(tally);
  }

  /** For reading only. */
  between(fromSlot: number, throughSlot: number): SlotTotals[] {
    const saved = talliesBetween(this.db, this.campaign, fromSlot, throughSlot);
    const changed = [...this.changed.values()].filter(({ slot }) => slot >= fromSlot && slot <= throughSlot);
    const latest = new Map([...saved, ...changed].map((tally) => [tally.slot, tally]));
    return [...latest.values()].sort((a, b) => a.slot - b.slot);
  }

  save(rows: Rows): void {
    for (const tally of this.changed.values())
      rows.slotTotals.add(this.campaign, tally.slot, tally.step, JSON.stringify(tally));
    this.changed.clear();
  }

  private change(tally: SlotTotals): SlotTotals {
    this.changed.set(tally.slot, tally);
    tally.step = this.totals.step;
    while (tally.spent.length < this.totals.spent.length) tally.spent.push(0);
    return (this.last = tally);
  }

  private empty(slot: number): SlotTotals {
    const rounds = { firstRound: null, lastRound: null, firstTime: null, lastTime: null };
    const { spent, period } = this.totals;
    return {
      slot,
      step: 0,
      ...rounds,
      reward: 0,
      spent: spent.map(() => 0),
      openHolds: 0,
      ...(period && { period: period.number }),
    };
  }
}
