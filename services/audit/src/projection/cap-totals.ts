/** One campaign's caps: their windows, their limits, and what each key has used, in past windows too. */
import { changesOfCap, LIMITS, overrideOf } from '@paceline/campaign';
import { type CapAccount, type CapMove, changeIn, goesByPeriod, moved } from '@paceline/engine';
import type { Cap, CapUse, PastUse, WindowBegan } from '@paceline/schemas';
import type { Writer } from '../store/appender.ts';
import { latestWindow, type Slice, slicesUpTo, statement } from '../store/lookups.ts';
import type { Totals } from '../store/records.ts';
import { SpanTotals } from './span-totals.ts';

const WINDOW =
  'SELECT cap, resource, kind, counts_from AS countsFrom FROM cap_windows WHERE campaign = ? AND number = ?';
const ACCOUNT = 'SELECT spent, held, refused FROM cap_totals WHERE campaign = ? AND number = ? AND key = ?';

/** The window that has a time or is a period, or else the latest that began before it. */
const NEAREST = `SELECT number, iif(@period IS NULL, @at < end_time, period = @period) AS isIt FROM cap_windows
  WHERE campaign = @campaign AND cap = @cap AND resource = @resource
    AND iif(@period IS NULL, period IS NULL AND start_time <= @at, period <= @period)
  ORDER BY isIt DESC, number DESC LIMIT 1`;

/** What a key has spent in a window, or in the present span of a sliding cap, and had before. */
export interface KeySpend {
  window: number;
  cap: string;
  key: string;
  spent: number;
  before: number;
}

type Account = [...CapAccount, refused: number];

interface Changed extends Pick<WindowBegan, 'cap' | 'resource' | 'kind' | 'countsFrom'> {
  keys: Map<string, [...Account, step: number]>;
}

export class CapTotals {
  /** By window, the keys that have changed since the last commit. */
  private readonly changed = new Map<number, Changed>();
  /** By sliding cap, the slices in its present span. */
  private readonly slices = new Map<string, Slice[]>();
  private readonly spans: SpanTotals;

  constructor(
    private readonly desk: Writer,
    private readonly campaign: number,
    private readonly totals: Totals,
    private readonly onSpent: (spend: KeySpend) => void,
  ) {
    this.spans = new SpanTotals(desk, campaign);
  }

  begin({ window, cap, resource, period, start, end, kind, countsFrom }: WindowBegan): void {
    if (countsFrom !== null) this.slide(cap, window, countsFrom);
    this.desk.rows.capWindows.add(
      this.campaign,
      window,
      cap,
      resource,
      period,
      start,
      end,
      this.totals.rounds,
      kind,
      countsFrom,
    );
    this.changed.set(window, { cap, resource, kind, countsFrom, keys: new Map() });
    this.slices.delete(cap);
  }

  /** Records the limits that changed. They apply from each cap's latest window, since a posting begins its windows first. */
  limit(before: readonly Cap[], after: readonly Cap[], format: number): void {
    const { db, rows } = this.desk;
    for (const cap of after) {
      const changes = changesOfCap(before, cap);
      if (changes.isAlike && changes.removed!.length + changes.changed.length === 0) continue;
      rows.capWindows.flush();
      const window = latestWindow(db, this.campaign, cap.name)?.number ?? 0;
      const add = (own: number, key: string, max: number | null): void =>
        rows.capLimits.add(this.campaign, cap.name, own, key, this.totals.step, window, max);
      const isPart = format >= 3 && changes.isAlike;
      const [removed, changed] = isPart ? [changes.removed!, changes.changed] : [[], cap.overrides];
      if (!isPart) add(0, '', cap.max);
      const limits = new Map<string, number | null>(removed.map((key) => [key, null]));
      for (const { key, max } of changed) limits.set(key, max);
      for (const [key, max] of limits) add(1, key, max);
    }
  }

  /**
   * Finds the window of some backdated spend, and makes it if no command began it. There is none from before the cap
   * was added, or before the file began. `index` is the cap's place in its entry.
   */
  place({ cap, resource, key, period, start, end }: PastUse, at: number, index: number): CapUse[] {
    const { desk, campaign, totals } = this;
    desk.rows.capWindows.flush();
    const found = statement<{ number: number; isIt: number }>(desk.db, NEAREST).get({
      campaign,
      cap,
      resource,
      period,
      at,
    });
    if (!found) return [];
    if (found.isIt) return [{ window: found.number, key }];
    const window = -(totals.step * LIMITS.caps + index);
    this.begin({ window, cap, resource, period, start, end, kind: 'usual', countsFrom: null });
    return [{ window, key }];
  }

