/** A whole log in memory, held compactly, for fitting a plan or evaluating. */
import { GrowingArray } from '@paceline/buffers';
import { parseUnits } from '@paceline/campaign';
import type { Option, Settings, StatedOption } from '@paceline/schemas';

type Offer = Pick<Option, 'action' | 'reward' | 'cost'>;

/** A round of an option log, with its costs as decimal text. */
export interface LoggedRound {
  time: number | null;
  options: readonly StatedOption[];
}

export function inUnits(options: readonly StatedOption[], { resources }: Settings): Offer[] {
  return options.map(({ action, reward, cost }) => ({
    action,
    reward,
    cost: resources.map(({ name, decimals }) => (Object.hasOwn(cost, name) ? parseUnits(cost[name]!, decimals) : 0)),
  }));
}

export class PastLog {
  private readonly names: string[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly clock = new GrowingArray();
  /** Where each round's rows end. A row is an action's number, its reward, then its costs. */
  private readonly ends = new GrowingArray();
  private readonly rows = new GrowingArray();

  constructor(private readonly resources: number) {}

  get rounds(): number {
    return this.ends.length;
  }

  /** How many different actions it has. */
  get actions(): number {
    return this.names.length;
  }

  /** Each round's time, or null unless they all have one. */
  get times(): Float64Array | null {
    return this.clock.length === this.rounds ? this.clock.values.subarray(0, this.rounds) : null;
  }

  add(time: number | null, options: readonly Offer[]): void {
    if (time !== null) this.clock.push(time);
    for (const { action, reward, cost } of options) {
      if (!this.numbers.has(action)) this.numbers.set(action, this.names.push(action) - 1);
      this.rows.push(this.numbers.get(action)!);
      this.rows.push(reward);
      for (const amount of cost) this.rows.push(amount);
    }
    this.ends.push(this.rows.length);
  }

  /** The rounds whose times pass a test. They must all have one. */
  during(isKept: (time: number) => boolean): PastLog {
    const kept = new PastLog(this.resources);
    this.times!.forEach((time, round) => isKept(time) && kept.add(time, this.options(round)));
    return kept;
  }

  /** The options of a round, from 0, scaled to stand for `weight` rounds. */
  options(round: number, weight = 1): Option[] {
    const { values } = this.rows;
    const options: Option[] = [];
    for (let at = this.ends.values[round - 1] ?? 0; at < this.ends.values[round]!; at += this.resources + 2) {
      const cost: number[] = [];
      for (let i = 0; i < this.resources; i++) cost.push(weight * values[at + 2 + i]!);
      options.push({ action: this.names[values[at]!]!, reward: weight * values[at + 1]!, cost, mean: null });
    }
    return options;
  }
}
