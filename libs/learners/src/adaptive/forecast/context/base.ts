/** One action's mean reward, or its mean cost of one resource, apart from what the context explains. */
import { FEW, WIDEST_DOUBT } from '../../constants.ts';
import { type ChangeSums, hasChanged } from '../change.ts';

/** Its sums are in the weights of their lessons. */
export interface Base extends ChangeSums {
  count: number;
  mean: number;
  /** The count, with each lesson at the factor that its context gave it. So a cost's forecasts add up to the truth. */
  exposure: number;
  squaredError: number;
}

export function newBase(): Base {
  return { count: 0, mean: 0, exposure: 0, squaredError: 0, rise: 0, fall: 0 };
}

/** The variance of a lesson about its forecast. `weight` is the latest lesson's. */
export function noiseOf({ count, squaredError }: Base, weight: number, scale: number): number {
  const widest = WIDEST_DOUBT * scale;
  return (squaredError + weight * widest * widest) / Math.max(count, weight);
}

export function updateBase(
  base: Base,
  value: number,
  factor: number,
  error: number,
  deviation: number,
  weight: number,
): void {
  if (hasChanged(base, base.count === 0 ? 0 : error / deviation)) {
    const kept = Math.min(1, (FEW * weight) / base.count);
    for (const sum of ['count', 'exposure', 'squaredError'] as const) base[sum] *= kept;
  }
  base.squaredError += (weight * error * error * base.count) / (base.count + weight);
  base.count += weight;
  base.exposure += weight * factor;
  base.mean += ((value - base.mean) * weight * factor) / base.exposure;
}
