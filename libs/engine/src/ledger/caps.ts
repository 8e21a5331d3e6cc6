/** Whether a grant fits the caps, and which keys it or an adjustment counts against. */
import { actionIn, countsAction, GRANTS, keyOf, LIMITS, maxOf, unitsOf, VOID } from '@paceline/campaign';
import type { Cap, CapUse, Context, Keying, Settings } from '@paceline/schemas';
import type { CapBook } from '../cap-book.ts';

/** A key that an action would count against, and what is left of it. */
export interface Touch extends CapUse {
  cap: Cap;
  room: number;
  held: number;
}

/** The primal has seen to it that every cap has a window, and the request every name. */
export function touchesOf({ caps }: Settings, book: CapBook, context: Context | null, action: string): Touch[] {
  const touches: Touch[] = [];
  let spareKeys = LIMITS.liveKeys - book.liveKeys;
  for (const cap of caps) {
    if (!countsAction(cap, action)) continue;
    const [{ window, accounts }, key] = [book.windows.get(cap.name)!, keyOf(cap, context, action)!];
    const account = accounts.get(key);
    // A cap with no `by` has one key, which is never the one too many.
    const isOneTooMany = !account && cap.by.length > 0 && spareKeys-- <= 0;
    const room = isOneTooMany ? -Infinity : Math.max(0, maxOf(cap, key) - (account ? account[0] + account[1] : 0));
    touches.push({ cap, window, key, room, held: account?.[1] ?? 0 });
  }
  return touches;
}

export function refuses({ cap, room }: Touch, amounts: readonly number[]): boolean {
  return unitsOf(cap.resource, amounts) > room;
}

export function usesOf(touches: readonly Touch[]): CapUse[] | null {
  return touches.length > 0 ? touches.map(({ window, key }) => ({ window, key })) : null;
}

/** What an action that was taken instead counts against, in the windows of its request. */
export function takenKeys({ caps }: Settings, { windows, context }: Keying, action: string): CapUse[] {
  return caps.flatMap((cap) => {
    const counts = action !== VOID && Object.hasOwn(windows, cap.name) && countsAction(cap, action);
    const key = counts ? keyOf(cap, context, action) : null;
    return key === null ? [] : [{ window: windows[cap.name]!, key }];
  });
}

/** Spend outside any round counts against each cap on money that its context keys. That may name an action. */
export function adjustedKeys(
  { caps }: Settings,
  book: CapBook | null,
  context: Context | null,
  amounts: readonly number[],
): CapUse[] | null {
  const action = actionIn(context);
  const uses = caps.flatMap((cap): CapUse[] => {
    const counts =
      cap.resource !== GRANTS && amounts[cap.resource] !== 0 && (action === null || countsAction(cap, action));
    const key = counts ? keyOf(cap, context, action) : null;
    const open = book?.windows.get(cap.name);
    return key === null || !open ? [] : [{ window: open.window, key }];
  });
  return uses.length > 0 ? uses : null;
}
