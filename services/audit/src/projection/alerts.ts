/** The alerts that follow from a campaign's entries. What is kept here follows from its totals, so a rerun raises the same. */
import { formatUnits, GRANTS, HOUR_MS, maxOf, outlookOf, plannedBy } from '@paceline/campaign';
import { statusOf } from '@paceline/engine';
import { quote } from '@paceline/messages';
import type { Cap, Entry, Settings } from '@paceline/schemas';
import { type Alert, countRaised, raise } from '../store/alerts.ts';
import type { Book } from './book.ts';
import type { KeySpend } from './cap-totals.ts';

/** A budget is running out once it is this share ahead of its plan, and the second share is spent. */
const [FAR_AHEAD, TELLING_SHARE] = [0.05, 0.1];
/** A cap with a key for each customer could otherwise raise millions. */
const MOST_IN_A_WINDOW = 1_000;
const FEW_GRANTS = 10;
/** Outcomes have stopped once this many should have come. */
const MISSED_OUTCOMES = 20;
/** Where silence is a loss, the rate of costs starts from one in this many grants, so one early win says little. */
const GRANTS_A_WIN = 50;

const percent = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;
const shareOf = (spent: number, most: number): number => (spent > 0 ? spent / most : 0);

/** A frequency cap or a rate limit, whose keys reach it as a matter of course. */
function isMeantToFill({ resource, perMs }: Cap, max: number): boolean {
  return (resource === GRANTS && max < FEW_GRANTS) || (perMs !== null && perMs < HOUR_MS);
}

export class Alerts {
  /** By resource, the share of its budget that was spent after the last entry. */
  private readonly shares: number[];
  /** By kind and cap, the last window whose alerts were counted. */
  private counted: Map<string, { window: number; alerts: number }> | undefined;

  constructor(private readonly book: Book) {
    const { spent, budget } = book.totals;
    this.shares = spent.map((units, resource) => shareOf(units, budget[resource]!));
  }

  /** Call it after each entry, with the settings from before it. */
  follow(entry: Entry, before: Settings): void {
    const { totals, settings } = this.book;
    for (let resource = 0; resource < this.shares.length; resource++) {
      const [was, share] = [this.shares[resource]!, shareOf(totals.spent[resource]!, totals.budget[resource]!)];
      if (share === was && settings === before) continue;
      this.shares[resource] = share;
      for (const mark of settings.alertAt)
        if (share >= mark && (was < mark || !before.alertAt.includes(mark))) this.reached(resource, mark);
      if (share >= TELLING_SHARE && Math.floor(100 * share) > Math.floor(100 * was)) this.checkCourse(resource);
    }
    if (entry.type === 'OverrunChanged') this.overran(this.period, entry.resource, entry.overrun);
    const bringsCost = entry.type === 'CostUnmatched' || (entry.type === 'OutcomeRecorded' && entry.settlement);
    if (bringsCost && totals.costs)
      totals.costs = { heard: totals.costs.heard + 1, rounds: totals.rounds, granted: totals.granted, missed: 0 };
  }

  overran(period: number, resource: number, units: number): void {
    if (units === 0) return;
    const { name, decimals } = this.book.settings.resources[resource]!;
    const during = this.book.totals.period ? ` of period ${period}` : '';
    const detail = `Reported costs took spend past the ${name} budget${during} by ${formatUnits(units, decimals)}.`;
    this.raise({ kind: 'overrun', scope: [period, name], resource: name, detail });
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

  /** It goes by where the key stands, and not by what it crossed, since its limit may have been lowered. */
  keySpent({ window, cap: name, key, spent }: KeySpend): void {
    const { caps, alertAt, resources } = this.book.settings;
    const cap = caps.find((each) => each.name === name);
    if (!cap) return;
    const max = maxOf(cap, key);
    const marks = isMeantToFill(cap, max) ? [] : alertAt.filter((mark) => shareOf(spent, max) >= mark);
    if (marks.length === 0 && spent <= max) return;
    const { name: resource, decimals = 0 } = resources[cap.resource] ?? {};
    const who = cap.by.length > 0 ? `The key ${quote(key)} of the cap ${quote(name)}` : `The cap ${quote(name)}`;
    const amounts = `${formatUnits(spent, decimals)} of ${formatUnits(max, decimals)} ${resource ?? 'grants'}`;
    const ofKey = (kind: Alert['kind'], mark: number, what: string): void =>
      this.raiseInWindow(window, {
        ...{ kind, resource, cap: name, key },
        scope: ['window', window, kind, key, max, mark],
        detail: `${who} ${what}: it has used ${amounts}.`,
      });
    for (const mark of marks) ofKey('threshold', mark, `reached ${percent(mark)} of its limit`);
    if (spent > max) ofKey('overrun', 1, 'went past its limit');
  }

  private get period(): number {
    return this.book.totals.period?.number ?? 1;
  }

  private describeSpend(resource: number): string {
    const { settings, totals } = this.book;
    const text = (units: number[]): string => formatUnits(units[resource]!, settings.resources[resource]!.decimals);
    return `${text(totals.spent)} of ${text(totals.budget)} is spent`;
  }

  /** A budget that is changed may reach a share again. */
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

  private raiseInWindow(window: number, alert: Omit<Alert, 'time'> & { cap: string }): void {
    const { desk, key } = this.book;
    const name = `${alert.kind} ${alert.cap}`;
    this.counted ??= new Map();
    let count = this.counted.get(name);
    if (count?.window !== window)
      this.counted.set(name, (count = { window, alerts: countRaised(desk.db, key, ['window', window, alert.kind]) }));
    if (count.alerts >= MOST_IN_A_WINDOW) return;
    const last =
      count.alerts === MOST_IN_A_WINDOW - 1 ? ' This cap raises no more alerts of this kind in this window.' : '';
    if (this.raise({ ...alert, detail: alert.detail + last })) count.alerts++;
  }

  private raise(alert: Omit<Alert, 'time'>): boolean {
    const { desk, key, totals } = this.book;
    return raise(desk.db, key, { ...alert, time: totals.time });
  }
}
