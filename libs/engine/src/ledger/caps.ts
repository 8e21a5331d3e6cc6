/** Whether a grant fits the caps, and which keys it counts against. */
import { isMeantToFill, isOpen, keysOf, LIMITS, maxOf, overrideOf, traitsOf, unitsOf } from '@paceline/campaign';
import type { Cap, CapUse, Context, Entry, RoundDecided } from '@paceline/schemas';
import type { CapBook } from '../cap-book.ts';
import { windowOf } from '../lanes.ts';
import type { Books } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';

/** A key that an action would count against, and what is left of it. */
export interface Touch extends CapUse {
  cap: Cap;
  room: number;
  held: number;
}

/** The room of a key outside its flight, which even a grant that costs nothing does not fit. */
const SHUT = -1;

/** The primal has seen to it that every cap has a window, and the request every name. */
export function touchesOf({ settings, clock }: Books, book: CapBook, context: Context | null, action: string): Touch[] {
  const touches: Touch[] = [];
  let spareKeys = LIMITS.liveKeys - book.liveKeys;
  for (const cap of settings.caps) {
    for (const key of keysOf(cap, context, action)) {
      const [{ window, accounts }, own] = [windowOf(book.windows, cap, key)!, overrideOf(cap, key)];
      const account = accounts.get(key);
      // A cap with no `by` has one key, which is never the one too many.
      const isOneTooMany = !account && cap.by.length > 0 && spareKeys-- <= 0;
      const left = isOneTooMany ? -Infinity : Math.max(0, (own ?? cap).max - (account ? account[0] + account[1] : 0));
      const room = !own || isOpen(own.flight, settings.horizon.timeZone!, clock!) ? left : SHUT;
      touches.push({ cap, window, key, room, held: account?.[1] ?? 0 });
    }
  }
  return touches;
}

export function refuses({ cap, room }: Touch, amounts: readonly number[]): boolean {
  return unitsOf(cap.resource, amounts) > room;
}

export function usesOf(touches: readonly Touch[]): CapUse[] | null {
  return touches.length > 0 ? touches.map(({ window, key }) => ({ window, key })) : null;
}

/** A cap with a key for each customer could otherwise tell of millions. */
const MOST_BLOCKED = 1_000;

/** For a round that a cap refused, before it is posted. Null if holds were in the way, or that is no news. */
export function newlyBlocked({ books, caps }: LedgerCampaign, decided: RoundDecided): Entry | null {
  const { choice, wanted, context, limitingCap } = decided;
  const { action, cost } = choice.candidates[wanted]!;
  const touch = touchesOf(books, caps!, context, action).find(({ cap }) => cap.name === limitingCap)!;
  if (touch.room === SHUT) return null;
  const [{ cap, window }, { accounts, blocked }] = [touch, caps!.numbered(touch.window)!];
  const [key, [spent] = [0]] = touch.room === -Infinity ? [null] : [touch.key, accounts.get(touch.key)];
  const max = key === null ? LIMITS.liveKeys : maxOf(cap, key);
  const least = traitsOf(books.settings).bids ? 1 : unitsOf(cap.resource, cost);
  const isFull = spent > 0 && spent + least > max && !isMeantToFill(cap, max) && (blocked?.size ?? 0) < MOST_BLOCKED;
  if (blocked?.get(key) === max || (key !== null && !isFull)) return null;
  return { type: 'KeyBlocked', window, cap: cap.name, key, spent, max };
}
