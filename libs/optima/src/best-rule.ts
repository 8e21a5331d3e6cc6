/**
 * `rule`, for a first-price auction: what the log would have given the best rule from reward to bid, which knows how
 * the prices to beat are distributed but not which comes when. At a price λ it bids to maximise
 * (reward − λ·bid) × chance, and λ is the one at which it just spends the budget.
 */
import { GrowingArray } from '@paceline/buffers';
import { LIMITS } from '@paceline/campaign';
import { shade, shadingAmong } from '@paceline/learners';
import { zeros } from './benchmarks.ts';

/** Enough halvings of a price's logarithm to pin it to nine digits from any start. */
const BISECTIONS = 40;

/** A bid wins when it is above the price to beat, so the bids worth making are a unit above some price. */
function chancesOf(prices: Float64Array, maxCost: number): [bid: number, chance: number][] {
  const chances: [number, number][] = [];
  prices.sort().forEach((price, index) => {
    if (price < maxCost && prices[index + 1] !== price) chances.push([price + 1, (index + 1) / prices.length]);
  });
  return chances;
}

export class AuctionLog {
  private readonly slots = new GrowingArray();
  private readonly rewards = new GrowingArray();
  private readonly prices = new GrowingArray();

  add(slot: number, reward: number, price: number): void {
    this.slots.push(slot);
    this.rewards.push(reward);
    this.prices.push(price);
  }

  /** The reward in each slot. It mixes the rules just either side of the price, so as to spend the budget exactly. */
  bestRule(budget: number, maxCost: number, slotCount: number): number[] {
    const [{ values: rewards, length }, slots, prices] = [this.rewards, this.slots.values, this.prices.values];
    const shading = shadingAmong(chancesOf(prices.slice(0, length), maxCost));
    function play(price: number): { earned: number[]; spent: number } {
      const run = { earned: zeros(slotCount), spent: 0 };
      for (let round = 0; round < length; round++) {
        const bid = shade(shading, rewards[round]! / price);
        if (bid <= prices[round]!) continue;
        run.earned[slots[round]!]! += rewards[round]!;
        run.spent += bid;
      }
      return run;
    }
    let [low, high] = [Number.MIN_VALUE, 2 * LIMITS.reward];
    let [lavish, frugal] = [play(low), play(high)];
    if (lavish.spent <= budget) return lavish.earned;
    for (let turn = 0; turn < BISECTIONS; turn++) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      const run = play(middle);
      if (run.spent > budget) [low, lavish] = [middle, run];
      else [high, frugal] = [middle, run];
    }
    const share = (budget - frugal.spent) / (lavish.spent - frugal.spent);
    return frugal.earned.map((reward, slot) => reward + share * (lavish.earned[slot]! - reward));
  }
}
