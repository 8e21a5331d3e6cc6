/**
 * Dantzig–Wolfe decomposition for thousands of limits, of which each round touches a few. Rounds that touch the same
 * ones form a group, and each group mixes its own best answers to the prices tried. That takes some tens of passes,
 * where one mix for all the rounds would take more passes than there are limits.
 */
import { type SparseColumn, startSparse } from '../highs.ts';
import { meet, Unsolved } from '../proof.ts';

const GAP = 1e-9;
const MOST_PASSES = 200;

export interface Choices {
  earn(slot: number, reward: number): void;
  use(row: number, amount: number): void;
}

/** Tells `choices` of a group's best choices at these prices, by row. */
export type RespondIn = (group: number, prices: Float64Array, choices: Choices) => void;

interface Column extends SparseColumn {
  group: number;
  prices: Float64Array;
}

/** Its row of the master comes after those of the limits. */
function columnOf(
  respond: RespondIn,
  limits: Float64Array,
  group: number,
  prices: Float64Array,
): [Column, gain: number] {
  const column: Column = { group, prices, reward: 0, uses: new Map([[limits.length + group, 1]]) };
  let charged = 0;
  respond(group, prices, {
    earn: (_, reward) => void (column.reward += reward),
    use(row, amount) {
      charged += prices[row]! * amount;
      column.uses.set(row, (column.uses.get(row) ?? 0) + amount / limits[row]!);
    },
  });
  return [column, Math.max(0, column.reward - charged)];
}

/** The levels, with each cut down by as much as the fullest of its rows is over. */
function feasible(columns: readonly Column[], levels: Float64Array, rows: number): Float64Array {
  const used = new Float64Array(rows);
  const claimed = levels.map((level) => (level > 0 ? level : 0));
  claimed.forEach((level, k) => {
    if (level > 0) for (const [row, share] of columns[k]!.uses) used[row]! += level * share;
  });
  return claimed.map((level, k) => {
    let fullest = 1;
    if (level > 0) for (const row of columns[k]!.uses.keys()) fullest = Math.max(fullest, used[row]!);
    return level / fullest;
  });
}

/** The most reward within the limits, by slot. A limit may be zero or infinite. */
export function solveGroups(respond: RespondIn, groups: number, limits: Float64Array, slots: number): number[] {
  const rows = limits.length + groups;
  const solve = startSparse(rows);
  const columns: Column[] = [];
  const bounds = { lower: 0, upper: Infinity };
  let [levels, duals]: [Float64Array, Float64Array] = [new Float64Array(), new Float64Array(rows)];
  let unit = 0;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const prices = limits.map((limit, row) => (limit > 0 ? duals[row]! / limit : Infinity));
    let bound = limits.reduce((sum, limit, row) => sum + (limit > 0 && limit < Infinity ? duals[row]! : 0), 0);
    const fresh: Column[] = [];
    for (let group = 0; group < groups; group++) {
      const [column, gain] = columnOf(respond, limits, group, prices);
      bound += gain;
      if (gain > duals[limits.length + group]! + (GAP * bounds.lower) / (10 * groups)) fresh.push(column);
    }
    const isStuck = pass > 0 && bound === bounds.upper;
    bounds.upper = Math.min(bounds.upper, bound);
    if (fresh.length === 0 || meet(bounds, isStuck ? undefined : GAP)) break;
    unit ||= bound / groups;
    for (const column of fresh) columns.push(column);
    const solution = solve(fresh.map(({ reward, uses }) => ({ reward: reward / unit, uses })));
    levels = feasible(columns, solution.levels, rows);
    duals = solution.duals.map((dual) => (dual > 0 ? dual * unit : 0));
    bounds.lower = levels.reduce((sum, level, k) => sum + level * columns[k]!.reward, 0);
  }
  if (!meet(bounds)) throw new Unsolved(bounds);
  const rewards = new Array<number>(slots).fill(0);
  levels.forEach((level, k) => {
    const { group, prices } = columns[k]!;
    if (level > 0)
      respond(group, prices, { earn: (slot, reward) => void (rewards[slot]! += level * reward), use() {} });
  });
  return rewards;
}
