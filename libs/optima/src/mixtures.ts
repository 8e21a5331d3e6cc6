/**
 * The paper's benchmarks, which choose a mixture knowing only the means: OPT_D, one for each period, and OPT_H,
 * one for the whole run. Each round may cost its share of its slot's amount, in expectation. With a tolerance ε it
 * may cost B_t + ε, and the budgets bind as well.
 */
import { sum } from '@paceline/learners';
import { type Allocation, amountsIn, type Limits, slotCount, zeros } from './benchmarks.ts';
import { allocateBySlot, type Respond, worth } from './decomposition.ts';
import type { MeanTable } from './mean-table.ts';
import { methodFor, Program } from './program.ts';
import { meet, Unsolved } from './proof.ts';

/** ε for each resource, or null for the benchmark without a tolerance. */
export type Tolerance = readonly number[] | null;

/** A limit on what a mixture uses, by action. */
interface Constraint {
  uses: number[];
  limit: number;
}

/** What a mixture would earn and spend over the whole run, by action. */
export interface RunTotals {
  rewards: number[];
  /** By resource. */
  costs: number[][];
}

const VIOLATION = 1 + 1e-10;

function solveInFull(program: Program): void {
  const bounds = program.solve();
  if (!meet(bounds)) throw new Unsolved(bounds);
}

function roundLimits(means: MeanTable, limits: Limits, slot: number, tolerance: Tolerance): number[] {
  return amountsIn(limits, slot).map((amount, i) => amount / means.roundsIn(slot) + (tolerance?.[i] ?? 0));
}

/** Each period's best mixture within its own limits, when the budgets charge these prices. */
function responder(means: MeanTable, limits: Limits, tolerance: Tolerance): Respond {
  const { resources, rowLength } = means;
  // There may be a program for every round and every set of prices, which is too many for HiGHS.
  const program = new Program(resources + 1, 'simplex');
  const uses = new Float64Array(resources + 1).fill(1);
  return (slot, prices) => {
    const totals = new Float64Array(resources + 1);
    const allowed = [1, ...roundLimits(means, limits, slot, tolerance)];
    means.forEachPeriod(slot, (rows, from, to, rounds) => {
      program.reset(allowed);
      for (let row = from; row < to; row += rowLength) {
        for (let i = 0; i < resources; i++) uses[1 + i] = rows[row + 2 + i]!;
        program.addColumn(rows[row + 1]! - worth(prices, rows, row + 2), uses);
      }
      solveInFull(program);
      program.forEachUsed((column, share) => {
        for (let k = 0; k <= resources; k++) totals[k]! += rounds * share * rows[from + column * rowLength + 1 + k]!;
      });
    });
    return totals;
  };
}

/** OPT_D(ε). With an infinite ε, only the budgets bind. */
export function allocateOnMeans(means: MeanTable, limits: Limits, tolerance: readonly number[]): Allocation {
  return allocateBySlot(responder(means, limits, tolerance), slotCount(limits), limits.budgets);
}

/** OPT_D or OPT_D(ε), as the reward in each slot. */
export function dynamicRewards(means: MeanTable, limits: Limits, tolerance: Tolerance): number[] {
  if (tolerance) return allocateOnMeans(means, limits, tolerance).rewards;
  const respond = responder(means, limits, null);
  const free = new Float64Array(means.resources);
  return Array.from({ length: slotCount(limits) }, (_, slot) => respond(slot, free)[0]!);
}

function runTotals(means: MeanTable, slots: number): RunTotals {
  const table = Array.from({ length: means.resources + 1 }, () => zeros(means.actions));
  for (let slot = 0; slot < slots; slot++) {
    means.forEachPeriod(slot, (rows, from, to, rounds) => {
      for (let row = from; row < to; row += means.rowLength) {
        for (let k = 0; k < table.length; k++) table[k]![rows[row]!]! += rounds * rows[row + 1 + k]!;
      }
    });
  }
  return { rewards: table[0]!, costs: table.slice(1) };
}

function bestMixture({ rewards, costs }: RunTotals, constraints: readonly Constraint[]): number[] {
  const program = new Program(constraints.length, methodFor(costs.length)).reset(constraints.map(({ limit }) => limit));
  rewards.forEach((reward, action) =>
    program.addColumn(
      reward,
      constraints.map(({ uses }) => uses[action]!),
    ),
  );
  solveInFull(program);
  const mixture = zeros(rewards.length);
  program.forEachUsed((action, share) => (mixture[action] = share));
  return mixture;
}

/** A mixture's reward in each slot, and for each resource the period whose limit it passes by the most. */
function tryMixture(
  means: MeanTable,
  limits: Limits,
  tolerance: Tolerance,
  mixture: readonly number[],
): { rewards: number[]; broken: Constraint[] } {
  const { resources, rowLength } = means;
  const rewards = zeros(slotCount(limits));
  const worst = zeros(resources).map(() => ({ excess: VIOLATION, limit: 0, rows: null as Float64Array | null }));
  const expected = new Float64Array(resources + 1);
  for (let slot = 0; slot < rewards.length; slot++) {
    const allowed = roundLimits(means, limits, slot, tolerance);
    means.forEachPeriod(slot, (rows, from, to, rounds) => {
      for (let k = 0; k <= resources; k++) {
        expected[k] = 0;
        for (let row = from; row < to; row += rowLength) expected[k]! += mixture[rows[row]!]! * rows[row + 1 + k]!;
      }
      rewards[slot]! += rounds * expected[0]!;
      for (let i = 0; i < resources; i++) {
        const excess = expected[1 + i]! / allowed[i]!;
        if (excess > worst[i]!.excess) worst[i] = { excess, limit: allowed[i]!, rows: rows.subarray(from, to) };
      }
    });
  }
  const broken = worst.flatMap(({ limit, rows }, i) => {
    if (!rows) return [];
    const uses = zeros(mixture.length);
    for (let row = 0; row < rows.length; row += rowLength) uses[rows[row]!] = rows[row + 2 + i]!;
    return [{ uses, limit }];
  });
  return { rewards, broken };
}

function isSame(a: Constraint, b: Constraint): boolean {
  return a.limit === b.limit && a.uses.every((use, action) => use === b.uses[action]);
}

/**
 * OPT_H or OPT_H(ε): the mixture, and its reward in each slot. There is a constraint for every period, of which few
 * matter, so they are added as a mixture breaks them. More constraints can only lower the optimum, so the first
 * mixture that breaks none is the best. `totals` may come from better estimates than the periods' sum.
 */
export function fixedMixture(
  means: MeanTable,
  limits: Limits,
  tolerance: Tolerance,
  totals = runTotals(means, slotCount(limits)),
): { mixture: number[]; rewards: number[] } {
  const planned = limits.amounts.map(sum);
  const constraints: Constraint[] = [
    { uses: totals.rewards.map(() => 1), limit: 1 },
    ...totals.costs.map((uses, i) => ({ uses, limit: (tolerance ? limits.budgets : planned)[i]! })),
  ];
  for (;;) {
    const mixture = bestMixture(totals, constraints);
    const { rewards, broken } = tryMixture(means, limits, tolerance, mixture);
    if (broken.length === 0) return { mixture, rewards };
    if (broken.some((constraint) => constraints.some((known) => isSame(constraint, known)))) {
      throw new Error('a mixture broke a constraint that it was checked against');
    }
    constraints.push(...broken);
  }
}
