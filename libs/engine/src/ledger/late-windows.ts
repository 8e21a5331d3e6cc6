/** The windows of caps that were added part way through, and the earlier rounds that count in them. */
import { HOUR_MS, LIMITS } from '@paceline/campaign';
import type { OpenWindow } from '../cap-book.ts';
import type { Books, LateWindow } from './books.ts';
import { hourStart } from './hours.ts';
import type { Round } from './round.ts';
import type { CampaignState } from './state.ts';

/** Spend is kept by the hour, so a window by the clock counts from its first whole one. */
export function lateWindow(
  { books, rounds }: CampaignState,
  { window, cap, resource, period, start }: OpenWindow,
): LateWindow {
  const isTimed = period === null && start !== null;
  const { sliding, perMs } = books.settings.caps.find(({ name }) => name === cap) ?? {};
  const fromTime = isTimed
    ? hourStart(start - (sliding ? perMs! : 0) - 1, books.settings.horizon.timeZone) + HOUR_MS
    : -Infinity;
  const fromRound = period === null ? 1 : (books.roundsBefore ?? 0) + 1;
  return { window, resource, fromRound, fromTime, throughRound: rounds.count };
}

export function counts({ fromRound, fromTime, throughRound }: LateWindow, { round, time }: Round): boolean {
  return round >= fromRound && round <= throughRound && (time ?? -Infinity) >= fromTime;
}

/** The first entry for a window is the one that opens it. */
export function noteLateWindow(campaign: CampaignState, number: number): void {
  const known = (campaign.books.lateWindows ??= []);
  if (known.some(({ window }) => window === number)) return;
  if (known.push(lateWindow(campaign, campaign.caps!.numbered(number)!)) > 2 * LIMITS.caps) known.shift();
}

/** Lets go of those whose rounds can move no more money. */
export function tidyLateWindows({ books, rounds }: CampaignState): void {
  if (books.lateWindows![0]!.throughRound < rounds.firstRound) books.lateWindows!.shift();
  if (books.lateWindows!.length === 0) books.lateWindows = undefined;
}

export function lastLateRound({ lateWindows }: Books): number {
  return lateWindows?.at(-1)!.throughRound ?? 0;
}