  /** A grant shows that its keys are no longer refused. */
  move(uses: readonly CapUse[], move: CapMove, isGrant = false): void {
    for (const { window, key } of uses) {
      const changed = this.changedIn(window);
      const { cap, countsFrom, keys } = changed;
      const [spent, held, refused] = keys.get(key) ?? this.stored(window, key);
      const account = moved([spent, held], changeIn(changed, move));
      keys.set(key, [...account, isGrant ? 0 : refused, this.totals.step]);
      const total =
        countsFrom === null
          ? account[0]
          : this.moveInSpan(cap, window, key, [account[0] - spent, account[1] - held], isGrant ? 0 : refused);
      if (total !== null && account[0] > spent)
        this.onSpent({ window, cap, key, spent: total, before: total - account[0] + spent });
    }
  }

  /** Notes that a key with some room left refused so many units, which shows it as blocked. */
  refuse(cap: Cap, key: string, units: number): void {
    this.desk.rows.capWindows.flush();
    const latest = (ofFlights: boolean): number | undefined =>
      latestWindow(this.desk.db, this.campaign, cap.name, ofFlights)?.number;
    const window = (overrideOf(cap, key)?.flight && goesByPeriod(cap) && latest(true)) || latest(false)!;
    const { keys } = this.changedIn(window);
    const [spent, held, refused] = keys.get(key) ?? this.stored(window, key);
    if (units === refused) return;
    keys.set(key, [spent, held, units, this.totals.step]);
    if (cap.sliding) this.moveInSpan(cap.name, window, key, [0, 0], units);
  }

  /** The window by which a cap's alerts are raised once. A sliding cap's is its first in each whole duration. */
  alertingIn({ name, sliding, perMs }: Cap, window: number): number {
    const slices = sliding ? this.slicesOf(name) : [];
    return (
      slices.find(({ start }) => Math.floor(start / perMs!) === Math.floor(slices.at(-1)!.start / perMs!))?.number ??
      window
    );
  }

  /** A file that began at a checkpoint lacks the windows that were over by then. */
  has(window: number): boolean {
    return this.changed.has(window) || statement(this.desk.db, WINDOW).get(this.campaign, window) !== undefined;
  }

  accountOf(window: number, key: string): CapAccount {
    const [spent, held] = this.changed.get(window)?.keys.get(key) ?? this.stored(window, key);
    return [spent, held];
  }

  save(): void {
    for (const [window, { keys }] of this.changed) {
      for (const [key, [spent, held, refused, step]] of keys)
        this.desk.rows.capTotals.add(this.campaign, window, key, step, spent, held, refused);
    }
    this.changed.clear();
    this.spans.save();
  }

  private slicesOf(cap: string): Slice[] {
    const { desk, campaign, slices } = this;
    if (!slices.has(cap)) {
      desk.rows.capWindows.flush();
      slices.set(cap, slicesUpTo(desk.db, campaign, latestWindow(desk.db, campaign, cap)!.number));
    }
    return slices.get(cap)!;
  }

  /** A sliding cap that begins anew has no earlier slices. */
  private slide(cap: string, window: number, countsFrom: number): void {
    const numbers = countsFrom === window ? null : this.slicesOf(cap).map(({ number }) => number);
    this.save();
    this.desk.rows.capWindows.flush();
    this.spans.drop(cap, numbers?.filter((number) => number < countsFrom) ?? 'all');
  }

  /** Returns what the key has spent in a sliding cap's span, or null if the window no longer counts. */
  private moveInSpan(cap: string, window: number, key: string, change: CapAccount, refused: number): number | null {
    const counts = this.slicesOf(cap).some(({ number }) => number === window);
    return counts ? this.spans.move(cap, key, window, change, refused) : null;
  }

  private changedIn(window: number): Changed {
    if (!this.changed.has(window)) {
      const stored = statement<Omit<Changed, 'keys'>>(this.desk.db, WINDOW).get(this.campaign, window)!;
      this.changed.set(window, { ...stored, keys: new Map() });
    }
    return this.changed.get(window)!;
  }

  private stored(window: number, key: string): Account {
    return statement<Account>(this.desk.db, ACCOUNT).raw().get(this.campaign, window, key) ?? [0, 0, 0];
  }
}
