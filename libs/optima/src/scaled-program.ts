/**
 * A packing program: maximise c·x subject to Ax ≤ b and x ≥ 0, where A, b ≥ 0. Each row is scaled to b = 1 and each
 * column to a largest entry of 1. That puts the optimum between max c and rows · max c, whatever the units.
 */
import { GrowingArray } from '@paceline/buffers';

/** What a solver claims: a level for each column and a dual for each row, both as scaled. */
export interface Solution {
  levels: Float64Array;
  duals: Float64Array;
}

export class ScaledProgram {
  readonly limits: Float64Array;
  /** Column by column. A column that earns nothing, or uses a limit of zero, is all zeros. */
  readonly entries = new GrowingArray();
  readonly rewards = new GrowingArray();
  /** What each column was divided by. */
  readonly scales = new GrowingArray();
  largestReward = 0;
  /** Counts the resets. */
  edition = 0;

  constructor(readonly rows: number) {
    this.limits = new Float64Array(rows);
  }

  get columns(): number {
    return this.rewards.length;
  }

  reset(limits: ArrayLike<number>): void {
    for (let row = 0; row < this.rows; row++) this.limits[row] = limits[row]!;
    this.entries.length = this.rewards.length = this.scales.length = this.largestReward = 0;
    this.edition++;
  }

  addColumn(reward: number, uses: ArrayLike<number>): void {
    const { rows, limits } = this;
    let scale = 0;
    for (let row = 0; row < rows; row++) if (uses[row]! > 0) scale = Math.max(scale, uses[row]! / limits[row]!);
    const usable = reward > 0 && scale < Infinity;
    for (let row = 0; row < rows; row++) {
      this.entries.push(usable && uses[row]! > 0 ? uses[row]! / limits[row]! / scale : 0);
    }
    this.rewards.push(usable ? reward / scale : 0);
    this.scales.push(scale);
    if (usable) this.largestReward = Math.max(this.largestReward, reward / scale);
  }
}
