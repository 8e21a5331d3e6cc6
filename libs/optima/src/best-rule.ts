/**
 * `rule`, for a first-price auction: what the log would have given the best rule from reward to bid, which knows how
 * the prices to beat are distributed but not which comes when. At a price λ it bids to maximise
 * (reward − λ·bid) × chance, and λ is the least at which it keeps within the budget and any cost per reward.
 * It raises a bid to its floor if a win is still worth that, and does not lower one in a second-price round.
 */
import { GrowingArray } from '@paceline/buffers';
import { LIMITS } from '@paceline/campaign';
import { shade, shadingAmong } from '@paceline/learners';
import type { Conditions } from '@paceline/schemas';
import { zeros } from './benchmarks.ts';
import type { AimRow } from './joint/aim-rows.ts';
import { Unmet } from './proof.ts';

/** Enough halvings of a price's logarithm to pin it to nine digits from any start. */
const BISECTIONS = 40;
const ROUNDING = 1e-9;
/** A second-price round stores its floor as −1 − floor, so that the sign tells the kind. The same sum reads it back. */
const secondPriced = (floor: number): number => -1 - floor;

interface Run {
  earned: number[];
  reward: number;
  spent: number;
}

/** A bid wins when it is above the price to beat, so the bids worth making are a unit above some price. */
function chancesOf(prices: Float64Array, maxCost: number): [bid: number, chance: number][] {
  const chances: [number, number][] = [];
  prices.sort().forEach((price, index) => {
    if (price < maxCost && prices[index + 1] !== price) chances.push([price + 1, (index + 1) / prices.length]);
  });
  return chances;
}

const excessOf = ({ reward, spent }: Run, { perUnit, perReward, limit }: AimRow): number =>
  perUnit * spent + perReward * reward - limit;

export class AuctionLog {
  private readonly slots = new GrowingArray();
  private readonly rewards = new GrowingArray();
  private readonly prices = new GrowingArray();
  private readonly floors = new GrowingArray();

  add(slot: number, reward: number, price: number, conditions: Conditions | null): void {
    const { floor = 0, firstPrice = true } = conditions ?? {};
    this.slots.push(slot);
    this.rewards.push(reward);
    this.prices.push(price);
    this.floors.push(firstPrice ? floor : secondPriced(floor));
  }

  /** The reward in each slot. It mixes the rules just either side of the price, so as to meet the limit exactly. */
  bestRule(budget: number, maxCost: number, slotCount: number, aims: readonly AimRow[]): number[] {
    const [{ values: rewards, length }, slots, prices] = [this.rewards, this.slots.values, this.prices.values];
    const floors = this.floors.values;
    const shading = shadingAmong(chancesOf(prices.slice(0, length), maxCost));
    function play(price: number): Run {
      const run = { earned: zeros(slotCount), reward: 0, spent: 0 };
      for (let round = 0; round < length; round++) {
        const [worth, paysBid] = [rewards[round]! / price, floors[round]! >= 0];
        const floor = paysBid ? floors[round]! : secondPriced(floors[round]!);
        const bid = paysBid ? Math.max(floor, shade(shading, worth)) : Math.min(maxCost, worth);
        if (bid <= prices[round]! || floor > Math.min(maxCost, worth)) continue;
        run.earned[slots[round]!]! += rewards[round]!;
        run.reward += rewards[round]!;
        run.spent += paysBid ? bid : prices[round]!;
      }
      return run;
    }
    const within = { resource: 0, perUnit: 1, perReward: 0, limit: budget, scale: budget };
    const ceilings = [within, ...aims.filter(({ perUnit }) => perUnit > 0)];
    const isOver = (run: Run): boolean => ceilings.some((row) => excessOf(run, row) > 0);
    let [low, high] = [Number.MIN_VALUE, 2 * LIMITS.reward];
    let [lavish, frugal] = [play(low), play(high)];
    if (isOver(frugal)) throw new Unmet('the best rule does not meet');
    for (let turn = 0; turn < BISECTIONS && isOver(lavish); turn++) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      const run = play(middle);
      if (isOver(run)) [low, lavish] = [middle, run];
      else [high, frugal] = [middle, run];
    }
    const shareFor = (row: AimRow): number =>
      excessOf(lavish, row) > 0 ? excessOf(frugal, row) / (excessOf(frugal, row) - excessOf(lavish, row)) : 1;
    const share = Math.min(...ceilings.map(shareFor));
    const mixed = (less: number, more: number): number => (share === 1 ? more : less + share * (more - less));
    if (aims.some((row) => mixed(excessOf(frugal, row), excessOf(lavish, row)) > ROUNDING * row.scale))
      throw new Unmet('the best rule does not meet');
    return frugal.earned.map((reward, slot) => mixed(reward, lavish.earned[slot]!));
  }
}
