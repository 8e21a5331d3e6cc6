/**
 * Money that rolls over counts once, in the period that it is passed to. So each period's benchmarks pass on what the
 * campaign did, and one policy could earn their sum.
 */
import type { Limits } from './benchmarks.ts';

/**
 * What is `passed` on comes out of the slots that left it unspent, in proportion. `spent` is by slot, then resource,
 * what the rounds cost, and none of that is taken back.
 */
export function afterPassingOn(
  limits: Limits,
  passed: readonly number[],
  spent: readonly (readonly number[] | undefined)[],
): Limits {
  const taken = limits.budgets.map((budget, i) =>
    Math.max(0, Math.min(passed[i]!, budget - spent.reduce((sum, slot) => sum + (slot?.[i] ?? 0), 0))),
  );
  const amounts = limits.amounts.map((row, i) => {
    const unspent = row.map((amount, slot) => Math.max(0, amount - (spent[slot]?.[i] ?? 0)));
    const share = taken[i]! / Math.max(1, taken[i]!, unspent.reduce((sum, units) => sum + units, 0));
    return row.map((amount, slot) => amount - share * unspent[slot]!);
  });
  return { ...limits, budgets: limits.budgets.map((budget, i) => budget - taken[i]!), amounts };
}
