/**
 * Requests that are worth more often cost more to win. One curve for all would read that as high bids winning little,
 * and shade too far. So each band of rewards has its own curve, and borrows a little from the others where it has no bids.
 */
import { ln } from '../../math.ts';

/** A band is this wide in the logarithm of the reward. There are this many, and rewards that far apart share one. */
const BAND_WIDTH = 0.6;
const BANDS = 64;

export function bandOf(reward: number): number {
  const band = Math.floor(ln(reward) / BAND_WIDTH) % BANDS;
  return band < 0 ? band + BANDS : band + 0;
}
