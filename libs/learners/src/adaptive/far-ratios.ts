/**
 * A curve's grid follows the price by at most half its span at a time. If rewards jump by many orders of magnitude,
 * the budget would be gone before it caught up. So a curve whose allowance is used up far above its grid starts again.
 */
import { ln } from '../math.ts';
import type { Goal } from './demand.ts';
import { BIN_WIDTH, BINS } from './margin.ts';
import { aimCurve, newSpendCurve, type SpendCurve } from './spend-curve.ts';

/** A ratio is far once it is this many spans above the grid's lower edge. */
const FAR_SPANS = 3;

export interface FarRatios {
  /** The least of those seen since the last solve. */
  least: number;
}

export function noteRatio(far: FarRatios, { origin }: SpendCurve, ratio: number): void {
  if (ratio < far.least && ln(ratio) > origin + FAR_SPANS * BINS * BIN_WIDTH) far.least = ratio;
}

/** Does as `aimCurve`, and returns the curve to go on with. */
export function aimOrRestart(curve: SpendCurve, far: FarRatios, goal: Goal, elapsed: number): SpendCurve {
  const top = curve.origin + (BINS - 1.5) * BIN_WIDTH;
  aimCurve(curve, goal, elapsed);
  const { least } = far;
  far.least = Infinity;
  return least < Infinity && ln(curve.margin.low) > top ? newSpendCurve(least, curve.roundsFrom !== null) : curve;
}
