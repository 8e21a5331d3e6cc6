/**
 * An action's mean reward and costs, from the rounds that granted it, each weighted by 1 ÷ its probability and
 * normalised by the weights' sum (Hájek's estimator).
 */
import { zeros } from './benchmarks.ts';

const Z = 1.96;

export class WeightedMean {
  private weight = 0;
  private squaredWeight = 0;
  /** Of the reward, then each cost. */
  private readonly sums: number[];
  private readonly squares: number[];

  constructor(resources: number) {
    this.sums = zeros(resources + 1);
    this.squares = zeros(resources + 1);
  }

  /** How many equally weighted samples these are worth (Kish). */
  get samples(): number {
    return this.weight > 0 ? (this.weight * this.weight) / this.squaredWeight : 0;
  }

  add(probability: number, reward: number, cost: readonly number[]): void {
    const weight = 1 / probability;
    this.weight += weight;
    this.squaredWeight += weight * weight;
    for (let k = 0; k < this.sums.length; k++) {
      const value = k === 0 ? reward : cost[k - 1]!;
      this.sums[k]! += weight * value;
      this.squares[k]! += weight * value * value;
    }
  }

  /** The mean of the reward (0) or of a cost (from 1). */
  mean(k: number): number {
    return this.weight > 0 ? this.sums[k]! / this.weight : 0;
  }

  /**
   * One end of a 95% interval for a mean that lies in [0, most]. A sample at that end is added first, as in
   * Agresti and Coull's interval, so that a few equal samples don't pass for certainty and none give the whole range.
   */
  bound(k: number, most: number, side: 1 | -1): number {
    const { samples } = this;
    const end = side > 0 ? Math.max(most, this.mean(k)) : 0;
    if (samples === 0) return end;
    const mean = (samples * this.mean(k) + end) / (samples + 1);
    const square = ((samples * this.squares[k]!) / this.weight + end * end) / (samples + 1);
    const margin = Z * Math.sqrt(Math.max(0, square - mean * mean) / samples);
    return side > 0 ? Math.min(end, mean + margin) : Math.max(0, mean - margin);
  }
}
