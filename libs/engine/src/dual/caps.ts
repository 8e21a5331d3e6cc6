/** Follows how much each paced key has used, so as to tell the primal. */
import { isPriced } from '@paceline/campaign';
import type { Pace } from '@paceline/learners';
import type { CapUse, Entry, KeySpend } from '@paceline/schemas';
import { CapBook, type SavedCapBook } from '../cap-book.ts';
import { laneOf } from '../lanes.ts';

/** An update carries at most this many keys, so that a flood of timeouts cannot outgrow a record. */
const KEYS_AN_UPDATE = 40;

/** The keys that the primal has not been told of yet, by window and key. */
export type UnsentKeys = Map<string, CapUse & { lane: string }>;

export class DualCaps {
  private readonly book: CapBook;

  constructor(
    private readonly pace: Pace,
    book?: SavedCapBook,
    private readonly unsent: UnsentKeys = new Map(),
  ) {
    this.book = new CapBook(pace.spent.length, book, {
      keeps: (window) => pace.settings.caps.some((cap) => cap.name === window.cap && isPriced(cap, pace.settings)),
      changed: (window, key) =>
        unsent.set(`${window.window} ${key}`, { window: window.window, lane: laneOf(window), key }),
    });
  }

  /** Call it after the settings have changed. */
  follow(entry: Entry): void {
    this.book.follow(entry, this.pace.settings);
  }

  /** Call it after each posting. */
  tidy(): void {
    this.book.keepOnly(this.pace.settings);
  }

  /** A sync may change many at once, and so has room for `more`. */
  takeChanged(more: number): KeySpend[] | null {
    const taken: KeySpend[] = [];
    for (const [id, { window, lane, key }] of this.unsent) {
      if (taken.length === KEYS_AN_UPDATE + more) break;
      this.unsent.delete(id);
      const open = this.book.windows.get(lane);
      if (open?.window !== window) continue;
      const [spent, held] = open.accounts.get(key) ?? [0, 0];
      taken.push({ window, key, spent, held });
    }
    return taken.length > 0 ? taken : null;
  }

  save(): [SavedCapBook, UnsentKeys] {
    return [this.book.save(), this.unsent];
  }
}
