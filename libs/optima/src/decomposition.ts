/**
 * Dantzig–Wolfe decomposition on the prices of the resources.
 *
 * At given prices every round makes its best choice on its own, and that policy's total reward and costs are one
 * column of a master program with m + 1 rows. The best mix of the policies so far is a lower bound; any prices give
 * the upper bound Σ max(f − λ·c) + λ·B. The next prices lie between the master's and the best so far (Wentges's
 * smoothing), and the search ends when the bounds meet.
 */
import { type Allocation, zeros } from './benchmarks.ts';
import { methodFor, Program } from './program.ts';
import { meet, PROOF_GAP, Unsolved } from './proof.ts';

/** The reward, then the cost of each resource. */
export type Totals = Float64Array;

/** The totals of the best choices at these prices, in one slot. */
export type Respond = (slot: number, prices: Float64Array) => Totals;

/** The search aims for this gap, and settles for that of a proof once rounding stops all progress. */
const GAP = 1e-10;
/** The weight of the best prices so far. Each pass that moves neither bound goes on to the next weight. */
const SMOOTHING = [0.8, 0, 0.99, 0.5, 0.9999, 0.95];
/** Prices are raised by a hair, so that options which only break even are left out, and their rounding error too. */
const NUDGE = 1 + 1e-12;
/** The bound is a difference of large sums, and must not come out too low. */
const ROUNDING = 1e-14;

export interface Mix {
  value: number;
  prices: Float64Array;
  /** The optimum follows the best choices at each of these prices for a share of the time. */
  policies: { prices: Float64Array; share: number }[];
}

/** Σ price × amount, where an infinite price on nothing costs nothing. */
export function worth(prices: Float64Array, amounts: ArrayLike<number>, offset = 0): number {
  let sum = 0;
  for (let i = 0; i < prices.length; i++) if (amounts[offset + i]! > 0) sum += prices[i]! * amounts[offset + i]!;
  return sum;
}

/** The most reward within the limits. `guess` only saves passes. */
export function decompose(
  respond: (prices: Float64Array) => Totals,
  limits: readonly number[],
  guess?: Float64Array,
): Mix {
  const master = new Program(limits.length + 1, methodFor(limits.length)).reset([1, ...limits]);
  const tried: Float64Array[] = [];
  const start = (limit: number, i: number): number => (guess && guess[i]! < Infinity ? guess[i]! : 0);
  let prices = Float64Array.from(limits, (limit, i) => (limit > 0 ? start(limit, i) : Infinity));
  let [best, upper, lower, highest, idle] = [prices, Infinity, 0, 0, 0];
  for (;;) {
    const totals = respond(prices);
    const bound = Math.max(0, totals[0]! - worth(prices, totals, 1)) + worth(prices, limits) + ROUNDING * totals[0]!;
    tried.push(prices);
    master.addColumn(totals[0]!, totals.with(0, 1));
    const value = master.solve().lower;
    idle = upper - bound > (GAP * bound) / 100 || value - highest > (GAP * value) / 100 ? 0 : idle + 1;
    if (bound < upper) [best, upper] = [prices, bound];
    [lower, highest] = [value, Math.max(highest, value)];
    if (meet({ lower, upper }, idle > 2 ? PROOF_GAP : GAP)) break;
    if (idle > 100 + 10 * limits.length) throw new Unsolved({ lower, upper });
    const weight = SMOOTHING[idle % SMOOTHING.length]!;
    prices = best.map((price, i) =>
      price < Infinity ? weight * price + (1 - weight) * NUDGE * master.price(i + 1) : price,
    );
  }
  const policies: Mix['policies'] = [];
  master.forEachUsed((column, share) => policies.push({ prices: tried[column]!, share }));
  return { value: lower, prices: best, policies };
}

/** The best use of budgets that all the slots share, and what it earns and spends in each. */
export function allocateBySlot(respond: Respond, slots: number, budgets: readonly number[]): Allocation {
  const { prices, policies } = decompose((at) => {
    const sums = new Float64Array(budgets.length + 1);
    for (let slot = 0; slot < slots; slot++) respond(slot, at).forEach((total, k) => (sums[k]! += total));
    return sums;
  }, budgets);
  const table = Array.from({ length: budgets.length + 1 }, () => zeros(slots));
  for (const policy of policies) {
    for (let slot = 0; slot < slots; slot++) {
      respond(slot, policy.prices).forEach((total, k) => (table[k]![slot]! += policy.share * total));
    }
  }
  return { prices: [...prices], rewards: table[0]!, spend: table.slice(1) };
}
