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
  moved,
  onAdjustment,
  onGrant,
  onTimeout,
  settlementMoves,
} from './cap-accounts.ts';

export interface OpenWindow extends WindowBegan {
  /** Only the keys that have used something. */
  accounts: Map<string, CapAccount>;
}

export interface SavedCapBook {
  windows: Map<string, OpenWindow>;
  unsettled: SavedSparseTable;
}

export interface CapWatcher {
  /** Whether a window's keys are kept at all. */
  keeps(window: OpenWindow): boolean;
  changed(window: OpenWindow, key: string, change: CapAccount): void;
}

/** A row's numbers are this, then the amounts held. Its text is its uses, as JSON. */
const IS_OPEN = 0;
const UNUSED: CapAccount = [0, 0];

export class CapBook {
  /** By the cap's name. */
  readonly windows: Map<string, OpenWindow>;
  /** The grants whose cost may yet come. */
  private readonly unsettled: SparseTable;

  constructor(
    resources: number,
    saved?: SavedCapBook,
    private readonly watcher?: CapWatcher,
  ) {
    this.windows = saved?.windows ?? new Map();
    this.unsettled = new SparseTable(1 + resources, 1, saved?.unsettled);
  }

  get liveKeys(): number {
    let keys = 0;
    for (const { accounts } of this.windows.values()) keys += accounts.size;
    return keys;
  }

  follow(entry: Entry, settings: Settings): void {
    switch (entry.type) {
      case 'WindowBegan':
        this.windows.set(entry.cap, { ...entry, accounts: new Map() });
        return this.forget(
          (round) => !this.usesIn(this.unsettled.rowOf(round)).some(({ window }) => this.windowNumbered(window)),
        );
      case 'RoundDecided':
        return this.grant(entry, traitsOf(settings).holds);
      case 'OutcomeRecorded': {
        if (!entry.settlement) return;
        const row = this.unsettled.rowOf(entry.round);
        for (const [uses, move] of settlementMoves(row < 0 ? [] : this.usesIn(row), entry, settings))
          this.move(uses, move);
        return row < 0 ? undefined : this.unsettled.remove(row);
      }
      case 'HoldsExpired':
        return this.expire(entry);
      case 'SpendAdjusted':
      case 'CostUnmatched':
        return this.move(entry.caps ?? [], onAdjustment(entry.amounts));
    }
  }

  /** Drops the caps that the settings no longer have. */
  keepOnly({ caps }: Settings): void {
    for (const name of this.windows.keys()) if (!caps.some((cap) => cap.name === name)) this.windows.delete(name);
  }

  /** Drops the oldest grants that have timed out, as far as `isLost` says that no cost of theirs can count. */
  forget(isLost: (round: number) => boolean): void {
    const { unsettled } = this;
    for (let round = unsettled.oldest; round !== undefined && isLost(round); round = unsettled.oldest) {
      const row = unsettled.rowOf(round);
      if (unsettled.numbers[row * unsettled.width + IS_OPEN] === 1) return;
      unsettled.remove(row);
    }
  }

  save(): SavedCapBook {
    return { windows: this.windows, unsettled: this.unsettled.save() };
  }

  private windowNumbered(number: number): OpenWindow | undefined {
    for (const window of this.windows.values()) {
      if (window.window === number) return this.watcher?.keeps(window) === false ? undefined : window;
    }
    return undefined;
  }

  private move(uses: readonly CapUse[], move: CapMove): void {
    for (const { window: number, key } of uses) {
      const window = this.windowNumbered(number);
      if (!window) continue;
      const change = move(window.resource);
      const account = moved(window.accounts.get(key) ?? UNUSED, change);
      if (account[0] === 0 && account[1] === 0) window.accounts.delete(key);
      else window.accounts.set(key, account);
      this.watcher?.changed(window, key, change);
    }
  }

  private grant({ round, caps, amounts }: RoundDecided, holds: boolean): void {
    if (!caps) return;
    this.move(caps, onGrant(amounts, holds));
    const kept = holds ? caps.filter(({ window }) => this.windowNumbered(window)) : [];
    if (kept.length === 0) return;
    const { unsettled } = this;
    const row = unsettled.add(round);
    unsettled.numbers.set([1, ...amounts], row * unsettled.width);
    unsettled.texts[row] = JSON.stringify(kept.map(({ window, key }) => [window, key]));
  }

  private usesIn(row: number): CapUse[] {
    return (JSON.parse(this.unsettled.texts[row]!) as [number, string][]).map(([window, key]) => ({ window, key }));
  }

  private expire({ fromRound, throughRound, charged }: HoldsExpired): void {
    const { unsettled } = this;
    for (const round of unsettled.between(fromRound, throughRound)) {
      const row = unsettled.rowOf(round);
      const at = row * unsettled.width;
      if (unsettled.numbers[at + IS_OPEN] === 0) continue;
      unsettled.numbers[at + IS_OPEN] = 0;
      this.move(this.usesIn(row), onTimeout([...unsettled.numbers.subarray(at + 1, at + unsettled.width)], charged));
    }
  }
}
