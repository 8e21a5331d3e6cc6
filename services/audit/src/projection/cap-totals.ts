/** One campaign's caps: their windows, their limits, and what each key has used, in past windows too. */
import { type CapAccount, type CapMove, moved } from '@paceline/engine';
import type { Cap, CapUse, WindowBegan } from '@paceline/schemas';
import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import { latestWindow, statement } from '../store/lookups.ts';
import type { Totals } from '../store/records.ts';

const WINDOW = 'SELECT cap, resource FROM cap_windows WHERE campaign = ? AND number = ?';
const ACCOUNT = 'SELECT spent, held FROM cap_totals WHERE campaign = ? AND number = ? AND key = ?';

/** What a key has spent in a window. */
export interface KeySpend {
  window: number;
  cap: string;
  key: string;
  spent: number;
}

interface Changed {
  cap: string;
  resource: number;
  keys: Map<string, [...CapAccount, step: number]>;
}

export class CapTotals {
  /** By window, the keys that have changed since the last commit. */
  private readonly changed = new Map<number, Changed>();

  constructor(
    private readonly desk: { db: Database; rows: Rows },
    private readonly campaign: number,
    private readonly totals: Totals,
    private readonly onSpent: (spend: KeySpend) => void,
  ) {}

  begin({ window, cap, resource, period, start, end }: WindowBegan): void {
    this.desk.rows.capWindows.add(this.campaign, window, cap, resource, period, start, end, this.totals.rounds);
    this.changed.set(window, { cap, resource, keys: new Map() });
  }

  /** A posting's windows come before its new settings, so a cap's latest window is the first that they hold in. */
  limit(before: readonly Cap[], after: readonly Cap[]): void {
    const { db, rows } = this.desk;
    for (const cap of after) {
      const old = before.find(({ name }) => name === cap.name);
      if (old === cap || JSON.stringify(old) === JSON.stringify(cap)) continue;
      rows.capWindows.flush();
      const window = latestWindow(db, this.campaign, cap.name)?.number ?? 0;
      rows.capLimits.add(this.campaign, cap.name, 0, '', this.totals.step, window, cap.max);
      for (const { key, max } of cap.overrides)
        rows.capLimits.add(this.campaign, cap.name, 1, key, this.totals.step, window, max);
    }
  }

  move(uses: readonly CapUse[], move: CapMove): void {
    const { campaign } = this;
    const { db } = this.desk;
    for (const { window, key } of uses) {
      if (!this.changed.has(window))
        this.changed.set(window, {
          ...statement<Omit<Changed, 'keys'>>(db, WINDOW).get(campaign, window)!,
          keys: new Map(),
        });
      const { cap, resource, keys } = this.changed.get(window)!;
      const [spent, held] = keys.get(key) ??
        statement<CapAccount>(db, ACCOUNT).raw().get(campaign, window, key) ?? [0, 0];
      const account = moved([spent, held], move(resource));
      keys.set(key, [...account, this.totals.step]);
      if (account[0] > spent) this.onSpent({ window, cap, key, spent: account[0] });
    }
  }

  save(): void {
    for (const [window, { keys }] of this.changed) {
      for (const [key, [spent, held, step]] of keys)
        this.desk.rows.capTotals.add(this.campaign, window, key, step, spent, held);
    }
    this.changed.clear();
  }
}
