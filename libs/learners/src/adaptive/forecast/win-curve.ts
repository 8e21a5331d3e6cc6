/**
 * The chance that a first-price bid wins, from wins and losses alone. Neighbouring bids are pooled until the chance rises
 * with the bid (centred isotonic regression: Oron and Flournoy, 2017). Between the pools it is interpolated, from no chance
 * at zero to certainty at the highest bid allowed, so bids that have not been tried look worth a try.
 */
import type { Ladder } from '@paceline/schemas';
import { countUpTo, exp, ln } from '../../math.ts';
import { IMAGINED, LEAST_POOL, LEVEL_WIDTH, REACH, RUNG_LEVELS } from '../constants.ts';

/** Fading sums, by the level of a bid. At second price a win is at the level of its cost. */
export type Tallies = Map<number, [bids: number, wins: number, paid: number]>;

export type Shading = Pick<Ladder, 'bids' | 'worths' | 'chances'>;

/** Chances at some bids, both rising. */
type WinCurve = Pick<Ladder, 'bids' | 'chances'>;

export const levelOf = (units: number): number => Math.round(ln(Math.max(1, units)) / LEVEL_WIDTH);
export const bidAt = (level: number): number => Math.max(1, Math.round(exp(level * LEVEL_WIDTH)));

export function tally(tallies: Tallies, level: number, bids: number, wins: number, paid: number): void {
  const sums = tallies.get(level);
  if (sums) [sums[0], sums[1], sums[2]] = [sums[0] + bids, sums[1] + wins, sums[2] + paid];
  else tallies.set(level, [bids, wins, paid]);
}

/**
 * A win may be heard before its bid counts in full. Under the lowest bid that has won, a share of a win is imagined
 * among the bids that were as high or higher, so the chance falls as fast as those have lost.
 */
function fitCurve(tallies: Tallies, most: number): WinCurve {
  const pools: { bids: number; wins: number; sum: number }[] = [];
  const lost: [bid: number, bids: number][] = [];
  for (const [level, [counted, wins]] of [...tallies].sort(([a], [b]) => a - b)) {
    if (wins === 0 && pools.length === 0) {
      lost.push([bidAt(level), counted]);
      continue;
    }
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
  const points = pools.map(({ sum, bids, wins }): [number, number] => [sum / bids, wins / bids]);
  const [top = 0, chance = 1] = points.at(-1) ?? [];
  if (top < most) points.push([most, Math.min(1, (chance * most) / top)]);
  let odds = 1 / points[0]![1];
  for (const [bid, bids] of lost.reverse()) points.unshift([bid, 1 / (odds += bids / IMAGINED)]);
  return { bids: [0, ...points.map(([bid]) => bid)], chances: [0, ...points.map(([, each]) => each)] };
}

function chanceOf({ bids, chances }: WinCurve, bid: number): number {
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
  const column = (name: keyof (typeof hull)[number]): number[] => hull.slice(1).map((rung) => rung[name]);
  return { bids: column('bid'), worths: column('worth'), chances: column('chance') };
}

/** The best bid for a win of this worth, or 0 for none. */
export function shade({ bids, worths }: Shading, worth: number): number {
  return bids[countUpTo(worths, worth) - 1] ?? 0;
}

export function firstPriceLadder(tallies: Tallies, most: number): Omit<Ladder, 'band'> {
  const curve = fitCurve(tallies, most);
  const bottom = Math.max(0, levelOf(curve.bids[1]!) - REACH);
  const length = Math.max(0, (levelOf(most) - bottom) / RUNG_LEVELS);
  const untried = Array.from({ length }, (_, step) => bidAt(bottom + step * RUNG_LEVELS));
  const tried = [...untried, ...curve.bids.map(Math.round), most].filter((bid) => bid <= most).sort((a, b) => a - b);
  const shading = shadingAmong(tried.map((bid) => [bid, chanceOf(curve, bid)]));
  return { ...shading, spends: shading.bids.map((bid, rung) => bid * shading.chances[rung]!) };
}
