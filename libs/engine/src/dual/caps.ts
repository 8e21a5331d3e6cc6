/** What the dual needs of caps: how much each paced key has used, to send, and the caps that steer a resource. */
import { isPriced, maxOf, steers } from '@paceline/campaign';
import type { Pace } from '@paceline/learners';
import type { CapUse, Entry, KeySpend } from '@paceline/schemas';
import { CapBook, type OpenWindow, type SavedCapBook } from '../cap-book.ts';
import { laneOf } from '../lanes.ts';

/** An update carries at most this many keys, so that a flood of timeouts cannot outgrow a record. */
const KEYS_AN_UPDATE = 40;
/** The share of a hold that is paid is an average over about this many. */
const KEPT = 0.998;

export interface LearnedKeys {
  /** The keys that the primal has not been told of yet, by window and key. `cap` is the window's lane. */
  unsent: Map<string, CapUse & { cap: string }>;
  /** By lane, fading sums of what holds were and what they came to. */
  holds: Map<string, [held: number, paid: number]>;
}

export class DualCaps {
  private readonly book: CapBook;
  private readonly unsent: LearnedKeys['unsent'];
  private readonly holds: LearnedKeys['holds'];

  constructor(
    private readonly pace: Pace,
    book?: SavedCapBook,
    learned?: LearnedKeys,
  ) {
    this.unsent = learned?.unsent ?? new Map();
    this.holds = learned?.holds ?? new Map();
    this.book = new CapBook(pace.spent.length, book, {
      keeps: (window) => this.roleOf(window) !== null,
      changed: (window, key, [spent, held]) => {
        if (this.roleOf(window) !== 'priced') return;
        this.unsent.set(`${window.window} ${key}`, { window: window.window, cap: laneOf(window), key });
        const [before, paid] = this.holds.get(laneOf(window)) ?? [0, 0];
        if (held < 0) this.holds.set(laneOf(window), [KEPT * before - held, KEPT * paid + spent]);
      },
    });
  }

  /** Call it before the learner hears of the entry, and after the settings have changed. */
  follow(entry: Entry): void {
    const { pace, book } = this;
    const { settings } = pace;
    book.follow(entry, settings);
    const limits = settings.caps.flatMap((cap) => {
      const window = steers(cap, settings) ? book.windows.get(cap.name) : undefined;
      if (!window || window.resource !== cap.resource) return [];
      const [spent, held] = window.accounts.get('') ?? [0, 0];
      return [{ resource: cap.resource, max: maxOf(cap, ''), spent, held, end: window.end ?? Infinity }];
    });
    pace.limits = limits.length > 0 ? limits : undefined;
  }

  /** Call it after each posting. */
  tidy(): void {
    this.book.keepOnly(this.pace.settings);
    for (const name of this.holds.keys()) if (!this.book.windows.has(name)) this.holds.delete(name);
  }

  takeChanged(): KeySpend[] | null {
    const taken: KeySpend[] = [];
    for (const [id, { window, cap, key }] of this.unsent) {
      if (taken.length === KEYS_AN_UPDATE) break;
      this.unsent.delete(id);
      const open = this.book.windows.get(cap);
      if (open?.window !== window) continue;
      const [[spent, held], [before, paid]] = [open.accounts.get(key) ?? [0, 0], this.holds.get(cap) ?? [1, 1]];
      const paidShare = Math.min(1, paid / before);
      taken.push({ window, key, committed: spent + held * paidShare, paidShare });
    }
    return taken.length > 0 ? taken : null;
  }

  save(): [SavedCapBook, LearnedKeys] {
    return [this.book.save(), { unsent: this.unsent, holds: this.holds }];
  }

  private roleOf(window: OpenWindow): 'priced' | 'steers' | null {
    const { settings } = this.pace;
    const cap = settings.caps.find(({ name }) => name === window.cap);
    if (!cap) return null;
    return isPriced(cap, settings) ? 'priced' : steers(cap, settings) ? 'steers' : null;
  }
}
