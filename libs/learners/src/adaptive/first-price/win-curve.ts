/**
 * The chance that a bid wins, from wins and losses alone. Bids are counted on a logarithmic grid, and neighbours are
 * pooled until the chance rises with the bid (centred isotonic regression: Oron and Flournoy, 2017). Between the pools
 * it is interpolated, from no chance at zero to certainty at the highest bid allowed, so bids that have not been tried look worth a try.
 */
import type { Shading as BandShading } from '@paceline/schemas';
import { exp, ln } from '../../math.ts';

/** Neighbouring bids differ by this in their logarithm, or by one unit if that is more. */
const LEVEL_WIDTH = 0.02;
/** Where no bid was made, every so many levels is considered, down to this many below the lowest pool. */
const UNTRIED_STEP = 8;
const UNTRIED_LEVELS = 640;
/** A pool takes in its neighbour until it has this many bids. */
const LEAST_POOL = 16;
/** A level that has faded to less than this many bids is dropped. */
const LEAST_BIDS = 0.01;

export type Shading = Omit<BandShading, 'band'>;

/** By level, fading counts. */
export type Tallies = Map<number, [bids: number, wins: number]>;

/** Chances at some bids, both rising. */
export interface WinCurve {
  bids: number[];
  chances: number[];
}

export const levelOfBid = (bid: number): number => Math.round(ln(bid) / LEVEL_WIDTH);
export const bidAt = (level: number): number => Math.max(1, Math.round(exp(level * LEVEL_WIDTH)));

export function tally(tallies: Tallies, level: number, bids: number, wins: number): void {
  const [before, won] = tallies.get(level) ?? [0, 0];
  tallies.set(level, [before + bids, won + wins]);
}

export function fadeTallies(tallies: Tallies, kept: number): void {
  for (const [level, counts] of tallies) {
    if (Math.max((counts[0] *= kept), (counts[1] *= kept)) < LEAST_BIDS) tallies.delete(level);
  }
}

/** A win may be heard before its bid counts in full. */
export function fitCurve(tallies: Tallies, most: number): WinCurve {
  const pools: { bids: number; wins: number; sum: number }[] = [];
  for (const [level, [counted, wins]] of [...tallies].sort(([a], [b]) => a - b)) {
    const bids = Math.max(counted, wins);
    const pool = { bids, wins, sum: bids * bidAt(level) };
    for (
      let last;
      (last = pools.at(-1)) && (last.bids < LEAST_POOL || last.wins * pool.bids >= pool.wins * last.bids);
      pools.pop()
    ) {
      [pool.bids, pool.wins, pool.sum] = [pool.bids + last.bids, pool.wins + last.wins, pool.sum + last.sum];
    }
    if (pool.bids > 0) pools.push(pool);
  }
  const curve = {
    bids: [0, ...pools.map(({ sum, bids }) => sum / bids)],
    chances: [0, ...pools.map(({ wins, bids }) => wins / bids)],
  };
  if (curve.bids.at(-1)! >= most * (1 - LEVEL_WIDTH) && curve.chances.at(-1)! > 0) return curve;
  return { bids: [...curve.bids, Math.max(most, curve.bids.at(-1)! + 1)], chances: [...curve.chances, 1] };
}

/** How many of some rising numbers are not above a value. */
export function countUpTo(rising: readonly number[], value: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle]! <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function chanceOf({ bids, chances }: WinCurve, bid: number): number {
  const next = countUpTo(bids, bid);
  if (next === bids.length) return chances.at(-1)!;
  const [from, to] = [bids[next - 1]!, bids[next]!];
  const share = from > 0 ? ln(bid / from) / ln(to / from) : bid / to;
  return chances[next - 1]! + share * (chances[next]! - chances[next - 1]!);
}

/** Of some bids in order, those that maximise (worth − bid) × chance for some worth: the lower hull of spend against chance. */
export function shadingAmong(chances: Iterable<[bid: number, chance: number]>): Shading {
  const hull = [{ bid: 0, chance: 0, worth: 0 }];
  for (const [bid, chance] of chances) {
    if (chance <= hull.at(-1)!.chance) continue;
    const worthAfter = (last: (typeof hull)[number]): number =>
      (bid * chance - last.bid * last.chance) / (chance - last.chance);
    while (hull.length > 1 && worthAfter(hull.at(-1)!) <= hull.at(-1)!.worth) hull.pop();
    hull.push({ bid, chance, worth: worthAfter(hull.at(-1)!) });
  }
  return { bids: hull.slice(1).map(({ bid }) => bid), worths: hull.slice(1).map(({ worth }) => worth) };
}

export function shadingOf(curve: WinCurve, most: number): Shading {
  const bottom = Math.max(0, levelOfBid(Math.max(1, curve.bids[1]!)) - UNTRIED_LEVELS);
  const length = Math.max(0, (levelOfBid(most) - bottom) / UNTRIED_STEP);
  const untried = Array.from({ length }, (_, step) => bidAt(bottom + step * UNTRIED_STEP));
  const bids = [...untried, ...curve.bids.map(Math.round), most].filter((bid) => bid <= most).sort((a, b) => a - b);
  return shadingAmong(bids.map((bid) => [bid, chanceOf(curve, bid)]));
}

/** The best bid for a win of this worth, or 0 for none. */
export function shade({ bids, worths }: Shading, worth: number): number {
  return bids[countUpTo(worths, worth) - 1] ?? 0;
}
