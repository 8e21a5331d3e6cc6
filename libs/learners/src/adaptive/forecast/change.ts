/** Notices that an action or a market has changed: Page's CUSUM test on the errors of its forecasts. */
import { within } from '../../math.ts';
import { CHANGE, CHANGE_SLACK, MOST_DEVIATIONS } from '../constants.ts';

/** The cumulative sums for a rise and a fall. */
export interface ChangeSums {
  rise: number;
  fall: number;
}

/** Takes in `count` errors of so many standard deviations. One outlier cannot set it off. After a change it starts again. */
export function hasChanged(sums: ChangeSums, deviations: number, count = 1): boolean {
  const step = within(MOST_DEVIATIONS, deviations) || 0;
  sums.rise = Math.max(0, sums.rise + count * (step - CHANGE_SLACK));
  sums.fall = Math.max(0, sums.fall - count * (step + CHANGE_SLACK));
  if (Math.max(sums.rise, sums.fall) <= CHANGE) return false;
  sums.rise = sums.fall = 0;
  return true;
}
