/** A cap on all of a resource counts its whole window, even if it was added part way through. */
import { countsAlike, GRANTS, HOUR_MS, isTimed, LIMITS } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { OpenWindow } from '../cap-book.ts';
import { type Books, isEarlier } from './books.ts';
import type { Draft } from './draft.ts';
import { hourStart, spentSince } from './hours.ts';
import type { Round } from './round.ts';

/** The first whole hour of a window, since spend is kept by the hour. */
function firstHourOf({ settings }: Books, { start }: OpenWindow): number {
  return start === null ? -Infinity : hourStart(start - 1, settings.horizon.timeZone) + HOUR_MS;
}

/** Says which of the rounds from before a cap was added are in its window. */
function roundsOf(books: Books, window: OpenWindow): (round: Round) => boolean {
  if (window.period !== null) return ({ round }) => !isEarlier(books, round);
  const from = firstHourOf(books, window);
  return ({ time }) => (time ?? -Infinity) >= from;
}

/** Call it once a revision is posted. `before` is what it replaced. */
export function openAddedCaps(draft: Draft, before: Settings): void {
  const { books, caps, rounds } = draft.campaign;
  for (const cap of books.settings.caps) {
    const [window, { resource }] = [caps?.windows.get(cap.name), cap];
    const isNew = !before.caps.some((old) => old.name === cap.name && countsAlike(old, cap));
    if (!window || !isNew || cap.by.length > 0 || cap.actions || resource === GRANTS) continue;
    const spent =
      isTimed(cap) || window.period === null
        ? spentSince(books.hours, books.accounts.length, resource, firstHourOf(books, window))
        : books.accounts[resource]!.spent;
    const isInside = roundsOf(books, window);
    let held = 0;
    for (const hold of rounds.holdsBetween(0, Infinity)) if (isInside(hold)) held += hold.amounts[resource]!;
    draft.post({ type: 'CapCaughtUp', window: window.window, spent: Math.max(0, Math.min(LIMITS.units, spent)), held });
  }
}

/** Call it once money has moved for some rounds. Either list of a move may be empty. */
export function catchUp(
  draft: Draft,
  moves: readonly [Round, spent: readonly number[], released: readonly number[]][],
): void {
  const { books, caps } = draft.campaign;
  for (const window of caps?.windows.values() ?? []) {
    const { addedAfter = 0, resource } = window;
    if (moves[0]![0].round > addedAfter) continue;
    const isInside = roundsOf(books, window);
    let [spent, held] = [0, 0];
    for (const [round, booked, released] of moves) {
      if (round.round > addedAfter || !isInside(round)) continue;
      spent += booked[resource] ?? 0;
      held -= released[resource] ?? 0;
    }
    if (spent !== 0 || held !== 0) draft.post({ type: 'CapCaughtUp', window: window.window, spent, held });
  }
}
