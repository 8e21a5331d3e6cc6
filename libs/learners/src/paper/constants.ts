/**
 * What the paper fixes before the first round: its scaling to equal budgets (Section 2, the footnote on unequal
 * budgets), ρ and ρ_min, and the variant that the plan calls for (Section 5.1). The work is by slot, not by round.
 */

export type Variant = 'standard' | 'skip-thin' | 'meta';

/** The part of a campaign's settings that the constants depend on. */
export interface Instance {
  variant: string | null;
  resources: readonly { budget: number; maxCost: number; weights: readonly number[] }[];
  horizon: { rounds: number; edges: readonly number[] };
}

export interface PaperConstants {
  variant: Variant;
  /** ρ = B/T, where B is the smallest budget ÷ maxCost. */
  rho: number;
  /** The ρ_min that the variant runs with. Always above zero. */
  rhoMin: number;
  /** The smallest and largest plan entries of any round and resource, scaled. */
  smallestEntry: number;
  largestEntry: number;
  /** A round is thin if a scaled plan entry is at most this: ρ/T^¼. */
  thinBelow: number;
  /** Over a clock, those expected. */
  thinRounds: number;
  /** The slots that hold them, from 0. */
  thinSlots: number[];
  /** By resource, what one unit comes to in the paper's scale. */
  scales: number[];
  /** The share of the plan that the dual aims at: 1 − T^−¼ under `meta`, and otherwise all. */
  planShare: number;
}

/** The rounds in each slot. Over a clock, the expected rounds are spread evenly in time. */
function roundsBySlot({ rounds, edges }: Instance['horizon']): number[] {
  const perStep = rounds / (edges.at(-1)! - edges[0]!);
  return edges.slice(1).map((edge, slot) => (edge - edges[slot]!) * perStep);
}

/** One round's plan, by resource and then slot, in the resource's own units. */
export function planPerRound({ resources, horizon }: Instance): number[][] {
  const rounds = roundsBySlot(horizon);
  return resources.map(({ budget, weights }) => {
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return weights.map((weight, slot) => (total > 0 ? (budget * weight) / total / rounds[slot]! : 0));
  });
}

function least(values: readonly number[]): number {
  return values.reduce((smallest, value) => Math.min(smallest, value), Infinity);
}

function variantFor(thinRounds: number, rounds: number): Variant {
  if (thinRounds === 0) return 'standard';
  return thinRounds <= Math.sqrt(rounds) ? 'skip-thin' : 'meta';
}

/** Where a forced variant leaves the paper's ρ_min zero or undefined, the nearest positive one stands in. */
function rhoMinOf(variant: Variant, entries: readonly number[], thinBelow: number): number {
  if (variant === 'meta') return thinBelow;
  // The floor is far below any real plan entry, and far enough above zero that 1/ρ_min and its sums stay finite.
  const smallest = least(entries.filter((entry) => entry > thinBelow * 1e-30));
  return smallest < Infinity ? smallest : thinBelow;
}

export function paperConstants(instance: Instance): PaperConstants {
  const { resources, horizon } = instance;
  // A budget of zero stops the campaign at once. Counting it as one unit only keeps the scaling finite.
  const budgets = resources.map(({ budget }) => (budget > 0 ? budget : 1));
  const common = least(resources.map(({ maxCost }, resource) => budgets[resource]! / maxCost));
  const scales = budgets.map((budget) => common / budget);
  const plan = planPerRound(instance).map((row, resource) => row.map((amount) => amount * scales[resource]!));
  const rounds = roundsBySlot(horizon);
  const entries = rounds.map((_, slot) => least(plan.map((row) => row[slot]!)));
  const fourthRoot = Math.sqrt(Math.sqrt(horizon.rounds));
  const rho = common / horizon.rounds;
  const thinBelow = rho / fourthRoot;
  // The nudge keeps an entry that equals the threshold on paper from landing just above it.
  const thinLimit = thinBelow * (1 + 1e-12);
  const thinSlots = entries.flatMap((entry, slot) => (entry <= thinLimit ? [slot] : []));
  const thinRounds = thinSlots.reduce((sum, slot) => sum + rounds[slot]!, 0);
  const variant = (instance.variant as Variant | null) ?? variantFor(thinRounds, horizon.rounds);
  const kept = variant === 'skip-thin' ? entries.filter((entry) => entry > thinLimit) : entries;
  return {
    variant,
    rho,
    rhoMin: rhoMinOf(variant, kept, thinBelow),
    smallestEntry: least(entries),
    largestEntry: plan.flat().reduce((largest, entry) => Math.max(largest, entry), 0),
    thinBelow,
    thinRounds,
    thinSlots,
    scales,
    planShare: variant === 'meta' ? 1 - 1 / fourthRoot : 1,
  };
}

/** The slots whose rounds play void and update nothing. */
export function skippedSlots({ variant, thinSlots }: PaperConstants): Set<number> {
  return new Set(variant === 'skip-thin' ? thinSlots : []);
}
