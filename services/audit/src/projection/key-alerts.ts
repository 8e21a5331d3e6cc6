/** The alerts about the keys of a campaign's caps. */
import { formatUnits, isMeantToFill, maxOf } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { KeyBlocked, Settings } from '@paceline/schemas';
import { type Alert, countRaised, percent, raise, shareOf } from '../store/alerts.ts';
import type { Database } from '../store/database.ts';
import type { Totals } from '../store/records.ts';
import type { CapTotals, KeySpend } from './cap-totals.ts';

/** A cap with a key for each customer could otherwise raise millions. */
const MOST_IN_A_WINDOW = 1_000;

/** What these alerts read of a campaign's book. */
interface Book {
  desk: { db: Database };
  key: number;
  totals: Totals;
  settings: Settings;
  caps: CapTotals;
  format: number;
}

export class KeyAlerts {
  /** By kind and cap, the last window whose alerts were counted. */
  private counted: Map<string, { window: number; alerts: number }> | undefined;

  constructor(private readonly book: Book) {}

  /** Every mark below the key's share counts, and not only those just crossed, since its limit may have been lowered. */
  spent({ window, cap: name, key, spent, before }: KeySpend): void {
    const { caps, alertAt } = this.book.settings;
    const cap = caps.find((each) => each.name === name);
    if (!cap) return;
    const max = maxOf(cap, key);
    const marks = isMeantToFill(cap, max) ? [] : alertAt.filter((mark) => shareOf(spent, max) >= mark);
    if (spent === max && this.book.format >= 3 && !isMeantToFill(cap, max)) marks.push(1);
    const use = { window, cap: name, key, spent, max };
    for (const mark of marks) this.ofKey(use, 'threshold', [mark], `reached ${percent(mark)} of its limit`);
    if (spent <= max || this.ofKey(use, 'overrun', [1], 'went past its limit')) return;
    if (before <= max && this.book.format >= 3)
      this.ofKey(use, 'overrun', [1, this.book.totals.step], 'went past its limit again');
  }

  private ofKey(use: KeyBlocked & { key: string }, kind: Alert['kind'], scope: number[], what: string): boolean {
    const { cap: name, key, spent, max } = use;
    const { caps, resources } = this.book.settings;
    const cap = caps.find((each) => each.name === name)!;
    const window = this.book.caps.alertingIn(cap, use.window);
    const { name: resource, decimals = 0 } = resources[cap.resource] ?? {};
    const who = cap.by.length > 0 ? `The key ${quote(key)} of the cap ${quote(name)}` : `The cap ${quote(name)}`;
    const amounts = `${formatUnits(spent, decimals)} of ${formatUnits(max, decimals)} ${resource ?? 'grants'}`;
    return this.raiseInWindow(window, {
      ...{ kind, resource, cap: name, key },
      scope: ['window', window, kind, key, max, ...scope],
      detail: `${who} ${what}: it has used ${amounts}.`,
    });
  }

  /** A refusal counts as reaching the limit, since a grant must fit whole and so seldom fills it exactly. */
  blocked({ key, ...use }: KeyBlocked): void {
    if (key !== null) return void this.ofKey({ ...use, key }, 'threshold', [1], 'is refused at its limit');
    const detail = `The campaign's caps have ${use.max} keys, so ${quote(use.cap)} refuses new ones until a window ends.`;
    const { settings, caps } = this.book;
    const window = caps.alertingIn(
      settings.caps.find(({ name }) => name === use.cap)!,
      use.window,
    );
    this.raise({ kind: 'too-many-keys', scope: ['window', window], cap: use.cap, detail });
  }

  private raiseInWindow(window: number, alert: Omit<Alert, 'time'> & { cap: string }): boolean {
    const { desk, key } = this.book;
    const name = `${alert.kind} ${alert.cap}`;
    this.counted ??= new Map();
    let count = this.counted.get(name);
    if (count?.window !== window)
      this.counted.set(name, (count = { window, alerts: countRaised(desk.db, key, ['window', window, alert.kind]) }));
    if (count.alerts >= MOST_IN_A_WINDOW) return false;
    const last =
      count.alerts === MOST_IN_A_WINDOW - 1 ? ' This cap raises no more alerts of this kind in this window.' : '';
    const isNew = this.raise({ ...alert, detail: alert.detail + last });
    count.alerts += Number(isNew);
    return isNew;
  }

  private raise(alert: Omit<Alert, 'time'>): boolean {
    const { desk, key, totals } = this.book;
    return raise(desk.db, key, { ...alert, time: totals.time });
  }
}
