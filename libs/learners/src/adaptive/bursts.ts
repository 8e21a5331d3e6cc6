/**
 * How far spend swings and swings back. Chasing such bursts only shakes the price, so they are treated as chance: as if
 * spend came in larger payments. A trend or a single jump is no burst, since neighbouring stretches then mostly agree.
 */

/** Spend is compared with its allowance over stretches of this share of the budget. */
const STRETCH = 0.01;
/** The median is taken of the latest differences between neighbours, at most and at least this many. */
const MOST_SWINGS = 31;
const LEAST_SWINGS = 5;
/** Smooth traffic swings by this much too. What is beyond it counts this many times, since a burst outlasts a stretch. */
const USUAL_SWING = 0.0002;
const LASTING = 2;

export interface Bursts {
  /** The stretch under way: what was committed when it began, and what has been allowed since. */
  from: number;
  allowed: number;
  /** The latest allowance. */
  allowance: number;
  /** The stretch before it, as spend over its allowance. */
  last: number | null;
  swings: number[];
  /** The size of a payment, as a share of the budget, that would make spend swing as much by chance. */
  grain: number;
}

export function newBursts(): Bursts {
  return { from: 0, allowed: 0, allowance: 0, last: null, swings: [], grain: 0 };
}

/** `elapsed` rounds have passed at the latest allowance. */
export function watchBursts(bursts: Bursts, committed: number, budget: number, elapsed: number): void {
  bursts.allowed += bursts.allowance * elapsed;
  if (budget === 0 || bursts.allowed <= STRETCH * budget) return;
  const { last, swings } = bursts;
  const ratio = (committed - bursts.from) / bursts.allowed;
  if (last !== null && swings.push(((ratio - last) * (ratio - last) * bursts.allowed) / budget) > MOST_SWINGS)
    swings.shift();
  if (swings.length >= LEAST_SWINGS)
    bursts.grain = LASTING * Math.max(0, swings.toSorted((a, b) => a - b)[swings.length >> 1]! - USUAL_SWING);
  Object.assign(bursts, { from: committed, allowed: 0, last: ratio });
}
