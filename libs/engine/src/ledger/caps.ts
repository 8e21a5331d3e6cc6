/** Whether a grant fits the caps, and which keys it counts against. */
import { isMeantToFill, isOpen, keysOf, LIMITS, maxOf, overrideOf, traitsOf, unitsOf } from '@paceline/campaign';
import type { Cap, CapUse, Entry, RoundProposed } from '@paceline/schemas';
import { accountIn, type CapBook, slicesOf } from '../cap-book.ts';
import { windowOf } from '../lanes.ts';
import type { Books } from './books.ts';
import type { CampaignState } from './state.ts';

/** A key that an action would count against, and what is left of it. */
export interface Touch extends CapUse {
  cap: Cap;
  room: number;
  spent: number;
  held: number;
}

/** The room of a key outside its flight, which even a grant that costs nothing does not fit. */
const SHUT = -1;
/** That of a new key, where the campaign has the most that it may. */
export const ONE_TOO_MANY = -Infinity;

/** By candidate. The primal has seen to it that every cap has a window. */
export function touchesOf(
  { settings, clock }: Books,
  book: CapBook,
  { choice, context }: Pick<RoundProposed, 'choice' | 'context'>,
): Touch[][] {
  const { liveKeys } = book;
  return choice.candidates.map(({ action }) => {
    const touches: Touch[] = [];
    let spareKeys = LIMITS.liveKeys - liveKeys;
    for (const cap of settings.caps) {
      for (const key of keysOf(cap, context, action)) {
        const [open, own] = [windowOf(book.windows, cap, key)!, overrideOf(cap, key)];
        const account = open.accounts.get(key);
        const [spent, held] = open.earlier ? accountIn(slicesOf(open), key) : (account ?? [0, 0]);
        // A cap with no `by` has one key, which is never the one too many.
        const isOneTooMany = !account && cap.by.length > 0 && spareKeys-- <= 0;
        const left = isOneTooMany ? ONE_TOO_MANY : Math.max(0, (own ?? cap).max - spent - held);
        const room = !own || isOpen(own.flight, settings.horizon.timeZone!, clock!) ? left : SHUT;
        touches.push({ cap, window: open.window, key, room, spent, held });
      }
    }
    return touches;
  });
}

export function refuses({ cap, room }: Touch, amounts: readonly number[]): boolean {
  return unitsOf(cap.resource, amounts) > room;
}

export function usesOf(touches: readonly Touch[]): CapUse[] | null {
  return touches.length > 0 ? touches.map(({ window, key }) => ({ window, key })) : null;
}

/** A cap with a key for each customer could otherwise tell of millions. */
const MOST_BLOCKED = 1_000;

/** For a key that refused these amounts, before its round is posted. Null if holds were in the way, or that is no news. */
export function newlyBlocked({ books, caps }: CampaignState, touch: Touch, cost: readonly number[]): Entry | null {
  const { cap, window, room } = touch;
  if (room === SHUT) return null;
  const { blocked } = caps!.numbered(window)!;
  const [key, spent] = room === ONE_TOO_MANY ? [null, 0] : [touch.key, touch.spent];
  const max = key === null ? LIMITS.liveKeys : maxOf(cap, key);
  const least = traitsOf(books.settings).bids ? 1 : unitsOf(cap.resource, cost);
  const isFull = spent > 0 && spent + least > max && !isMeantToFill(cap, max) && (blocked?.size ?? 0) < MOST_BLOCKED;
  if (blocked?.get(key) === max || (key !== null && !isFull)) return null;
  return { type: 'KeyBlocked', window, cap: cap.name, key, spent, max };
}
