/** A cap on all of a resource counts its whole window, even if it was added part way through. */
import { countsAlike, GRANTS, HOUR_MS, LIMITS } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { OpenWindow } from '../cap-book.ts';
import type { Books, LateWindow } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';
import type { Draft } from './draft.ts';
import { hourStart, spentSince } from './hours.ts';
import type { Round } from './round.ts';

/** Spend is kept by the hour, so a window by the clock counts from its first whole one. */
function lateWindow({ books, rounds }: LedgerCampaign, { window, resource, period, start }: OpenWindow): LateWindow {
  const isTimed = period === null && start !== null;
  const fromTime = isTimed ? hourStart(start - 1, books.settings.horizon.timeZone) + HOUR_MS : -Infinity;
  const fromRound = period === null ? 1 : (books.roundsBefore ?? 0) + 1;
  return { window, resource, fromRound, fromTime, throughRound: rounds.count };
}

function counts({ fromRound, fromTime, throughRound }: LateWindow, { round, time }: Round): boolean {
  return round >= fromRound && round <= throughRound && (time ?? -Infinity) >= fromTime;
}

/** The first entry for a window is the one that opens it. */
export function noteLateWindow(campaign: LedgerCampaign, number: number): void {
  const known = (campaign.books.lateWindows ??= []);
  if (known.some(({ window }) => window === number)) return;
  if (known.push(lateWindow(campaign, campaign.caps!.numbered(number)!)) > 2 * LIMITS.caps) known.shift();
}

/** Lets go of those whose rounds can move no more money. */
export function tidyLateWindows({ books, rounds }: LedgerCampaign): void {
  if (books.lateWindows![0]!.throughRound < rounds.firstRound) books.lateWindows!.shift();
  if (books.lateWindows!.length === 0) books.lateWindows = undefined;
}

export function lastLateRound({ lateWindows }: Books): number {
  return lateWindows?.at(-1)!.throughRound ?? 0;
}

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
