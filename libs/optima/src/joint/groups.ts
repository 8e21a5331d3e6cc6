/**
 * Dantzig–Wolfe decomposition for thousands of limits, of which each round touches a few. Rounds that touch the same
 * ones form a group, and each group mixes its own best answers to the prices tried. That takes some tens of passes,
 * where one mix for all the rounds would take more passes than there are limits.
 *
 * A minimum is a limit below zero, which doing nothing breaks. A first search then leaves rewards out, and ends either
 * with a mix that meets every row, or with prices at which no mix could (Farkas's lemma).
 */
import { zeros } from '../benchmarks.ts';
import { type SparseColumn, startSparse } from '../highs.ts';
import { type Bounds, meet, PROOF_GAP, Unmet, Unsolved } from '../proof.ts';

const GAP = 1e-9;
const MOST_PASSES = 200;
/** A row that has a scale may be passed by this share of it. */
const ROW_TOLERANCE = 1e-8;
/** Bounds also meet if they differ by this share of a group's reward, since a relative gap is no use near zero. */
const NOTHING = 1e-12;

export interface Choices {
  earn(slot: number, reward: number): void;
  use(row: number, amount: number): void;
}

/** A price for each row, and the weight of the reward: 0 while the search only looks for a mix that meets every row. */
export interface Prices {
  rows: Float64Array;
  worth: 0 | 1;
}

export interface GroupProgram {
  /** Tells `choices` of a group's best choices at these prices. */
  respond(group: number, prices: Prices, choices: Choices): void;
  groups: number;
  slots: number;
  /** By row. A row with no scale may have a limit of zero, or an infinite one. */
  limits: Float64Array;
  /** The usual size of each row whose limit or uses may be below zero, and 0 for the others. */
  scales: Float64Array;
}

interface Column extends SparseColumn {
  /** Null for one that only makes up a row's shortfall. */
  source: { group: number; prices: Prices } | null;
}

/** A group's best choices at some prices. Each group has a row of its own in the master, after those of the limits. */
function columnOf({ respond, limits, scales }: GroupProgram, group: number, prices: Prices): [Column, gain: number] {
  const column: Column = { source: { group, prices }, reward: 0, uses: new Map([[limits.length + group, 1]]) };
  let charged = 0;
  respond(group, prices, {
    earn: (_, reward) => void (column.reward += reward),
    use(row, amount) {
      charged += prices.rows[row]! * amount;
      column.uses.set(row, (column.uses.get(row) ?? 0) + amount / (scales[row] || limits[row]!));
    },
  });
  return [column, Math.max(0, prices.worth * column.reward - charged)];
}

function usedBy(columns: readonly Column[], levels: Float64Array, rows: number): Float64Array {
  const used = new Float64Array(rows);
  levels.forEach((level, k) => {
    if (level > 0) for (const [row, share] of columns[k]!.uses) used[row]! += level * share;
  });
  return used;
}

/** Scales each level down until the rows with no scale hold. Null if a row with a scale is then broken. */
function feasible(
  columns: Column[],
  claimed: Float64Array,
  room: Float64Array,
  scales: Float64Array,
): Float64Array | null {
  const used = usedBy(columns, claimed, room.length);
  const levels = claimed.map((level, k) => {
    if (!(level > 0)) return 0;
    let fullest = 1;
    for (const row of columns[k]!.uses.keys()) if (!scales[row]) fullest = Math.max(fullest, used[row]!);
    return level / fullest;
  });
  return usedBy(columns, levels, room.length).every((share, row) => share <= room[row]! + ROW_TOLERANCE)
    ? levels
    : null;
}

interface Search extends Bounds {
  columns: Column[];
  levels: Float64Array;
  isProved: boolean;
}

/** With a worth of 0, it maximises minus the shortfall of the minimums. */
function search(program: GroupProgram, first: Column[], worth: Prices['worth']): Search {
  const { groups, limits, scales } = program;
  const room = new Float64Array(limits.length + groups).map((_, row) => (scales[row] ? limits[row]! / scales[row] : 1));
  const solve = startSparse(room);
  const objectiveOf = ({ source, reward }: Column): number => (source ? worth * reward : -1);
  const found: Search = { columns: [], levels: new Float64Array(), lower: 0, upper: Infinity, isProved: false };
  const { columns } = found;
  let [duals, unit] = [new Float64Array(room.length), 0];

  function add(fresh: Column[]): void {
    unit ||= fresh.reduce((sum, column) => sum + Math.abs(objectiveOf(column)), 0) / fresh.length;
    for (const column of fresh) columns.push(column);
    const solution = solve(fresh.map((column) => ({ reward: objectiveOf(column) / (unit || 1), uses: column.uses })));
    const levels = feasible(columns, solution.levels, room, scales);
    duals = solution.duals.map((dual) => (dual > 0 ? dual * unit : 0));
    found.levels = levels ?? new Float64Array();
    found.lower = levels?.reduce((sum, level, k) => sum + level * objectiveOf(columns[k]!), 0) ?? -Infinity;
  }
  const meets = (gap: number): boolean => meet(found, gap) || Math.abs(found.upper - found.lower) <= NOTHING * unit;

  if (first.length > 0) add(first);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const rows = limits.map((limit, row) =>
      scales[row] || limit > 0 ? duals[row]! / (scales[row] || limit) : Infinity,
    );
    let bound = rows.reduce((sum, price, row) => sum + (price > 0 && price < Infinity ? price * limits[row]! : 0), 0);
    const leastGain = found.lower > -Infinity ? (GAP * Math.abs(found.lower)) / (10 * groups) : 0;
    const fresh: Column[] = [];
    for (let group = 0; group < groups; group++) {
      const [column, gain] = columnOf(program, group, { rows, worth });
      bound += gain;
      if (gain > duals[limits.length + group]! + leastGain) fresh.push(column);
    }
    const isStuck = pass > 0 && bound === found.upper;
    found.upper = Math.min(found.upper, bound);
    if (worth === 0 && found.upper < -GAP) throw new Unmet();
    if (fresh.length === 0 || meets(isStuck ? PROOF_GAP : GAP)) break;
    add(fresh);
    if (worth === 0 && found.lower > -GAP / 10) break;
  }
  return { ...found, isProved: meets(PROOF_GAP) };
}

/** Columns that can be mixed so as to meet every row. */
function startOf(program: GroupProgram): Column[] {
  const shortfalls = [...program.limits].flatMap((limit, row) =>
    limit < 0 ? { source: null, reward: 0, uses: new Map([[row, -1]]) } : [],
  );
  if (shortfalls.length === 0) return [];
  const { columns, ...bounds } = search(program, shortfalls, 0);
  if (columns.length === shortfalls.length) throw new Unsolved(bounds);
  return columns.slice(shortfalls.length);
}

/** The most reward within the limits, by slot. */
export function solveGroups(program: GroupProgram): number[] {
  const found = search(program, startOf(program), 1);
  if (!found.isProved) throw new Unsolved(found);
  const rewards = zeros(program.slots);
  found.levels.forEach((level, k) => {
    const { group, prices } = found.columns[k]!.source!;
    if (level > 0)
      program.respond(group, prices, { earn: (slot, reward) => void (rewards[slot]! += level * reward), use() {} });
  });
  return rewards;
}
