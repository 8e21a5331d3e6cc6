/**
 * How far spend swings and swings back. Chasing such bursts only shakes the price, so they are treated as chance: as if
 * spend came in larger payments. A trend or a single jump is no burst, since neighbouring stretches then mostly agree.
 */

/** Spend is compared with its allowance over stretches of this share of the budget. */
const STRETCH = 0.01;
/** The median is taken of the latest differences between neighbours, at most and at least this many. */
const MOST_SWINGS = 25;
const LEAST_SWINGS = 5;
/** Chance alone can look like this many times the usual swing. */
const BY_CHANCE = 2;
/** What is beyond that counts this many times, since a burst outlasts a stretch. */
const LASTING = 2;

export interface Bursts {
  /** The stretch under way: what was committed when it began, and what has been allowed since. */
  from: number;
  allowed: number;
  /** The latest allowance. */
  allowance: number;
  /** The stretch before it, as spend over its allowance. */
  last: number | null;
  /** The latest squared differences, and how many there have been. */
  swings: Float32Array;
  count: number;
  /** Their median: the size of a payment, as a share of the budget, that would make spend swing as much by chance. */
  swing: number;
}

export function newBursts(): Bursts {
  return { from: 0, allowed: 0, allowance: 0, last: null, swings: new Float32Array(MOST_SWINGS), count: 0, swing: 0 };
}

/** `elapsed` rounds have passed at the latest allowance. Where much is `unpaid`, a swing may be only its forecast's. */
export function watchBursts(bursts: Bursts, committed: number, unpaid: number, budget: number, elapsed: number): void {
  bursts.allowed += bursts.allowance * elapsed;
  if (budget === 0 || bursts.allowed <= STRETCH * budget) return;
  const { last, swings } = bursts;
  const ratio = (committed - bursts.from) / bursts.allowed;
  if (last !== null && unpaid < (STRETCH * budget) / 2)
    swings[bursts.count++ % MOST_SWINGS] = ((ratio - last) * (ratio - last) * bursts.allowed) / budget;
  const latest = swings.slice(0, bursts.count).sort();
  if (latest.length >= LEAST_SWINGS) bursts.swing = latest[latest.length >> 1]!;
  Object.assign(bursts, { from: committed, allowed: 0, last: ratio });
}

/** The grain that allows for bursts, where it would otherwise be `calm`. */
export function burstyGrain({ swing }: Bursts, calm: number, budget: number): number {
  return Math.max(calm, LASTING * (swing * budget - BY_CHANCE * calm));
}
