/**
 * Bids that are made to find out what wins. Small bids on every request may all be too low, and then teach nothing.
 * So a stake goes on fewer, higher ones: each doubling of the bid gets the same share of it, up to `maxCost`.
 */
import type { Settings } from '@paceline/schemas';
import { ln } from '../math.ts';
import { keptAfter } from './fading.ts';
import type { Grants } from './grants.ts';
import { prohibitivePrice } from './opening.ts';

/** While it is not known what silence means, only trial bids are made once silent ones pass this share of the budget. */
const BLIND_SHARE = 0.01;
/** They add up to this multiple of the allowance. They count in full, so the allowance falls if that runs ahead. */
const BLIND_STAKE = 1.5;
/**
 * A long silence may be a stall, or a market in which the price wins nothing. Trial bids for this share of the
 * allowance tell which. They begin once it has lasted for this many usual payments, and this many recent silences.
 */
const QUIET_STAKE = 0.15;
const QUIET_PAYMENTS = 5;
const QUIET_SILENCES = 2;
/** The longest silence is forgotten over this many times its length. */
const SILENCE_MEMORY = 8;
/** The lowest is this many times a round's allowance, since a bid pays less than itself and often loses. */
const LOWEST_BID = 4;
/** Multiples of these fill [0, 1) evenly, and keep step neither with each other nor with those that margin.ts uses. */
const SILVER = 0.41421356237309515;
const BRONZE = 0.3027756377319946;

export interface Trials {
  /** The rounds since a bid last became evidence, and the most that this has lately been. */
  silence: number;
  longestSilence: number;
  /** From the latest goal that had an allowance, for each request worth a bid. */
  allowance: number;
  usualPayment: number;
}

export function newTrials(): Trials {
  return { silence: 0, longestSilence: 0, allowance: 0, usualPayment: 0 };
}

/** A bid has become evidence. */
export function breakSilence(trials: Trials): void {
  const kept = keptAfter(trials.silence, SILENCE_MEMORY * trials.longestSilence + 1);
  trials.longestSilence = Math.max(trials.silence, kept * trials.longestSilence);
  trials.silence = 0;
}

/** The bid to try on a round, if any, such that bids come to `stake` a round. */
function trialBid(round: number, stake: number, allowance: number, maxCost: number): number | null {
  const lowest = Math.min(maxCost, Math.max(2, LOWEST_BID * allowance));
  const turn = (round + 1) * SILVER;
  const bid = stake / (1 + ln(maxCost / lowest)) / (turn - Math.floor(turn));
  return bid >= lowest ? Math.min(bid, maxCost) : null;
}

/** Picks a share of the rounds, evenly, and without regard to which have a trial bid. */
function isTrusted(round: number, share: number): boolean {
  const turn = round * BRONZE;
  return turn - Math.floor(turn) < share;
}

/** The price to publish after a round in place of `price`, if any. `priceOfBid` is the one at which an average request gets a bid. */
export function trialPrice(
  { allowance, silence, longestSilence, usualPayment }: Trials,
  grants: Grants,
  settings: Settings,
  round: number,
  price: number | null,
  priceOfBid: (bid: number) => number,
): number | null {
  if (allowance === 0) return null;
  const { budget, maxCost } = settings.resources[0]!;
  if (grants.atStake(0) > BLIND_SHARE * budget && !isTrusted(round, grants.trust)) {
    const bid = trialBid(round, BLIND_STAKE * allowance, allowance, maxCost);
    return bid === null ? prohibitivePrice(settings) : priceOfBid(bid);
  }
  const quiet = silence > Math.max(QUIET_SILENCES * longestSilence, (QUIET_PAYMENTS * usualPayment) / allowance);
  const bid = quiet ? trialBid(round, QUIET_STAKE * allowance, allowance, maxCost) : null;
  return bid !== null && priceOfBid(bid) < price! ? priceOfBid(bid) : null;
}
