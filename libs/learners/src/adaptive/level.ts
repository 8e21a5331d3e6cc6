/**
 * How the latest spend compares with what the curve forecast. Near the plan this is ignored: most swings pass, and a
 * steady price earns the most. Towards the edge of the band it is believed, if it carries spend further from the plan,
 * so the gap stops growing there without waiting for the curve to catch up.
 */
import { exp, ln } from '../math.ts';
import type { Goal } from './demand.ts';
import { keptAfter } from './fading.ts';

/** "The latest" is this share of the curve's memory. */
const RECENT = 0.08;
/** It is drawn towards the forecast by this many grains that came just as forecast. */
const PRIOR_GRAINS = 8;

/** Spend, and its forecast. */
export interface SpendCheck {
  seen: number;
  expected: number;
}

/** Takes in the latest `elapsed` rounds, and returns the factor by which the curve should be taken to be low. */
export function levelOf(recent: SpendCheck, latest: SpendCheck, elapsed: number, goal: Goal): number {
  const [{ bandsBehind }, { memory, grain }] = [goal, goal.calm ?? goal];
  const kept = keptAfter(elapsed, RECENT * memory);
  recent.seen = recent.seen * kept + latest.seen;
  recent.expected = recent.expected * kept + latest.expected;
  const level = (recent.seen + PRIOR_GRAINS * grain) / (recent.expected + PRIOR_GRAINS * grain);
  const outwards = Math.max(0, Math.min(1, level > 1 ? -bandsBehind : bandsBehind));
  return exp(outwards * outwards * ln(level));
}
