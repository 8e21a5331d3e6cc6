/** The alerts about a campaign's budgets and costs. Its state follows from the totals, so a rerun raises the same. */
import { formatUnits, HOUR_MS, outlookOf, type Plan, plannedBy } from '@paceline/campaign';
import { isOnlyRejection, statusOf } from '@paceline/engine';
import type { CostCount, Entry, MissedCostsTold, Posting, Settings } from '@paceline/schemas';
import { type Alert, percent, raise, shareOf } from '../store/alerts.ts';
import type { Database } from '../store/database.ts';
import type { PeriodTotals, Totals } from '../store/records.ts';
import { overrunOf } from './periods.ts';

/** A budget is running out once it is this share ahead of its plan, and the second share is spent. */
const [FAR_AHEAD, TELLING_SHARE] = [0.05, 0.1];
/** Outcomes have stopped once this many should have come. */
const MISSED_OUTCOMES = 20;
/** Where a timeout means a lost bid, one grant in this many is at first assumed to bring a cost. */
const GRANTS_A_WIN = 50;

/** What the alerts read of a campaign's book. */
interface Book {
  desk: { db: Database };
  key: number;
  totals: Totals;
  settings: Settings;
  plan: Plan;
  /** Postings of an older format raise fewer alerts. */
  format: number;
}

export class Alerts {
  /** By resource, the share of its budget that was spent after the last entry. */
  private readonly shares: number[];
  private overruns: number[];
  /** Ended periods whose money has moved, while an entry that changes what they pass on is still to come. */
  private unsettled: Set<PeriodTotals> | null = null;

  constructor(private readonly book: Book) {
    const { spent, budget, overrun } = book.totals;
    this.overruns = [...overrun];
    this.shares = spent.map((units, resource) => shareOf(units, budget[resource]!));
  }

  begin(posting: Posting): void {
    this.unsettled = posting.entries.some(({ type }) => type === 'CarriedChanged') ? new Set() : null;
    const [entry] = posting.entries;
    if (this.book.format < 3 || !isOnlyRejection(posting) || entry?.type !== 'CommandRejected') return;
    // The ledger keeps nothing of a retired campaign, so it cannot add these up.
    if (entry.code !== 'campaign-closed' || entry.command !== 'outcome' || entry.cost === null) return;
    const detail = `A cost of ${entry.cost} came after the campaign had retired, and is in no balance. The rejections view has any others of this hour.`;
    const { time } = posting;
    this.raise({ kind: 'unbooked-cost', scope: ['hour', Math.floor((time ?? 0) / HOUR_MS)], detail }, time);
  }

  /** Call it after each entry, with the settings from before it. */
  follow(entry: Entry, before: Settings): void {
    const { totals, settings } = this.book;
    for (let resource = 0; resource < totals.spent.length; resource++) {
      const [was, share] = [this.shares[resource] ?? 0, shareOf(totals.spent[resource]!, totals.budget[resource]!)];
      if (share === was && settings === before) continue;
      this.shares[resource] = share;
      for (const mark of settings.alertAt)
        if (share >= mark && (was < mark || !before.alertAt.includes(mark))) this.reached(resource, mark);
      if (share >= TELLING_SHARE && Math.floor(100 * share) > Math.floor(100 * was)) this.checkCourse(resource);
    }
    if (entry.type === 'OverrunChanged') this.overran(this.period, entry.resource, entry.overrun, this.overruns);
    if (entry.type === 'OverrunChanged' || entry.type === 'PeriodBegan') this.overruns = [...totals.overrun];
    if (entry.type === 'CarriedChanged') this.settle();
    if (entry.type === 'MissedCostsTold') this.missed(entry);
    const bringsCost = entry.type === 'CostUnmatched' || (entry.type === 'OutcomeRecorded' && entry.settlement);
    if (bringsCost && totals.costs)
      totals.costs = { heard: totals.costs.heard + 1, rounds: totals.rounds, granted: totals.granted, missed: 0 };
  }

  /** Call it once the spend or the ceilings of an ended period have changed. It works out the period's overrun. */
  moved(period: PeriodTotals): void {
    if (this.unsettled) return void this.unsettled.add(period);
    const before = period.overrun;
    period.overrun = overrunOf(period);
    period.overrun.forEach((units, resource) => this.overran(period.number, resource, units, before));
  }

