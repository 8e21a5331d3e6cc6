/** The rounds of requests that were not paced. Their caller chose, so every benchmark takes them as they were. */
import { sum } from '@paceline/learners';
import type { Option } from '@paceline/schemas';
import { type Benchmark, zeros } from './benchmarks.ts';

export class GivenRounds {
  count = 0;
  /** By slot. */
  readonly rewards = new Map<number, number>();
  /** By slot, then resource. */
  readonly spent = new Map<number, number[]>();

  add(slot: number, taken: Option | null): void {
    this.count++;
    if (!taken) return;
    const before = this.spent.get(slot) ?? zeros(taken.cost.length);
    this.rewards.set(slot, (this.rewards.get(slot) ?? 0) + taken.reward);
    this.spent.set(
      slot,
      taken.cost.map((units, i) => units + before[i]!),
    );
  }

  get reward(): number {
    return sum([...this.rewards.values()]);
  }

  /** Adds what they earned to a benchmark, or takes off what they cost of the resource that it minimizes. */
  addTo(found: Benchmark, minimize: number): Benchmark {
    if (found.value === null || this.count === 0) return found;
    let gain = 0;
    const gainIn = (slot: number): number =>
      minimize < 0 ? (this.rewards.get(slot) ?? 0) : -(this.spent.get(slot)?.[minimize] ?? 0);
    const cumulative = found.cumulative.map((total, slot) => total + (gain += gainIn(slot)));
    const { value, interval } = found;
    return { value: value + gain, cumulative, interval: interval && [interval[0] + gain, interval[1] + gain] };
  }
}
