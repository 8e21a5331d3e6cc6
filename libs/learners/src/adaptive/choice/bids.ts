/** Bids what a win is worth at second price, and at first price what the market's ladder says is best. */
import { draw, drawKey } from '@paceline/hashing';
import type { PriceUpdate, Settings, Trial } from '@paceline/schemas';
import type { Offer, Ranking } from '../../learner.ts';
import { evenDraw, exp, ln } from '../../math.ts';
import { bestBid, prohibitivePrice, wantBid, worthOf } from '../../ranking.ts';
import { JITTER, JITTER_SHARE } from '../constants.ts';
import { ladderFor } from '../forecast/ladders.ts';
import { shade } from '../forecast/win-curve.ts';

/** Spreads a stake for each request over a few bids, so that each doubling of the bid gets the same share of it. */
function trialBid({ stake, lowest, highest }: Trial, round: number): number {
  const bid = stake / (1 + ln(highest / lowest)) / evenDraw(round, 2);
  return bid >= lowest ? Math.round(Math.min(bid, highest)) : 0;
}

/** Now and then a bid is a little more or less. Otherwise only the bids in use would be known. */
function shadedBid({ candidates, conditions, ladders, round }: Offer, settings: Settings, worth: number): number {
  const best = shade(ladderFor(ladders, settings, conditions, candidates[0]!.reward!), worth);
  const turn = draw(drawKey(settings.seed, 'jitter'), round) / JITTER_SHARE;
  const bid = turn < 1 ? Math.round(best * exp(JITTER * (2 * turn - 1))) : best;
  return Math.min(Math.floor(worth), Math.max(bid, conditions?.floor ?? 0));
}

export function chooseBid(
  offer: Offer,
  settings: Settings,
  { trial, room }: Pick<PriceUpdate, 'trial' | 'room'>,
): Ranking {
  const { candidates, prices, conditions, round } = offer;
  const { reward, toll, cost } = candidates[0]!;
  if (room[0]! < cost[0]!) candidates[0]!.cost = room;
  const worth = worthOf(candidates[0]!, prices[0]!);
  const isSpent = toll?.some((each, i) => each > 0 && each + (prices[i] ?? 0) >= prohibitivePrice(settings));
  const tried = trial && reward! > 0 && !isSpent ? trialBid(trial, round) : 0;
  if (tried > worth) return wantBid(offer, tried);
  if ((conditions ?? settings).firstPrice) return wantBid(offer, shadedBid(offer, settings, worth));
  // A bid is rounded up to a unit, and may have to pay it.
  return worth >= Math.max(1, conditions?.floor ?? 0) ? bestBid(offer) : wantBid(offer, 0);
}
