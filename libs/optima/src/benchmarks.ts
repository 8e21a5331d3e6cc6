/** What the benchmarks are solved against, and what comes back. Amounts are in units. */
import { hasPledges, type Plan } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';

export const BENCHMARK_NAMES = [
  'hindsight',
  'plan',
  'dynamic',
  'fixed',
  'dynamicWithTolerance',
  'fixedWithTolerance',
  'contextual',
  'rule',
] as const;

export type BenchmarkName = (typeof BENCHMARK_NAMES)[number];
export type Kind = Exclude<BenchmarkName, `${string}WithTolerance` | 'contextual' | 'rule'>;
export type Basis = 'exact' | 'log' | 'estimate';

/** The settings that add the benchmarks `contextual` and `rule`. */
type Learning = Partial<Pick<Settings, 'learnFrom' | 'firstPrice'>>;

/** Those of `names` that apply to a campaign. */
export function benchmarksOf(
  { resources, learnFrom = [], firstPrice = false }: Pick<Settings, 'resources'> & Learning,
  names: readonly BenchmarkName[] = BENCHMARK_NAMES,
): BenchmarkName[] {
  const tolerant = resources.some(({ tolerance }) => tolerance !== null);
  const has = {
    contextual: learnFrom.length > 0,
    rule: firstPrice,
    dynamicWithTolerance: tolerant,
    fixedWithTolerance: tolerant,
  };
  return names.filter((name) => has[name as keyof typeof has] ?? true);
}

/** Whether it has targets, minimums, flights or slack, which cannot be honoured by solving one slot at a time. */
export function isAimed({ aims, slack, caps }: Pick<Settings, 'aims' | 'slack' | 'caps'>): boolean {
  return Boolean(aims ?? slack) || caps.some(hasPledges);
}

export interface Limits {
  budgets: readonly number[];
  /** By resource, then slot. */
  amounts: readonly (readonly number[])[];
  /** By resource, the spend that no benchmark chooses, such as adjustments. The limits above are net of it. */
  charged?: readonly number[];
  /** How far the horizon has run, if not to its end. */
  position?: number;
}

export interface Optimum {
  value: number;
  /** What the optimal policy has earned by the end of each slot. The last is `value`. */
  cumulative: number[];
  /** A 95% interval, where the basis is `estimate`. */
  interval: [low: number, high: number] | null;
}

export interface Unknown {
  value: null;
  reason: string;
}

export type Benchmark = Optimum | Unknown;

export interface Benchmarks {
  basis: Basis;
  /** Those that were asked for and apply to the campaign: see `benchmarksOf`. */
  optima: Partial<Record<BenchmarkName, Benchmark>>;
  /** The share of the grants that they cover, where it is not all. */
  coverage?: number;
  /** Where the campaign has caps, those that the benchmarks may pass. */
  capsLeftOut?: string[];
  /** With `minimize`, the resource. Each optimum is then the least spend of it on requests, in the user's units. */
  minimized?: string;
  /** With `minimize`, what the requests really cost in each slot. The caller adds it, if it knows. */
  spent?: number[];
}

/** The best use of the budgets when no plan binds. */
export interface Allocation {
  /** The reward per unit at which each budget is just spent: 0 if it cannot be, and Infinity if it is zero. */
  prices: number[];
  /** By slot. */
  rewards: number[];
  /** By resource, then slot. */
  spend: number[][];
}

/** The budgets, and what the plan has accrued in each slot by a position: all of it, if none is given. */
export function limitsOf({ resources }: Pick<Settings, 'resources'>, plan: Plan, position = Infinity): Limits {
  const { edges } = plan;
  const elapsed = (slot: number): number =>
    position >= edges[slot + 1]! ? 1 : Math.max(0, (position - edges[slot]!) / (edges[slot + 1]! - edges[slot]!));
  return {
    budgets: resources.map(({ budget }) => budget),
    amounts: plan.amounts.map((row) => row.map((amount, slot) => amount * elapsed(slot))),
  };
}

/** A ceiling has no plan, so any one slot may take all of it. */
export function withCeilings({ resources }: Pick<Settings, 'resources'>, { budgets, amounts }: Limits): Limits {
  return { budgets, amounts: amounts.map((row, i) => (resources[i]!.pace ? row : row.map(() => budgets[i]!))) };
}

export function slotCount({ amounts }: Limits): number {
  return amounts[0]!.length;
}

/** Each resource's amount in one slot. */
export function amountsIn({ amounts }: Limits, slot: number): number[] {
  return amounts.map((row) => row[slot]!);
}

export function zeros(length: number): number[] {
  return new Array<number>(length).fill(0);
}

export function optimumOf(rewardBySlot: readonly number[]): Optimum {
  let value = 0;
  const cumulative = rewardBySlot.map((reward) => (value += reward));
  return { value, cumulative, interval: null };
}