  timedOut(round: number): void {
    const { totals, settings } = this.book;
    const { costs } = totals;
    if (!costs || round <= costs.rounds) return;
    const assumed = settings.onTimeout === 'release' ? GRANTS_A_WIN : 1;
    const grantsACost = Math.max(1, (costs.granted + assumed) / (costs.heard + 1));
    if (++costs.missed !== Math.ceil(MISSED_OUTCOMES * grantsACost)) return;
    const since = costs.heard > 0 ? `since round ${costs.rounds}` : 'yet';
    const detail = `No cost has been reported ${since}, and ${costs.missed} holds in a row have timed out.`;
    this.raise({ kind: 'outcomes-stopped', scope: [costs.heard], detail });
  }

  private missed({ time, rejected, unsure }: MissedCostsTold): void {
    const { resources } = this.book.settings;
    const tell = ({ count, amounts }: CostCount, fate: string): string[] => {
      const sums = resources.map(({ name, decimals }, i) => `${formatUnits(amounts[i]!, decimals)} ${name}`);
      return count > 0 ? [`${count === 1 ? '1 cost' : `${count} costs`} of ${sums.join(' and ')} in all ${fate}.`] : [];
    };
    const detail = [
      ...tell(rejected, 'could not be booked; the rejections view says why'),
      ...tell(
        unsure,
        'had no request, and so lacked the keys of some cap or may be a repeat; the spend view lists such costs as unmatched',
      ),
    ].join(' ');
    this.raise({ kind: 'unbooked-cost', scope: ['step', this.book.totals.step], detail }, time);
  }

  private settle(): void {
    const periods = this.unsettled!;
    this.unsettled = null;
    for (const period of periods) this.moved(period);
  }

  /** `before` are the period's overruns until now. One that was made good may come again. */
  private overran(period: number, resource: number, units: number, before: readonly number[]): void {
    if (units === 0) return;
    const { settings, totals } = this.book;
    const { name, decimals } = settings.resources[resource]!;
    const during = totals.period ? ` of period ${period}` : '';
    const detail = `Spend went past the ${name} budget${during} by ${formatUnits(units, decimals)}.`;
    const alert = { kind: 'overrun', scope: [period, name], resource: name, detail } as const;
    if (!this.raise(alert) && !before[resource] && this.book.format >= 3)
      this.raise({ ...alert, scope: [period, name, totals.step] });
  }

  private get period(): number {
    return this.book.totals.period?.number ?? 1;
  }

  private describeSpend(resource: number): string {
    const { settings, totals } = this.book;
    const text = (units: number[]): string => formatUnits(units[resource]!, settings.resources[resource]!.decimals);
    return `${text(totals.spent)} of ${text(totals.budget)} is spent`;
  }

  /** The budget is in the scope, so a revised one may reach the same share again. */
  private reached(resource: number, mark: number): void {
    const { name, budget } = this.book.settings.resources[resource]!;
    const detail = `The ${name} budget reached ${percent(mark)}: ${this.describeSpend(resource)}.`;
    this.raise({ kind: 'threshold', scope: [this.period, name, budget, mark], resource: name, detail });
  }

  private checkCourse(resource: number): void {
    const { settings, plan, totals } = this.book;
    const { name, budget } = settings.resources[resource]!;
    const { position } = totals;
    const spent = totals.spent[resource]!;
    if (spent - plannedBy(plan, resource, position) < FAR_AHEAD * budget || statusOf(this.book) !== 'running') return;
    const { exhaustsAt } = outlookOf(plan, resource, position, budget, spent);
    if (exhaustsAt === null) return;
    const place = (at: number): string =>
      settings.horizon.timeZone === null ? `round ${at}` : new Date(at).toISOString();
    const course = spent >= budget ? 'has run out' : `is on course to run out at ${place(exhaustsAt)}`;
    const detail = `The ${name} budget ${course}, and should last until ${place(plan.edges.at(-1)!)}: ${this.describeSpend(resource)}.`;
    this.raise({ kind: 'running-out', scope: [this.period, name, budget], resource: name, detail });
  }

  private raise(alert: Omit<Alert, 'time'>, time = this.book.totals.time): boolean {
    const { desk, key } = this.book;
    return raise(desk.db, key, { ...alert, time });
  }
}
