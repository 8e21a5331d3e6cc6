/**
 * When rewards rise, so do the bids at a price, and with late wins the cost of that shows only much later. The requests
 * show it at once. So as far as spend is a forecast, the price follows the size of rewards, and the bids stay as they were.
 */
import { exp, ln } from '../math.ts';

/** The size of rewards is an average over about this many requests. */
const MEMORY = 200;
/** A reward counts only as far as it raises its bid, or to this many times the average if that is more. */
const MOST_RATIO = 4;
/** The price follows in full once this share of the budget is unpaid. */
const FULL_AT = 0.02;

export interface RewardScale {
  requests: number;
  mean: number;
  /** How closely the factor follows the mean, from 0 to 1. */
  follows: number;
  /** The curve is kept in rewards and prices that are divided by this. */
  factor: number;
}

export function newRewardScale(): RewardScale {
  return { requests: 0, mean: 0, follows: 0, factor: 1 };
}

/** Wins may come in batches, so the peak counts, of which `kept` is left since the last call. */
export function noteUnpaid(scale: RewardScale, shareOfBudget: number, kept: number): void {
  scale.follows = Math.max(kept * scale.follows, Math.min(1, shareOfBudget / FULL_AT));
}

/** `capping` is the reward whose bid is `maxCost`. */
export function noteReward(scale: RewardScale, reward: number, capping: number): void {
  const { mean, follows } = scale;
  const young = ++scale.requests < MEMORY;
  scale.mean +=
    ((mean === 0 ? reward : Math.min(reward, Math.max(capping, MOST_RATIO * mean))) - mean) /
    Math.min(scale.requests, MEMORY);
  if (young || follows === 0 || mean === 0) return;
  scale.factor = Math.max(1e-30, Math.min(1e30, scale.factor * exp(follows * ln(scale.mean / mean))));
}
