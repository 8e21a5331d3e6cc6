/**
 * Where rewards that never come are ignored, the reward is the sum of a sample. A benchmark is then cut down to the
 * same share of the grants, slot by slot, which assumes that whether a reward is reported has no bearing on its size.
 */
import { type Benchmark, type Limits, optimumOf } from './benchmarks.ts';

/** A slot's grants, and how many of them have a known reward. */
export interface Reported {
  grants: number;
  rewards: number;
}

export interface Coverage {
  overall: number;
  /** A slot without grants has the overall share. */
  of(slot: number): number;
}

/** Null if nothing was granted. */
export function coverageOf(slots: ReadonlyMap<number, Reported>): Coverage | null {
  const sum = (key: keyof Reported): number => [...slots.values()].reduce((total, slot) => total + slot[key], 0);
  if (sum('grants') === 0) return null;
  const overall = sum('rewards') / sum('grants');
  const shareOf = (slot?: Reported): number => (slot?.grants ? slot.rewards / slot.grants : overall);
  return { overall, of: (slot) => shareOf(slots.get(slot)) };
}

/** A benchmark that is solved on the reported rounds alone gets only their share of the money. */
export function coveredLimits({ budgets, amounts }: Limits, coverage: Coverage): Limits {
  return {
    budgets: budgets.map((budget) => budget * coverage.overall),
    amounts: amounts.map((row) => row.map((amount, slot) => amount * coverage.of(slot))),
  };
}

/** A benchmark that was estimated for all the traffic is scaled down to the reported share. */
export function coveredBenchmark(found: Benchmark, coverage: Coverage): Benchmark {
  if (found.value === null) return found;
  const { value, cumulative, interval } = found;
  const covered = optimumOf(cumulative.map((total, slot) => (total - (cumulative[slot - 1] ?? 0)) * coverage.of(slot)));
  const share = value > 0 ? covered.value / value : coverage.overall;
  return { ...covered, interval: interval && [interval[0] * share, interval[1] * share] };
}
