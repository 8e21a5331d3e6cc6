/** Means, variances and 95% intervals of samples. */
import { sum } from '@paceline/learners';

/** The 97.5% points of Student's t, from one degree of freedom, until an expansion in 1/ν is as good. */
const STUDENT = [12.706, 4.303, 3.182, 2.776, 2.571];

export function studentQuantile(freedom: number): number {
  return STUDENT[freedom - 1] ?? 1.96 + 2.372 / freedom + 2.823 / freedom ** 2 + 2.556 / freedom ** 3;
}

export function meanOf(values: readonly number[]): number {
  return sum(values) / values.length;
}

/** The sample variance, of at least two values. */
export function varianceOf(values: readonly number[]): number {
  const mean = meanOf(values);
  return sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1);
}

/** Kish's effective size of a sample with these weights. */
export function effectiveCount(weights: readonly number[]): number {
  return (weights.length * meanOf(weights) ** 2) / meanOf(weights.map((weight) => weight * weight)) || 0;
}

/** A 95% interval for one more value from the same source. */
export function predictionInterval(values: readonly number[]): [low: number, high: number] {
  const [count, mean] = [values.length, meanOf(values)];
  const margin = studentQuantile(count - 1) * Math.sqrt(varianceOf(values) * (1 + 1 / count));
  return [mean - margin, mean + margin];
}
