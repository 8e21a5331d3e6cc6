/** One action's mean reward, or its mean cost of one resource, apart from what the context explains. */

/** With no evidence, the noise is this share of the scale. It counts as one lesson from then on. */
const WIDEST_NOISE = 0.5;
/** Errors that add up to this many standard deviations, each less the slack, mean that the action changed. */
const CHANGE = 25;
const CHANGE_SLACK = 0.2;
/** Evidence of a changed action is cut to this many lessons. */
const KEPT_AFTER_CHANGE = 8;

/** Its sums are in the weights of their lessons. */
export interface Base {
  count: number;
  mean: number;
  /** The count, with each lesson at the factor that its context gave it. So a cost's forecasts add up to the truth. */
  exposure: number;
  squaredError: number;
  /** Page's cumulative sums. */
  rise: number;
  fall: number;
}

export function newBase(): Base {
  return { count: 0, mean: 0, exposure: 0, squaredError: 0, rise: 0, fall: 0 };
}

/** The variance of a lesson about its forecast. `weight` is the latest lesson's. */
export function noiseOf({ count, squaredError }: Base, weight: number, scale: number): number {
  const widest = WIDEST_NOISE * scale;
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
  const step = base.count === 0 ? 0 : Math.max(-3, Math.min(3, error / deviation)) || 0;
  base.rise = Math.max(0, base.rise + step - CHANGE_SLACK);
  base.fall = Math.max(0, base.fall - step - CHANGE_SLACK);
  if (Math.max(base.rise, base.fall) > CHANGE) {
    const kept = Math.min(1, (KEPT_AFTER_CHANGE * weight) / base.count);
    for (const sum of ['count', 'exposure', 'squaredError'] as const) base[sum] *= kept;
    base.rise = base.fall = 0;
  }
  base.squaredError += (weight * error * error * base.count) / (base.count + weight);
  base.count += weight;
  base.exposure += weight * factor;
  base.mean += ((value - base.mean) * weight * factor) / base.exposure;
}
