/** Notices that an action has changed: Page's CUSUM test on the errors of its forecasts. */
import { within } from '../math.ts';

/** Errors that add up to this many standard deviations, each less the slack, mean that the action changed. */
const CHANGE = 25;
const CHANGE_SLACK = 0.2;
/** Evidence of a changed action is cut to this many lessons. */
export const KEPT_AFTER_CHANGE = 8;

/** The cumulative sums for a rise and a fall. */
export interface ChangeSums {
  rise: number;
  fall: number;
}

/** One outlier cannot set it off, as each lesson counts for at most three deviations. After a change it starts again. */
export function hasChanged(sums: ChangeSums, deviations: number): boolean {
  const step = within(3, deviations) || 0;
  sums.rise = Math.max(0, sums.rise + step - CHANGE_SLACK);
  sums.fall = Math.max(0, sums.fall - step - CHANGE_SLACK);
  if (Math.max(sums.rise, sums.fall) <= CHANGE) return false;
  sums.rise = sums.fall = 0;
  return true;
}
