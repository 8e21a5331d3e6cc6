/**
 * With one resource, the best choices are a fractional knapsack. Each round becomes the steps along the upper hull
 * of its options, and a weighted quickselect finds the reward per unit at which the money runs out, in linear time.
 */
import { BLOCK_LENGTH, GrowingArray } from '@paceline/buffers';
import type { Option } from '@paceline/schemas';
import { type Allocation, type Limits, slotCount, zeros } from './benchmarks.ts';
import type { OptionStore } from './option-store.ts';
import { meet, PROOF_GAP, Unsolved } from './proof.ts';

/** Pairs of reward per unit and cost, of which those from `low` to `high` are still undecided. */
interface Span {
  slot: number;
  steps: Float64Array;
  low: number;
  high: number;
}

/** A span's steps above a price come first, then those at it, from `tiedFrom`, then those below, from `belowFrom`. */
interface Split {
  tiedFrom: number;
  belowFrom: number;
  aboveReward: number;
  aboveCost: number;
  tiedCost: number;
}

/** Moves a step to an index, and the one there to its place. */
function swap(steps: Float64Array, a: number, b: number): void {
  const rate = steps[a]!;
  const cost = steps[a + 1]!;
  steps[a] = steps[b]!;
  steps[a + 1] = steps[b + 1]!;
  steps[b] = rate;
  steps[b + 1] = cost;
}

function split({ steps, low, high }: Span, price: number): Split {
  const found = { tiedFrom: low, belowFrom: low, aboveReward: 0, aboveCost: 0, tiedCost: 0 };
  for (let at = low; at < high; at += 2) {
    const rate = steps[at]!;
    if (rate < price) continue;
    const cost = steps[at + 1]!;
    swap(steps, at, found.belowFrom);
    if (rate > price) {
      found.aboveReward += rate * cost;
      found.aboveCost += cost;
      swap(steps, found.belowFrom, found.tiedFrom);
      found.tiedFrom += 2;
    } else found.tiedCost += cost;
    found.belowFrom += 2;
  }
  return found;
}

/** The median rate of a few steps from across the spans, which keeps sorted logs from taking quadratic time. */
function pivotOf(spans: readonly Span[]): number {
  const rates = [0.07, 0.19, 0.31, 0.43, 0.53, 0.61, 0.73, 0.83, 0.97].map((share) => {
    const { steps, low, high } = spans[Math.floor(share * spans.length)]!;
    return steps[low + 2 * Math.floor((((share * spans.length) % 1) * (high - low)) / 2)]!;
  });
  return rates.sort((a, b) => a - b)[4]!;
}

type Buy = (slot: number, reward: number, cost: number) => void;

/** Buys the best steps up to the limit, tells `buy` of each lot, and gives the price of the last. */
function select(all: Span[], limit: number, buy: Buy): number {
  let left = limit;
  let price = 0;
  for (let spans = all; spans.length > 0; spans = spans.filter(({ low, high }) => low < high)) {
    const pivot = pivotOf(spans);
    const splits = spans.map((span) => split(span, pivot));
    const above = splits.reduce((sum, { aboveCost }) => sum + aboveCost, 0);
    const tied = splits.reduce((sum, { tiedCost }) => sum + tiedCost, 0);
    if (above > left) {
      // Summed in another order, the steps above may turn out just to fit. This is then their price.
      price = pivot;
      spans.forEach((span, k) => (span.high = splits[k]!.tiedFrom));
      continue;
    }
    const share = Math.min(1, (left - above) / tied);
    splits.forEach(({ aboveReward, aboveCost, tiedCost, belowFrom }, k) => {
      buy(spans[k]!.slot, aboveReward + share * tiedCost * pivot, aboveCost + share * tiedCost);
      spans[k]!.low = belowFrom;
    });
    left -= above + tied;
    if (left > 0) continue;
    price = pivot;
    break;
  }
  return limit > 0 ? price : Infinity;
}

/** The most that the steps can earn within the limit, by what they gain over a price. */
function boundAt(spans: readonly Span[], limit: number, price: number): number {
  let bound = limit > 0 ? price * limit : 0;
  for (const { steps } of spans) {
    for (let at = 0; at < steps.length; at += 2) if (steps[at]! > price) bound += (steps[at]! - price) * steps[at + 1]!;
  }
  return bound;
}

/** `select`, with its proof. */
function fill(spans: Span[], limit: number, buy: Buy): number {
  let [earned, spent] = [0, 0];
  const price = select(spans, limit, (slot, reward, cost) => {
    earned += reward;
    spent += cost;
    buy(slot, reward, cost);
  });
  const fits = spent <= limit * (1 + PROOF_GAP);
  const bounds = { lower: fits ? earned : 0, upper: boundAt(spans, limit, price) };
  if (!fits || !meet(bounds)) throw new Unsolved(bounds);
  return price;
}

export class OneResourceStore implements OptionStore {
  /** By slot: the reward that costs nothing, and blocks of steps. */
  private readonly slots: { free: number; blocks: Float64Array[] }[] = [];
  private readonly open = new GrowingArray();

  add(slot: number, options: readonly Option[]): void {
    if (slot >= this.slots.length || this.open.length >= BLOCK_LENGTH) this.seal();
    while (slot >= this.slots.length) this.slots.push({ free: 0, blocks: [] });
    let reward = 0;
    for (const option of options) if (option.cost[0] === 0) reward = Math.max(reward, option.reward);
    this.slots[slot]!.free += reward;
    for (let cost = 0; ;) {
      let next: Option | undefined;
      let steepest = 0;
      for (const option of options) {
        const rate = option.cost[0]! > cost ? (option.reward - reward) / (option.cost[0]! - cost) : 0;
        if (rate <= steepest) continue;
        next = option;
        steepest = rate;
      }
      if (!next) return;
      this.open.push(steepest);
      this.open.push(next.cost[0]! - cost);
      reward = next.reward;
      cost = next.cost[0]!;
    }
  }

  withinSlots(limits: Limits): number[] {
    const rewards = this.freeRewards(limits);
    limits.amounts[0]!.forEach((amount, slot) =>
      fill(this.spansOf(slot), amount, (_, gain) => (rewards[slot]! += gain)),
    );
    return rewards;
  }

  withinBudgets(limits: Limits): Allocation {
    const rewards = this.freeRewards(limits);
    const spend = zeros(rewards.length);
    const spans = rewards.flatMap((_, slot) => this.spansOf(slot));
    const price = fill(spans, limits.budgets[0]!, (slot, reward, cost) => {
      rewards[slot]! += reward;
      spend[slot]! += cost;
    });
    return { prices: [price], rewards, spend: [spend] };
  }

  private seal(): void {
    if (this.open.length > 0) this.slots.at(-1)!.blocks.push(this.open.drain().slice());
  }

  private freeRewards(limits: Limits): number[] {
    return Array.from({ length: slotCount(limits) }, (_, slot) => this.slots[slot]?.free ?? 0);
  }

  private spansOf(slot: number): Span[] {
    this.seal();
    return (this.slots[slot]?.blocks ?? []).map((steps) => ({ slot, steps, low: 0, high: steps.length }));
  }
}
