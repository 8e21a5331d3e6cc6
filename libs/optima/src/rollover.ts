/**
 * Money that rolls over counts once, in the period that it is passed to. So each period's benchmarks pass on what the
 * campaign did, and one policy could earn their sum.
 */
import { sum } from '@paceline/learners';
import type { Limits } from './benchmarks.ts';

/**
 * Takes what was `passed` on out of the budgets. The slots then add up to too much, and each gives up some of that in
 * proportion to what it left unspent. No limit falls below what the rounds cost: `spent`, by slot and then resource.
 */
export function afterPassingOn(
  limits: Limits,
  passed: readonly number[],
  spent: readonly (readonly number[] | undefined)[],
): Limits {
  const spentOf = (i: number): number[] => limits.amounts[i]!.map((_, slot) => spent[slot]?.[i] ?? 0);
  const budgets = limits.budgets.map((budget, i) => Math.min(budget, Math.max(budget - passed[i]!, sum(spentOf(i)))));
  const amounts = limits.amounts.map((row, i) => {
    const unspent = spentOf(i).map((units, slot) => Math.max(0, row[slot]! - units));
    const share = Math.min(1, Math.max(0, sum(row) - budgets[i]!) / (sum(unspent) || 1));
    return row.map((amount, slot) => amount - share * unspent[slot]!);
  });
  return { ...limits, budgets, amounts };
}
