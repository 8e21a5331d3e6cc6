/** Where spending is heading, if it goes on in the same proportion to its plan as so far. */
import { type Plan, plannedBy } from './plan.ts';

/** A pacer soon closes a gap below this share of the budget, so one that small predicts nothing. */
const NEGLIGIBLE_GAP = 0.02;

export interface Outlook {
  /** The position at which the budget runs out, if that is before the plan's end. */
  exhaustsAt: number | null;
  /** The share of the budget that is spent by the end. */
  finalShare: number;
}

/** The plan of a cap's key, which is taken to be even over its window. */
export function evenPlan(start: number, end: number, max: number): Plan {
  return { edges: [start, end], amounts: [[max]], before: [[0]], closed: [[false]] };
}

/** The first position at which the cumulative plan reaches an amount. */
function positionOfPlanned({ edges, amounts, before }: Plan, resource: number, units: number, from: number): number {
  for (let slot = 0; slot < edges.length - 1; slot++) {
    const [start, end, amount] = [edges[slot]!, edges[slot + 1]!, amounts[resource]![slot]!];
    const missing = units - before[resource]![slot]!;
    if (end > from && amount > 0 && missing <= amount)
      return Math.max(from, start + ((end - start) * missing) / amount);
  }
  return edges.at(-1)!;
}

export function outlookOf(plan: Plan, resource: number, position: number, budget: number, spent: number): Outlook {
  const end = plan.edges.at(-1)!;
  if (spent >= budget)
    return { exhaustsAt: position < end ? position : null, finalShare: budget > 0 ? spent / budget : 0 };
  if (position >= end) return { exhaustsAt: null, finalShare: spent / budget };
  const planned = plannedBy(plan, resource, position);
  if (Math.abs(spent - planned) < NEGLIGIBLE_GAP * budget || planned <= 0) return { exhaustsAt: null, finalShare: 1 };
  if (spent < planned) return { exhaustsAt: null, finalShare: spent / planned };
  return {
    exhaustsAt: Math.ceil(positionOfPlanned(plan, resource, (budget * planned) / spent, position)),
    finalShare: 1,
  };
}
