/**
 * Bids that are made to find out what wins. Small bids on every request may all be too low, and then teach nothing.
 * So a stake goes on fewer, higher ones: each doubling of the bid gets the same share of it, up to `maxCost`.
 */
import { ln } from '../math.ts';

/** The lowest is this many times a round's allowance, since a bid pays less than itself and often loses. */
const LOWEST_BID = 4;
/** Multiples of these fill [0, 1) evenly, and keep step neither with each other nor with those that margin.ts uses. */
const SILVER = 0.41421356237309515;
const BRONZE = 0.3027756377319946;

/** The bid to try on a round, if any, such that bids come to `stake` a round. */
export function trialBid(round: number, stake: number, allowance: number, maxCost: number): number | null {
  const lowest = Math.min(maxCost, Math.max(2, LOWEST_BID * allowance));
  const turn = (round + 1) * SILVER;
  const bid = stake / (1 + ln(maxCost / lowest)) / (turn - Math.floor(turn));
  return bid >= lowest ? Math.min(bid, maxCost) : null;
}

/** Picks a share of the rounds, evenly, and without regard to which have a trial bid. */
export function isTrusted(round: number, share: number): boolean {
  const turn = round * BRONZE;
  return turn - Math.floor(turn) < share;
}
