/** Gathers the means of each action: the true ones while every option states them, and each slot's averages. */
import { GrowingArray } from '@paceline/buffers';
import type { Option } from '@paceline/schemas';
import { zeros } from './benchmarks.ts';
import { MeanTable } from './mean-table.ts';

/** A log with more names than this has an action for each request rather than actions to mix. */
export const MAX_ACTIONS = 10_000;

export class Means {
  private readonly numbers = new Map<string, number>();
  /** By slot. The sums are the reward, then the costs, by action number. */
  private readonly slots: { rounds: number; sums: Map<number, number[]> }[] = [];
  private readonly rows = new GrowingArray();
  private stated: MeanTable | null;
  private anyOption = false;

  constructor(private readonly resources: number) {
    this.stated = new MeanTable(resources);
  }

  get areExact(): boolean {
    return this.anyOption && this.stated !== null;
  }

  get haveTooManyActions(): boolean {
    return this.numbers.size > MAX_ACTIONS;
  }

  add(slot: number, options: readonly Option[]): void {
    if (this.haveTooManyActions) return;
    while (slot >= this.slots.length) this.slots.push({ rounds: 0, sums: new Map() });
    const current = this.slots[slot]!;
    current.rounds++;
    this.rows.length = 0;
    for (const { action, reward, cost, mean } of options) {
      const number = this.numberOf(action);
      let sums = current.sums.get(number);
      if (!sums) current.sums.set(number, (sums = zeros(this.resources + 1)));
      sums[0]! += reward;
      for (let i = 0; i < cost.length; i++) sums[1 + i]! += cost[i]!;
      this.anyOption = true;
      if (!mean) this.stated = null;
      else if (this.stated) this.addRow(number, mean.reward, mean.cost);
    }
    this.stated?.add(slot, 1, this.rows.values, this.rows.length);
  }

  /** The true means if there are any. In a slot's averages, an action that a round lacks counts as nothing. */
  table(): MeanTable {
    if (this.stated) return this.stated;
    const table = new MeanTable(this.resources);
    this.slots.forEach(({ rounds, sums }, slot) => {
      const rows = [...sums].flatMap(([number, totals]) => [number, ...totals.map((total) => total / rounds)]);
      if (rounds > 0) table.add(slot, rounds, rows);
    });
    return table;
  }

  /** Rows go in the order of their numbers, so that rounds with the same means match however they list them. */
  private addRow(number: number, reward: number, cost: readonly number[]): void {
    const width = cost.length + 2;
    let at = this.rows.length;
    for (let k = 0; k < width; k++) this.rows.push(0);
    const { values } = this.rows;
    for (; at > 0 && values[at - width]! > number; at -= width) {
      for (let k = at; k < at + width; k++) values[k] = values[k - width]!;
    }
    values[at] = number;
    values[at + 1] = reward;
    for (let i = 0; i < cost.length; i++) values[at + 2 + i] = cost[i]!;
  }

  private numberOf(action: string): number {
    let number = this.numbers.get(action);
    if (number === undefined) this.numbers.set(action, (number = this.numbers.size));
    return number;
  }
}
