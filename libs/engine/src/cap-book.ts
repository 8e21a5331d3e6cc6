/**
 * What each key of a campaign's caps has used in its present window, kept by following the ledger's entries.
 * A window that is over is dropped whole: a late cost for it can make no difference to any grant.
 */
import { type SavedSparseTable, SparseTable } from '@paceline/buffers';
import { traitsOf } from '@paceline/campaign';
import type { CapUse, Entry, HoldsExpired, RoundDecided, Settings, WindowBegan } from '@paceline/schemas';
import {
  type CapAccount,
  type CapMove,
  changeIn,
  moved,
  onAdjustment,
  onGrant,
  onTimeout,
  settlementMoves,
} from './cap-accounts.ts';
import { keepLanes, laneOf } from './lanes.ts';

export interface OpenWindow extends WindowBegan {
  /** Only the keys that have used something. */
  accounts: Map<string, CapAccount>;
  /** In the ledger: the keys on record as blocked, each with its limit. */
  blocked?: Map<string | null, number> | undefined;
  /** Of a sliding cap's present slice: the earlier ones that count with it, oldest first. */
  earlier?: OpenWindow[] | undefined;
}

/** The windows that count together, oldest first. */
export function slicesOf(window: OpenWindow): OpenWindow[] {
  return [...(window.earlier ?? []), window];
}

/** What a key has used in some windows together. */
export function accountIn(windows: readonly OpenWindow[], key: string): CapAccount {
  const total: CapAccount = [0, 0];
  for (const { accounts } of windows) {
    const [spent, held] = accounts.get(key) ?? UNUSED;
    total[0] += spent;
    total[1] += held;
  }
  return total;
}

export interface SavedCapBook {
  windows: Map<string, OpenWindow>;
  holds: SavedSparseTable;
}

export interface CapWatcher {
  /** Whether a window's keys are kept at all. */
  keeps(window: OpenWindow): boolean;
  changed(window: OpenWindow, key: string, change: CapAccount): void;
}

const UNUSED: CapAccount = [0, 0];

export class CapBook {
  /** By lane. */
  readonly windows: Map<string, OpenWindow>;
  /** The open ones, since a timeout does not name their keys. A row has the amounts held, and the keys as JSON. */
  private readonly holds: SparseTable;

  constructor(
    resources: number,
    saved?: SavedCapBook,
    private readonly watcher?: CapWatcher,
  ) {
    this.windows = saved?.windows ?? new Map();
    this.holds = new SparseTable(resources, 1, saved?.holds);
  }

  get liveKeys(): number {
    let keys = 0;
    for (const { accounts, earlier } of this.windows.values()) {
      keys += accounts.size;
      if (earlier) for (const slice of earlier) keys += slice.accounts.size;
    }
    return keys;
  }

  follow(entry: Entry, settings: Settings): void {
    switch (entry.type) {
      case 'WindowBegan':
        return this.begin(entry);
      case 'RoundDecided':
        return this.grant(entry, traitsOf(settings).holds);
      case 'OutcomeRecorded': {
        if (!entry.settlement) return;
        const row = this.holds.rowOf(entry.round);
        for (const [uses, move] of settlementMoves(
          row < 0 ? (entry.capsBefore ?? []) : this.usesIn(row),
          entry,
          settings,
        ))
          this.move(uses, move);
        return row < 0 ? undefined : this.holds.remove(row);
      }
      case 'CampaignRevised':
        return this.holds.widen(entry.settings.resources.length);
      case 'HoldsExpired':
        return this.expire(entry);
      case 'SpendAdjusted':
      case 'CostUnmatched':
        return this.move(entry.caps ?? [], onAdjustment(entry.amounts));
      case 'CapCaughtUp':
        return this.move([{ window: entry.window, key: '' }], () => [entry.spent, entry.held]);
      case 'LeaseMoved':
        for (const key of entry.keys) this.move([key], () => [key.spent, key.held]);
    }
  }

  /** Drops the caps that the settings no longer have. */
  keepOnly({ caps }: Settings): void {
    keepLanes(this.windows, caps);
  }

  save(): SavedCapBook {
    return { windows: this.windows, holds: this.holds.save() };
  }

  numbered(number: number): OpenWindow | undefined {
    for (const window of this.windows.values()) {
      if (window.window === number) return this.watcher?.keeps(window) === false ? undefined : window;
    }
    for (const { earlier } of this.windows.values()) {
      const slice = earlier?.findLast(({ window }) => window === number);
      if (slice) return this.watcher?.keeps(slice) === false ? undefined : slice;
    }
    return undefined;
  }

  private begin(began: WindowBegan): void {
    const [last, window]: [OpenWindow | undefined, OpenWindow] = [
      this.windows.get(laneOf(began)),
      { ...began, accounts: new Map() },
    ];
    if (last && began.countsFrom !== null) {
      window.earlier = slicesOf(last).filter((slice) => slice.window >= began.countsFrom!);
      last.earlier = last.blocked = undefined;
    }
    this.windows.set(laneOf(began), window);
  }

  private move(uses: readonly CapUse[], move: CapMove): void {
    for (const { window: number, key } of uses) {
      const window = this.numbered(number);
      if (!window) continue;
      const change = changeIn(window, move);
      const account = moved(window.accounts.get(key) ?? UNUSED, change);
      if (account[0] === 0 && account[1] === 0) window.accounts.delete(key);
      else window.accounts.set(key, account);
      this.watcher?.changed(window, key, change);
    }
  }

  private grant({ round, caps, amounts }: RoundDecided, holds: boolean): void {
    if (!caps) return;
    this.move(caps, onGrant(amounts, holds));
    const kept = holds ? caps.filter(({ window }) => this.numbered(window)) : [];
    if (kept.length === 0) return;
    const row = this.holds.add(round);
    this.holds.numbers.set(amounts, row * amounts.length);
    this.holds.texts[row] = JSON.stringify(kept.map(({ window, key }) => [window, key]));
  }

  private usesIn(row: number): CapUse[] {
    return (JSON.parse(this.holds.texts[row]!) as [number, string][]).map(([window, key]) => ({ window, key }));
  }

  private expire({ fromRound, throughRound, charged }: HoldsExpired): void {
    const { holds } = this;
    for (const round of holds.between(fromRound, throughRound)) {
      const row = holds.rowOf(round);
      const amounts = [...holds.numbers.subarray(row * holds.width, (row + 1) * holds.width)];
      this.move(this.usesIn(row), onTimeout(amounts, charged));
      holds.remove(row);
    }
  }
}
