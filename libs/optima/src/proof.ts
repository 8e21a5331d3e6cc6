/** Checks a solver's answer by duality: it counts only if a feasible solution reaches the bound that its prices give. */
import type { ScaledProgram, Solution } from './scaled-program.ts';

/** What a feasible solution earns, and what no solution can pass. */
export interface Bounds {
  lower: number;
  upper: number;
}

/** The share by which the bounds of a reported figure may differ. */
export const PROOF_GAP = 1e-7;

/** A benchmark cannot be given. The message is reported as its reason. */
export class NoBenchmark extends Error {}

/** It has no proof. */
export class Unsolved extends NoBenchmark {
  constructor({ lower, upper }: Bounds) {
    super(`it could not be proved: the best solution found earns ${lower}, and the best prices allow ${upper}`);
  }
}

/** It has no solution. */
export class Unmet extends NoBenchmark {
  constructor(subject = 'no policy of its kind could meet') {
    super(`${subject} the targets and minimums`);
  }
}

/** Bounds that have crossed do not meet, and nor does one that is not finite. */
export function meet({ lower, upper }: Bounds, gap = PROOF_GAP): boolean {
  return upper < Infinity && Math.abs(upper - lower) <= gap * Math.abs(upper);
}

/** Scales the levels down, in place, until every row holds. */
function feasibleValue({ rows, columns, entries, rewards }: ScaledProgram, levels: Float64Array): number {
  for (let column = 0; column < columns; column++) {
    if (!(levels[column]! > 0 && rewards.values[column]! > 0)) levels[column] = 0;
  }
  let fullest = 1;
  for (let row = 0; row < rows; row++) {
    let used = 0;
    for (let column = 0; column < columns; column++) used += levels[column]! * entries.values[column * rows + row]!;
    fullest = Math.max(fullest, used);
  }
  let value = 0;
  for (let column = 0; column < columns; column++) value += (levels[column]! /= fullest) * rewards.values[column]!;
  return value;
}

/** Every column has an entry of 1, so the levels sum to at most `rows`, and each gains at most the largest profit. */
function dualBound({ rows, columns, entries, rewards }: ScaledProgram, duals: Float64Array): number {
  let [worth, profit] = [0, 0];
  for (let row = 0; row < rows; row++) worth += duals[row] = duals[row]! > 0 ? duals[row]! : 0;
  for (let column = 0; column < columns; column++) {
    let gain = rewards.values[column]!;
    for (let row = 0; row < rows; row++) gain -= duals[row]! * entries.values[column * rows + row]!;
    profit = Math.max(profit, gain);
  }
  return worth + rows * profit;
}

/** Makes any claim feasible, in place, and gives what it then proves. */
export function boundsOf(program: ScaledProgram, { levels, duals }: Solution): Bounds {
  return { lower: feasibleValue(program, levels), upper: dualBound(program, duals) };
}
