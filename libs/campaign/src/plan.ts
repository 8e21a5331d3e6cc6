/**
 * The spending plan in force: an amount for each resource in each slot, accruing evenly within the slot.
 * A position on the horizon is the number of rounds completed, or epoch milliseconds over a clock.
 */
import type { Settings } from '@paceline/schemas';

/** Plain data, so that it can go in a snapshot. Tables are indexed by resource, then slot; amounts are in units. */
export interface Plan {
  /** The S + 1 positions that bound the slots. */
  edges: number[];
  amounts: number[][];
  /** The cumulative plan when each slot begins. A revision restarts it from what was spent. */
  before: number[][];
  /** Whether the slot's weight is zero. */
  closed: boolean[][];
}

/** What is left of each budget at a position, and of the weights that it is spread by. */
export interface Remainder {
  position: number;
  /** The slot of the settings that the position is in, and the share of it that is left. */
  slot: number;
  share: number;
  spent: number[];
  left: number[];
  totalWeights: number[];
}

/** Null once the horizon has ended. */
export function remainderOf({ horizon, resources }: Settings, at: number, spent: readonly number[]): Remainder | null {
  const position = Math.max(at, horizon.edges[0]!);
  if (position >= horizon.edges.at(-1)!) return null;
  const slot = slotAt(horizon, position);
  const share = 1 - elapsedShare(horizon.edges, slot, position);
  const left = resources.map(({ budget }, resource) => Math.max(0, budget - spent[resource]!));
  const totalWeights = resources.map(({ weights }) => {
    let total = weights[slot]! * share;
    for (let later = slot + 1; later < weights.length; later++) total += weights[later]!;
    return total;
  });
  return { position, slot, share, spent: [...spent], left, totalWeights };
}

/** The plan from a remainder's position on. The audit's `pacing` view works out the same amounts in SQL. */
export function spread({ horizon, resources }: Settings, remainder: Remainder): Plan {
  const { position, slot: first, share, spent, left, totalWeights } = remainder;
  const plan: Plan = { edges: horizon.edges.slice(first), amounts: [], before: [], closed: [] };
  plan.edges[0] = position;
  resources.forEach(({ weights }, resource) => {
    const [amounts, before] = [weights.slice(first), weights.slice(first)];
    const closed = new Array<boolean>(amounts.length);
    for (let slot = 0, sum = spent[resource]!; slot < amounts.length; slot++) {
      const weight = weights[first + slot]! * (slot === 0 ? share : 1);
      amounts[slot] = weight > 0 ? (left[resource]! * weight) / totalWeights[resource]! : 0;
      before[slot] = sum;
      closed[slot] = weight === 0;
      sum += amounts[slot]!;
    }
    plan.amounts.push(amounts);
    plan.before.push(before);
    plan.closed.push(closed);
  });
  return plan;
}

/** The plan that a campaign opens with. */
export function planOf(settings: Settings): Plan {
  const nothing = settings.resources.map(() => 0);
  return spread(settings, remainderOf(settings, -Infinity, nothing)!);
}

/** The slot that begins at or before a position: the first before the horizon, and the last after it. */
export function slotAt({ edges }: Pick<Plan, 'edges'>, position: number): number {
  let [low, high] = [0, edges.length - 2];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (edges[middle]! <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The position once a number of rounds is done, at a time. Round t is in the slot at `positionOf(…, t − 1, time)`. */
export function positionOf({ horizon }: Pick<Settings, 'horizon'>, rounds: number, time: number | null): number {
  return horizon.timeZone === null ? rounds : (time ?? horizon.edges[0]!);
}

function elapsedShare(edges: readonly number[], slot: number, position: number): number {
  return Math.min(1, Math.max(0, (position - edges[slot]!) / (edges[slot + 1]! - edges[slot]!)));
}

/** The cumulative plan of a resource at a position. */
export function plannedBy(plan: Plan, resource: number, position: number): number {
  const slot = slotAt(plan, position);
  return plan.before[resource]![slot]! + plan.amounts[resource]![slot]! * elapsedShare(plan.edges, slot, position);
}

/** What accrues of a resource's plan between two positions. */
export function plannedBetween(plan: Plan, resource: number, from: number, to: number): number {
  const { edges } = plan;
  let sum = 0;
  for (let slot = slotAt(plan, from); slot < edges.length - 1 && edges[slot]! < to; slot++) {
    const overlap = Math.min(to, edges[slot + 1]!) - Math.max(from, edges[slot]!);
    if (overlap > 0) sum += (plan.amounts[resource]![slot]! * overlap) / (edges[slot + 1]! - edges[slot]!);
  }
  return sum;
}

/** The first slots of a plan, and then all of another that begins where they end. */
export function joinPlans(plan: Plan, slots: number, next: Plan): Plan {
  if (slots === 0) return next;
  const join = <Cell>(a: Cell[], b: Cell[]): Cell[] => a.slice(0, slots).concat(b);
  const table = <Cell>(a: Cell[][], b: Cell[][]): Cell[][] => a.map((row, resource) => join(row, b[resource]!));
  return {
    edges: join(plan.edges, next.edges),
    amounts: table(plan.amounts, next.amounts),
    before: table(plan.before, next.before),
    closed: table(plan.closed, next.closed),
  };
}

/** One slot cut short at a position, or an empty one from the end of the horizon up to it. */
function cutShort(plan: Plan, slot: number, position: number): Plan {
  const from = plan.edges[slot]!;
  return {
    edges: [from, position],
    amounts: plan.amounts.map((_, resource) => [plannedBetween(plan, resource, from, position)]),
    before: plan.before.map((_, resource) => [plannedBy(plan, resource, from)]),
    closed: plan.closed.map((row) => [row[slot] ?? true]),
  };
}

/** With closed slots for each resource that it lacks. */
function covering(plan: Plan, { resources }: Settings): Plan {
  const table = <Cell>(rows: Cell[][], none: Cell): Cell[][] =>
    resources.map((_, resource) => rows[resource] ?? rows[0]!.map(() => none));
  return { ...plan, amounts: table(plan.amounts, 0), before: table(plan.before, 0), closed: table(plan.closed, true) };
}

/**
 * The plan after a revision. The past stays as it was planned, a new slot begins at the position,
 * and what is left of each budget is spread over the rest by the new weights.
 */
export function revisePlan(before: Plan, settings: Settings, at: number, spent: readonly number[]): Plan {
  const [plan, position] = [covering(before, settings), Math.max(at, settings.horizon.edges[0]!)];
  const remainder = remainderOf(settings, position, spent);
  if (!remainder && position >= plan.edges.at(-1)!) return plan;
  const rest = remainder && spread(settings, remainder);
  const last = plan.edges.findLastIndex((edge) => edge < position);
  if (last < 0 || at < plan.edges[0]!) return rest!;
  const cut = cutShort(plan, last, position);
  return joinPlans(plan, last, rest ? joinPlans(cut, 1, rest) : cut);
}

/** In rounds, or in milliseconds over a clock. */
export function lengthOf({ edges }: Pick<Plan, 'edges'>): number {
  return edges.at(-1)! - edges[0]!;
}

/** The length of each slot. */
export function lengthsOf(edges: readonly number[]): number[] {
  return edges.slice(1).map((edge, slot) => edge - edges[slot]!);
}
