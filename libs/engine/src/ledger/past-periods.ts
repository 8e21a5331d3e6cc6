/** What the ledger keeps of the periods that have ended: enough to place late money, and to take it from what they passed on. */
import { PagedRows, type SavedRows } from '@paceline/buffers';
import { LIMITS } from '@paceline/campaign';

/** Over rounds, periods can be very short. */
const MOST_KEPT = 1_000;

/** Then each of the next, by resource. */
const [END, LAST_ROUND, LISTS] = [0, 1, 2];
/** What a period passes on is what it has left, but never more than it did as it ended. */
const [SPENT, LEFT, PASSED, MOST, LIST_COUNT] = [0, 1, 2, 3, 4];

export interface EndedPeriod {
  /** A time, or −∞ if there was none yet. */
  end: number;
  lastRound: number;
  /** NaN where that is not known. */
  spent: readonly number[];
  left: readonly number[];
  passed: readonly number[];
}

/** A row's index is its period's number. */
export class PastPeriods {
  private readonly rows: PagedRows;
  /** The first period whose money has moved since `changes` was last asked. */
  private movedFrom = Infinity;

  constructor(
    private resources: number,
    saved?: SavedRows,
  ) {
    this.rows = new PagedRows({ floats: LISTS + LIST_COUNT * resources, ints: 0, texts: 0 }, saved);
  }

  add({ end, lastRound, spent, left, passed }: EndedPeriod): void {
    const { rows } = this;
    const period = rows.add();
    rows.setFloat(period, END, end);
    rows.setFloat(period, LAST_ROUND, lastRound);
    const lists = [spent, left, passed, passed.map((units) => Math.max(0, units))];
    lists.flat().forEach((units, at) => rows.setFloat(period, LISTS + at, units));
    while (rows.size > MOST_KEPT || rows.float(rows.first, END) < end - LIMITS.backdateMs) rows.drop();
  }

  /** Null for the present period. One that is no longer kept counts as the oldest that is. */
  ofRound(round: number): number | null {
    return this.orPresent(this.rows.search(LAST_ROUND, round));
  }

  ofTime(time: number): number | null {
    return this.orPresent(this.rows.search(END, time + 1));
  }

  spentIn(period: number, resource: number): number {
    return this.cell(period, SPENT, resource);
  }

  /** Either list may be empty. */
  move(period: number, spent: readonly number[], released: readonly number[]): void {
    for (let resource = 0; resource < this.resources; resource++) {
      this.addTo(period, SPENT, resource, spent[resource] ?? 0);
      this.addTo(period, LEFT, resource, (released[resource] ?? 0) - (spent[resource] ?? 0));
    }
    this.movedFrom = Math.min(this.movedFrom, period);
  }

  /** How what the latest periods get must change, the present one last. Null if nothing must. */
  changes(): number[][] | null {
    const changes: number[][] = [];
    for (let period = this.movedFrom; period < this.rows.end; period++) {
      const change = Array.from({ length: this.resources }, (_, resource) => {
        const left = this.cell(period, LEFT, resource) + (changes.at(-1)?.[resource] ?? 0);
        const passed = Math.max(-LIMITS.units, Math.min(left, this.cell(period, MOST, resource)));
        return passed - this.cell(period, PASSED, resource);
      });
      if (changes.length > 0 || change.some((units) => units !== 0)) changes.push(change);
    }
    this.movedFrom = Infinity;
    return changes.length > 0 ? changes : null;
  }

  carry(changes: readonly (readonly number[])[]): void {
    const { end } = this.rows;
    changes.forEach((change, at) => {
      const from = end - changes.length + at;
      change.forEach((units, resource) => {
        this.addTo(from, PASSED, resource, units);
        if (from + 1 < end) this.addTo(from + 1, LEFT, resource, units);
      });
    });
  }

  widen(more: number): void {
    for (let lists = LIST_COUNT; lists > 0; lists--) this.rows.insertFloats(LISTS + lists * this.resources, more);
    this.resources += more;
  }

  save(): SavedRows {
    return this.rows.save();
  }

  private orPresent(period: number): number | null {
    return period < this.rows.end ? period : null;
  }

  private cell(period: number, list: number, resource: number): number {
    return this.rows.float(period, LISTS + list * this.resources + resource);
  }

  private addTo(period: number, list: number, resource: number, units: number): void {
    if (units !== 0)
      this.rows.setFloat(period, LISTS + list * this.resources + resource, this.cell(period, list, resource) + units);
  }
}
