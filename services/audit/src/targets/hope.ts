/**
 * Whether a target is out of reach before its time is up. Each test gives the rest of the period the benefit of every
 * doubt: chance, rewards that are still to come, more traffic, and a pacer that does better than it has.
 */
import { HOUR_MS, planShare } from '@paceline/campaign';
import { samplesRewards } from '../solving/reported.ts';
import type { Cohort } from '../store/records.ts';
import { awaitedIn, type Pursued, spreadOf, sumOf, type Watched, Z } from './achieved.ts';

/** A period, a window or a flight is looked at this many times. */
export const LOOKS = 16;
/** The share of its time that must have passed. A ratio gets longer, since learners begin badly. */
const EARLIEST = { min: 1 / 8, ratio: 1 / 4 };
/** After this share, the verdict at the end will do. */
const LATEST = 0.9;
/** Delivery may quicken by at least this, and by more the less of its time has passed. */
const LEAST_QUICKENING = 1.5;
/** Rewards may improve by this share. */
const IMPROVEMENT = 0.1;

/** How much of its open time has passed, now and when its terms were last changed, and how long ago that was. */
export interface Progress {
  share: number;
  sinceShare: number;
  /** Null over rounds. */
  elapsedMs: number | null;
}

/** The share of the time since the terms changed that has passed, or null if it is too early or late to judge. Over a clock, a day or half of that time must have passed. */
function tellingShare({ share, sinceShare, elapsedMs }: Progress, earliest: number): number | null {
  const gone = (share - sinceShare) / (1 - sinceShare);
  return gone >= earliest && gone <= LATEST && (gone >= 0.5 || (elapsedMs ?? Infinity) >= 24 * HOUR_MS) ? gone : null;
}

/** `lump` is the most that one grant delivers, and `slack` how far the pacer may choose to be behind. */
export function isMinimumLost(
  min: number,
  delivered: number,
  lump: number,
  slack: number,
  progress: Progress,
): boolean {
  const gone = tellingShare(progress, EARLIEST.min);
  if (gone === null) return false;
  const rate = (Math.sqrt(delivered) + 2 * Math.sqrt(lump)) ** 2 / gone;
  return delivered + (rate * Math.max(LEAST_QUICKENING, 1 / gone) + 2 * slack) * (1 - gone) < min;
}

/** The reward that some rounds need: so much a request, or so much a unit of a resource. */
type Need = (rounds: Pick<Cohort, 'requests' | 'spent'>) => number;

/**
 * Rounds that may yet bring rewards count as still to come. The rest of the period is taken to go like the later half
 * of the others. `resource` is the one whose plan measures the period.
 */
export function isRatioLost(campaign: Watched, period: Pursued, need: Need, resource: number): boolean {
  const { settings, totals } = campaign;
  const { cohorts, since, requests } = period.pursuit;
  const firstUnripe = cohorts.findIndex((cohort) => awaitedIn(campaign, cohort) > 0);
  const [ripe, unripe] = firstUnripe < 0 ? [cohorts, []] : [cohorts.slice(0, firstUnripe), cohorts.slice(firstUnripe)];
  const end = unripe[0]?.position ?? totals.position;
  const shareAt = (position: number): number => planShare(settings, resource, position);
  const elapsedMs = settings.horizon.timeZone === null ? null : end - since;
  const progress = { share: shareAt(end), sinceShare: shareAt(since), elapsedMs };
  const recent = ripe.filter(({ position }) => shareAt(position) >= (progress.share + progress.sinceShare) / 2);
  if (tellingShare(progress, EARLIEST.ratio) === null || recent.length === 0) return false;
  // With nothing earned yet, rewards may only be slower than the campaign says.
  if (totals.reward === 0 && totals.granted > 0 && ripe.some(({ grants, rewarded }) => rewarded < grants)) return false;

  const [grants, rewarded] = [sumOf(ripe, (each) => each.grants), sumOf(ripe, (each) => each.rewarded)];
  const scale = samplesRewards(settings) && grants > 0 ? grants / rewarded : 1;
  const past = scale * (period.reward - sumOf(unripe, (each) => each.reward));
  const pastNeed = need({ requests, spent: period.spent }) - sumOf(unripe, need);
  const times = (1 - progress.share) / (progress.share - shareAt(recent[0]!.position));
  const spread = spreadOf(
    recent,
    scale > 1 ? sumOf(recent, (each) => each.rewarded) : sumOf(recent, (each) => each.requests),
  );
  const variance = spread * (times * times + times) + (scale > 1 ? spreadOf(ripe, rewarded) : 0);
  const luck = Z * Math.sqrt(variance) + Z * Z * totals.watch!.top * Math.max(1, times);
  const toCome = times * (scale * sumOf(recent, (each) => each.reward) - (1 - IMPROVEMENT) * sumOf(recent, need));
  return past < pastNeed && past + toCome + scale * luck < pastNeed;
}
