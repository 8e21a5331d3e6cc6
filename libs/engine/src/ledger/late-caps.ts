/** A cap on all of a resource counts its whole window, even if it was added part way through. */
import { countsAlike, GRANTS, LIMITS } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { Draft } from './draft.ts';
import { spentSince } from './hours.ts';
import { counts, lateWindow } from './late-windows.ts';
import type { Round } from './round.ts';

/** Call it once a revision is posted. `before` is what it replaced. */
export function openAddedCaps(draft: Draft, before: Settings): void {
  const { books, caps, rounds } = draft.campaign;
  for (const cap of books.settings.caps) {
    const [window, { resource }] = [caps?.windows.get(cap.name), cap];
    const isNew = !before.caps.some((old) => old.name === cap.name && countsAlike(old, cap));
    if (!window || !isNew || cap.by.length > 0 || cap.actions || resource === GRANTS) continue;
    const late = lateWindow(draft.campaign, window);
    const { length } = books.accounts;
    const spent =
      window.period === null
        ? spentSince(books.hours, length, resource, late.fromTime)
        : books.accounts[resource]!.spent;
    let held = 0;
    for (const hold of rounds.holdsBetween(0, Infinity)) if (counts(late, hold)) held += hold.amounts[resource]!;
    draft.post({ type: 'CapCaughtUp', window: window.window, spent: Math.max(0, Math.min(LIMITS.units, spent)), held });
  }
}

/** Call it once money has moved for some rounds. Either list of a move may be empty. */
export function catchUp(
  draft: Draft,
  moves: readonly [Round, spent: readonly number[], released: readonly number[]][],
): void {
  for (const late of draft.campaign.books.lateWindows ?? []) {
    let [spent, held] = [0, 0];
    for (const [round, booked, released] of moves) {
      if (!counts(late, round)) continue;
      spent += booked[late.resource] ?? 0;
      held -= released[late.resource] ?? 0;
    }
    if (spent !== 0 || held !== 0) draft.post({ type: 'CapCaughtUp', window: late.window, spent, held });
  }
}
