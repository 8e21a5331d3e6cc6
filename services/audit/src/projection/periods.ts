/** One campaign's periods that have ended. Only those changed since the last commit are in memory. */
import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import { periodsBetween } from '../store/lookups.ts';
import { encodePeriod } from '../store/period-totals.ts';
import type { PeriodTotals, Totals } from '../store/records.ts';

const BY_RESOURCE = ['budget', 'stated', 'carried', 'spent', 'held', 'overrun', 'drift', 'ceilings'] as const;

export class Periods {
  private readonly changed = new Map<number, PeriodTotals>();

  constructor(
    private readonly db: Database,
    private readonly campaign: number,
    private readonly totals: Totals,
  ) {}

  add(period: PeriodTotals): PeriodTotals {
    this.changed.set(period.number, period);
    period.step = this.totals.step;
    return period;
  }

  /** An ended period, which is marked as changed so that the caller may edit it. */
  numbered(number: number): PeriodTotals {
    return this.find(number)!;
  }

  /** As `numbered`, but undefined for one that ended before the file began. */
  find(number: number): PeriodTotals | undefined {
    const period = this.changed.get(number) ?? periodsBetween(this.db, this.campaign, number, number)[0];
    if (!period) return undefined;
    // Its late costs may name a resource that was added since, of which it had nothing.
    for (const list of BY_RESOURCE)
      period[list] &&= this.totals.spent.map((_, resource) => period[list]![resource] ?? 0);
    return this.add(period);
  }

  save(rows: Rows): void {
    for (const period of this.changed.values())
      rows.periodTotals.add(this.campaign, period.number, period.step, encodePeriod(period));
    this.changed.clear();
  }
}

export function overrunOf({ spent, ceilings }: Pick<PeriodTotals, 'spent' | 'ceilings'>): number[] {
  return spent.map((units, resource) => Math.max(0, units - ceilings[resource]!));
}
