/** What bids are forecast to win and to cost. The dual fits the ladders, and sends them to the primal. */
import type { Conditions, Ladder, Settings } from '@paceline/schemas';
import { exp, ln } from '../../math.ts';
import { BAND_WIDTH, IMAGINED, LEVEL_WIDTH, REACH, RUNG_LEVELS, STAKE } from '../constants.ts';
import { firstPriceLadder, levelOf, type Tallies } from './win-curve.ts';

/** By band. */
export type Ladders = Map<number, Ladder>;

/** Rewards this many bands apart share one. */
export const BANDS = 64;
/** A second-price bid is never shaded, so one ladder serves all its rewards. */
export const SECOND_PRICE = BANDS;

/**
 * Requests that are worth more often cost more to win. At first price one ladder for all would read that as high bids
 * winning little, and shade too far. So each band of rewards has its own.
 */
export function bandOf(settings: Settings, conditions: Pick<Conditions, 'firstPrice'> | null, reward: number): number {
  if (!(conditions ?? settings).firstPrice) return SECOND_PRICE;
  return reward > 0 ? ((Math.floor(ln(reward) / BAND_WIDTH) % BANDS) + BANDS) % BANDS : 0;
}

/** What may be put on one request while nothing is known. */
export function stakeOf({ resources, horizon }: Settings, resource = 0): number {
  return resources[resource]!.budget * Math.max(STAKE, 2 / horizon.rounds);
}

/**
 * A second-price win shows its price, and every bid above that price could have shown it. So each price's chance is its
 * wins over those bids. A share of a win is imagined at every price, which makes the ones that no bid has reached look dear.
 */
function secondPriceLadder(tallies: Tallies, most: number): Omit<Ladder, 'band'> {
  const ladder = { worths: [] as number[], bids: [] as number[], chances: [] as number[], spends: [] as number[] };
  const levels = [...tallies.keys()].sort((a, b) => a - b);
  let above = 0;
  for (const [bids] of tallies.values()) above += bids;
  const [top, imagined] = [levelOf(most), IMAGINED * RUNG_LEVELS * LEVEL_WIDTH];
  const bottom = Math.max(0, Math.min(top - REACH, (levels[0] ?? top) - RUNG_LEVELS));
  let [next, chance, spend] = [0, 0, 0];
  for (let from = bottom - (bottom % RUNG_LEVELS); from <= top && chance < 1; from += RUNG_LEVELS) {
    let [wins, paid] = [0, 0];
    const before = above;
    for (; levels[next]! < from + RUNG_LEVELS; next++) {
      const tally = tallies.get(levels[next]!)!;
      above = Math.max(0, above - tally[0]);
      wins += tally[1] / Math.max(tally[1], above + 4 * IMAGINED);
      paid += tally[2] / Math.max(tally[1], above + 4 * IMAGINED);
    }
    const unseen = imagined / ((before + above) / 2 + 4 * IMAGINED);
    const price = (paid + unseen * exp((from + RUNG_LEVELS / 2) * LEVEL_WIDTH)) / (wins + unseen);
    const worth = Math.max(1, wins > unseen ? paid / wins : price, ladder.worths.at(-1) ?? 0);
    const more = Math.min(wins + unseen, 1 - chance);
    ladder.worths.push(worth);
    ladder.bids.push(Math.min(most, Math.floor(worth * (1 + 1e-9)) + 1));
    ladder.chances.push((chance += more));
    ladder.spends.push((spend += more * price));
  }
  return ladder;
}

/** A first-price win pays all of a bid, however far above the market. So only a long drought lets one pass a small stake. */
export function highestTrialBid(settings: Settings, drought: number): number {
  return Math.min(settings.resources[0]!.maxCost, Math.ceil(Math.max(1, stakeOf(settings), drought / 4)));
}

/** At first price `highest` bounds a bid, and `markup` multiplies what each is forecast to cost. */
export function fitLadder(settings: Settings, band: number, tallies: Tallies, highest: number, markup: number): Ladder {
  const { maxCost } = settings.resources[0]!;
  if (band === SECOND_PRICE) return { band, ...secondPriceLadder(tallies, maxCost) };
  const ladder = firstPriceLadder(tallies, Math.min(maxCost, highest));
  return { band, ...ladder, spends: ladder.spends.map((spend) => markup * spend) };
}

/** The one that no evidence gives. */
export function untriedLadder(settings: Settings, band: number): Ladder {
  return fitLadder(settings, band, new Map(), highestTrialBid(settings, 0), 1);
}

/** Until a band has a ladder, it gets the untried one. */
export function ladderFor(ladders: Ladders, settings: Settings, conditions: Conditions | null, reward: number): Ladder {
  const band = bandOf(settings, conditions, reward);
  let ladder = ladders.get(band);
  if (!ladder) ladders.set(band, (ladder = untriedLadder(settings, band)));
  return ladder;
}
