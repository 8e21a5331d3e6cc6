/** With several resources, the options are kept sparsely, and passed over once for each set of prices tried. */
import { BLOCK_LENGTH, GrowingArray } from '@paceline/buffers';
import type { Option } from '@paceline/schemas';
import { type Allocation, amountsIn, type Limits, slotCount } from './benchmarks.ts';
import { allocateBySlot, decompose, type Totals } from './decomposition.ts';
import type { OptionStore } from './option-store.ts';

/** Added to the shape of a round's last option. */
const LAST = 128;

/** An option takes 9 bytes, and each resource that it uses 5 more (9 if the block has a cost of 2^32 units). */
interface Block {
  rewards: Float64Array;
  /** How many resources each option uses, plus `LAST`. */
  shapes: Uint8Array;
  resources: Uint8Array;
  costs: Uint32Array | Float64Array;
}

/** Adds each round's best option at these prices to the totals. */
function addBest({ rewards, shapes, resources, costs }: Block, prices: Float64Array, totals: Totals): void {
  let earned = 0;
  let bestGain = 0;
  let bestReward = 0;
  let bestFrom = 0;
  let bestTo = 0;
  for (let option = 0, from = 0; option < rewards.length; option++) {
    const shape = shapes[option]!;
    const to = from + (shape & (LAST - 1));
    let gain = rewards[option]!;
    for (let use = from; use < to; use++) gain -= prices[resources[use]!]! * costs[use]!;
    if (gain > bestGain) {
      bestGain = gain;
      bestReward = rewards[option]!;
      bestFrom = from;
      bestTo = to;
    }
    from = to;
    if (shape < LAST || bestGain === 0) continue;
    earned += bestReward;
    for (let use = bestFrom; use < bestTo; use++) totals[1 + resources[use]!]! += costs[use]!;
    bestGain = 0;
  }
  totals[0]! += earned;
}

export class ManyResourceStore implements OptionStore {
  /** By slot. */
  private readonly blocks: Block[][] = [];
  private readonly rewards = new GrowingArray();
  private readonly shapes = new GrowingArray();
  private readonly resources = new GrowingArray();
  private readonly costs = new GrowingArray();
  private narrow = true;

  add(slot: number, options: readonly Option[]): void {
    if (slot >= this.blocks.length || this.rewards.length + this.costs.length >= BLOCK_LENGTH) this.seal();
    while (slot >= this.blocks.length) this.blocks.push([]);
    const first = this.shapes.length;
    for (const option of options) if (option.reward > 0) this.addOption(option);
    if (this.shapes.length > first) this.shapes.values[this.shapes.length - 1]! += LAST;
  }

  withinSlots(limits: Limits): number[] {
    this.seal();
    let guess: Float64Array | undefined;
    return Array.from({ length: slotCount(limits) }, (_, slot) => {
      if (!this.blocks[slot]?.length) return 0;
      const { value, prices } = decompose((at) => this.respond(slot, at), amountsIn(limits, slot), guess);
      guess = prices;
      return value;
    });
  }

  withinBudgets(limits: Limits): Allocation {
    this.seal();
    return allocateBySlot((slot, prices) => this.respond(slot, prices), slotCount(limits), limits.budgets);
  }

  private addOption({ reward, cost }: Option): void {
    const before = this.costs.length;
    for (let resource = 0; resource < cost.length; resource++) {
      const amount = cost[resource]!;
      if (amount === 0) continue;
      this.resources.push(resource);
      this.costs.push(amount);
      if (amount >>> 0 !== amount) this.narrow = false;
    }
    this.rewards.push(reward);
    this.shapes.push(this.costs.length - before);
  }

  private seal(): void {
    if (this.rewards.length === 0) return;
    this.blocks.at(-1)!.push({
      rewards: this.rewards.drain().slice(),
      shapes: new Uint8Array(this.shapes.drain()),
      resources: new Uint8Array(this.resources.drain()),
      costs: this.narrow ? new Uint32Array(this.costs.drain()) : this.costs.drain().slice(),
    });
    this.narrow = true;
  }

  private respond(slot: number, prices: Float64Array): Totals {
    const totals = new Float64Array(prices.length + 1);
    for (const block of this.blocks[slot] ?? []) addBest(block, prices, totals);
    return totals;
  }
}
