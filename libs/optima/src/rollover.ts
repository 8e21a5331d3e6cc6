/**
 * Money that rolls over counts once, in the period that it is passed to. So each period's benchmarks pass on what the
 * campaign did, and one policy could earn their sum.
 */
import type { Limits } from './benchmarks.ts';

const sumOf = (amounts: readonly number[]): number => amounts.reduce((sum, units) => sum + units, 0);

/**
 * What is `passed` on comes out of the budgets, and what the slots then have too much comes out of those that left it
 * unspent, in proportion. `spent` is by slot, then resource, what the rounds cost, and none of that is taken back.
 */
export function afterPassingOn(
  limits: Limits,
  passed: readonly number[],
  spent: readonly (readonly number[] | undefined)[],
): Limits {
  const spentOf = (i: number): number[] => limits.amounts[i]!.map((_, slot) => spent[slot]?.[i] ?? 0);
  const budgets = limits.budgets.map((budget, i) => Math.min(budget, Math.max(budget - passed[i]!, sumOf(spentOf(i)))));
  const amounts = limits.amounts.map((row, i) => {
    const unspent = spentOf(i).map((units, slot) => Math.max(0, row[slot]! - units));
    const share = Math.min(1, Math.max(0, sumOf(row) - budgets[i]!) / (sumOf(unspent) || 1));
    return row.map((amount, slot) => amount - share * unspent[slot]!);
  });
  return { ...limits, budgets, amounts };
}
