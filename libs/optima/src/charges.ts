/**
 * What there was to spend on rounds, once spend that belongs to no round is taken out.
 *
 * A charge comes out of the slot in which it was made, and what that cannot cover out of the next ones. What is still
 * owed at the end of the plan comes out of every slot alike. A refund goes to the first open slot from its own on.
 */
import type { Plan } from '@paceline/campaign';
import { sum } from '@paceline/learners';
import type { Limits } from './benchmarks.ts';

export interface Charges {
  /** By slot, then resource. A refund is negative. */
  bySlot: Map<number, number[]>;
  /** The slots that begin with a revision, which planned only what was left. Nothing is owed past one. */
  replanned: Set<number>;
  /** By resource, including those that a revision has allowed for. */
  totals: number[];
}

function carryForward(plan: Plan, { bySlot, replanned }: Charges, resource: number): { row: number[]; owed: number } {
  let owed = 0;
  const row = plan.amounts[resource]!.map((amount, slot) => {
    owed = (replanned.has(slot) ? 0 : owed) + (bySlot.get(slot)?.[resource] ?? 0);
    const paid = plan.closed[resource]![slot] ? 0 : Math.min(amount, owed);
    owed -= paid;
    return amount - paid;
  });
  return { row, owed };
}

/**
 * The budgets and the slots' amounts, less the charges. No budget falls below what the rounds cost, `spent`. That is
 * null where only some slots are solved, and what is still owed at the end then comes out of no slot.
 */
export function afterCharges(
  plan: Plan,
  budgets: readonly number[],
  charges: Charges,
  spent: readonly number[] | null,
): Limits {
  const net = budgets.map((budget, i) => budget - charges.totals[i]!);
  const left = budgets.map((budget, i) => Math.max(net[i]!, Math.min(budget, spent?.[i] ?? 0)));
  const amounts = budgets.map((_, i) => {
    const { row, owed } = carryForward(plan, charges, i);
    const shortfall = spent ? owed - (left[i]! - net[i]!) : 0;
    if (shortfall <= 0) return row;
    const kept = Math.max(0, 1 - shortfall / sum(row));
    return row.map((amount) => amount * kept);
  });
  return { budgets: left, amounts };
}
