/**
 * The revised simplex method, for programs that are too small and too many to be worth a call to HiGHS. Packing makes
 * the method short, since x = 0 is feasible. It never refactors its inverse, so its answers have to be checked.
 */
import { GrowingArray } from '@paceline/buffers';
import type { ScaledProgram, Solution } from './scaled-program.ts';

const GAIN_TOLERANCE = 1e-12;
const PIVOT_TOLERANCE = 1e-10;
const LEVEL_TOLERANCE = 1e-13;

export class Simplex {
  private readonly rows: number;
  /** The column that is basic in each row. Row r's slack is column −1 − r. */
  private readonly basis: Int32Array;
  private readonly inverse: Float64Array;
  private readonly levels: Float64Array;
  private readonly duals: Float64Array;
  private readonly direction: Float64Array;
  private readonly byColumn = new GrowingArray();

  constructor(private readonly program: ScaledProgram) {
    const rows = (this.rows = program.rows);
    this.basis = new Int32Array(rows);
    this.inverse = new Float64Array(rows * rows);
    this.levels = new Float64Array(rows);
    this.duals = new Float64Array(rows);
    this.direction = new Float64Array(rows);
  }

  /** Goes on from the last solution. The next call overwrites the answer. */
  solve(): Solution {
    const patience = 50 + 20 * this.rows;
    for (let pivots = 0; pivots < 50 * patience; pivots++) {
      this.updateDuals();
      // Bland's rule is slow but cannot cycle, so it takes over when the greedy rule has had its chance.
      const cautious = pivots > patience;
      const column = this.entering(cautious);
      if (column === null) break;
      this.aim(column);
      const row = this.leaving(cautious);
      if (row < 0) break;
      this.pivot(row, column);
    }
    const { byColumn, basis } = this;
    byColumn.length = 0;
    for (let column = 0; column < this.program.columns; column++) byColumn.push(0);
    for (let row = 0; row < this.rows; row++) if (basis[row]! >= 0) byColumn.values[basis[row]!] = this.levels[row]!;
    return { levels: byColumn.values, duals: this.duals };
  }

  /** Goes back to x = 0, which sheds the rounding errors that many pivots gather. */
  restart(): void {
    const { rows } = this;
    for (let row = 0; row < rows; row++) {
      this.basis[row] = -1 - row;
      this.levels[row] = 1;
      for (let k = 0; k < rows; k++) this.inverse[row * rows + k] = k === row ? 1 : 0;
    }
  }

  private basicReward(row: number): number {
    const column = this.basis[row]!;
    return column < 0 ? 0 : this.program.rewards.values[column]!;
  }

  private updateDuals(): void {
    const { rows, duals, inverse } = this;
    for (let k = 0; k < rows; k++) duals[k] = 0;
    for (let row = 0; row < rows; row++) {
      const reward = this.basicReward(row);
      if (reward > 0) for (let k = 0; k < rows; k++) duals[k]! += reward * inverse[row * rows + k]!;
    }
  }

  /** The column that gains the most, or the first that gains at all. Null at the optimum. */
  private entering(first: boolean): number | null {
    const { rows, duals } = this;
    const entries = this.program.entries.values;
    let best: number | null = null;
    let bestGain = GAIN_TOLERANCE * this.program.largestReward;
    for (let column = -rows; column < this.program.columns; column++) {
      let gain = column < 0 ? -duals[-1 - column]! : this.program.rewards.values[column]!;
      if (column >= 0) for (let k = 0; k < rows; k++) gain -= duals[k]! * entries[column * rows + k]!;
      if (gain <= bestGain || this.basis.includes(column)) continue;
      if (first) return column;
      best = column;
      bestGain = gain;
    }
    return best;
  }

  /** Works out how fast each basic variable falls as a column rises. */
  private aim(column: number): void {
    const { rows, inverse } = this;
    const entries = this.program.entries.values;
    for (let row = 0; row < rows; row++) {
      let rate = column < 0 ? inverse[row * rows - 1 - column]! : 0;
      if (column >= 0) for (let k = 0; k < rows; k++) rate += inverse[row * rows + k]! * entries[column * rows + k]!;
      this.direction[row] = rate;
    }
  }

  /** Harris's ratio test: of the rows that reach zero first, to within a tolerance, the one with the largest pivot. */
  private leaving(lowestColumn: boolean): number {
    const { rows, direction, levels, basis } = this;
    let reach = Infinity;
    for (let row = 0; row < rows; row++) {
      if (direction[row]! > PIVOT_TOLERANCE)
        reach = Math.min(reach, (levels[row]! + LEVEL_TOLERANCE) / direction[row]!);
    }
    let best = -1;
    for (let row = 0; row < rows; row++) {
      if (direction[row]! <= PIVOT_TOLERANCE || levels[row]! / direction[row]! > reach) continue;
      if (best < 0 || (lowestColumn ? basis[row]! < basis[best]! : direction[row]! > direction[best]!)) best = row;
    }
    return best;
  }

  private pivot(leaving: number, column: number): void {
    const { rows, direction, levels, inverse } = this;
    const start = leaving * rows;
    for (let k = 0; k < rows; k++) inverse[start + k]! /= direction[leaving]!;
    levels[leaving]! /= direction[leaving]!;
    for (let row = 0; row < rows; row++) {
      const rate = direction[row]!;
      if (row === leaving || rate === 0) continue;
      for (let k = 0; k < rows; k++) inverse[row * rows + k]! -= rate * inverse[start + k]!;
      levels[row] = Math.max(0, levels[row]! - rate * levels[leaving]!);
    }
    this.basis[leaving] = column;
  }
}
