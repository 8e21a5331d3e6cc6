/**
 * What a constraint may use from now on. It is a function of where the constraint stands, with no integrator, so a
 * pause, a closed slot or a slack budget winds nothing up.
 */
import { between, exp, ln } from '../math.ts';
import {
  BAND,
  CATCH_UP,
  LONGEST_CATCH_UP,
  MEMORY,
  MIN_AHEAD,
  MOST_DEVIATIONS,
  MOST_HASTE,
  REST_BEHIND,
  TARGET_MARGIN,
  TOLERANCE,
} from './constants.ts';

/** Where a budget or a key stands against its plan. Amounts are in units. */
export interface Standing {
  limit: number;
  /** Spend, with what the open grants are likely to cost. */
  committed: number;
  /** The plan so far, and what is left of it. */
  planned: number;
  planLeft: number;
  grain: number;
  /** As shares of the limit: how far spend may stray, and how much of the plan passes before a new price can show. */
  slack: number;
  delay: number;
  /** From −1 to 1: how much better it is to be ahead now than behind. It only slows the closing of such a gap. */
  lean: number;
}

/** Rates are multiples of the plan's. */
export interface Allowance {
  /** What a price should use on the traffic of the long run. */
  usual: number;
  /** On the latest traffic it should use no less and no more than these. They close in as spend strays. */
  least: number;
  most: number;
  /** The gap to the plan, over what chance makes of it. It pushes that price up or down. */
  push: number;
}

/** The share of a limit by which chance moves its spend. */
function chanceOf({ limit, grain }: Standing): number {
  return Math.max(BAND, Math.sqrt(grain / Math.max(1, limit)));
}

/** The share of the plan over which a gap is closed. */
function catchUpOf(standing: Standing): number {
  return Math.max(Math.min(LONGEST_CATCH_UP, CATCH_UP * chanceOf(standing)), CATCH_UP * standing.delay);
}

/** The share of the plan for which evidence counts. */
export function memoryOf(standing: Standing): number {
  return MEMORY * (catchUpOf(standing) + 2 * standing.slack);
}

export function allowanceOf(standing: Standing): Allowance {
  const { limit, committed, planned, planLeft, slack, delay, lean } = standing;
  if (committed >= limit || planLeft <= 0) {
    const all = committed < limit ? Infinity : 0;
    return { usual: all, least: all, most: all, push: 0 };
  }
  const [ahead, chance, share] = [(committed - planned) / limit + REST_BEHIND, chanceOf(standing), planLeft / limit];
  // Spend may be behind only by what there is still time to make up.
  const slackBehind = Math.min(slack, share);
  const strayed = ahead - between(-slackBehind, slack, ahead);
  const gap = between(Math.min(0, strayed), Math.max(0, strayed), strayed - BAND * lean);
  const evenly = (limit - committed) / planLeft;
  const fastest = Math.max(evenly, 1 + MOST_HASTE + CATCH_UP * chance);
  const sooner = gap * Math.max(0, 1 / catchUpOf(standing) - 1 / share);
  const usual = between(Math.min(evenly, MOST_HASTE), fastest, evenly - sooner);
  const band = Math.max(2 * chance - BAND, delay);
  const leeway = (room: number): number => exp(TOLERANCE * between(-2, 1 + slack / band, 1 + room / band));
  return {
    usual,
    least: Math.min(fastest, usual / leeway(slackBehind + ahead)),
    most: Math.min(usual * leeway(slack - ahead), Math.max(fastest, evenly * leeway(slack + ahead))),
    push: between(-2, 2, gap / chance),
  };
}

/**
 * A minimum spends what is left faster than the plan would, so it runs ahead and then eases off, to end a little early.
 * Rates are still multiples of the plan's own.
 */
export function allowanceToReach(min: number, standing: Standing): Allowance {
  const [whole, haste] = [(standing.planned + standing.planLeft) * (1 - MIN_AHEAD / 2), 1 + 2 * MIN_AHEAD];
  const left = whole - standing.planned;
  const soFar = left > 0 ? min * (1 - exp(haste * ln(left / whole))) : min;
  const speed = left > 0 && soFar < min ? (haste * (min - soFar)) / left : 1;
  const { usual, least, most, push } = allowanceOf({ ...standing, limit: min, planned: soFar, planLeft: min - soFar });
  return { usual: speed * usual, least: speed * least, most: speed * most, push };
}

/** The most that a bid may be, where holds are released. It must fit even if the open bids, of `most` in all, go badly. */
export function roomToBid(limit: number, spent: number, likely: number, most: number, grain: number): number {
  const atRisk = Math.min(most, likely + MOST_DEVIATIONS * Math.sqrt(likely * grain));
  return Math.max(0, Math.floor((1 + 2 * BAND) * limit - spent - atRisk));
}

/** How far a target is met so far in a period, and the sum of the squares of the changes in that. A revision is no luck, so it makes the first null. Plain data. */
export type Surplus = [amount: number | null, variance: number];

export function noteSurplus(surplus: Surplus, amount: number): void {
  if (surplus[0] !== null) surplus[1] += (amount - surplus[0]) * (amount - surplus[0]);
  surplus[0] = amount;
}

/**
 * How fast a target may use up its surplus, with what is `toCome` from open grants, for each unit of time. A surplus is
 * spread over all the time that is left, and a shortfall is made up sooner.
 */
export function surplusRate([amount, variance]: Surplus, toCome: number, timeLeft: number, length: number): number {
  const spare = amount! + toCome - TARGET_MARGIN * Math.sqrt(variance);
  return spare / (spare < 0 ? Math.min(timeLeft, (LONGEST_CATCH_UP / 2) * length) : timeLeft);
}
