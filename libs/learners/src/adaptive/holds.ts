/**
 * Slows an auction when its holds crowd what is left of the budget. The ledger would cut good bids and poor ones
 * alike, so the price has to choose first. Other holds are for requests that all look alike, and need no such care.
 */

/**
 * Holds fall only as the root of spend, and a delay after it. So the rate also stays under the square of what is left
 * over this multiple of their recent peak. Otherwise each dip in the holds would bring the full rate back.
 */
const PEAK_MARGIN = 1.2;
/** That peak fades over this share of the horizon. */
const PEAK_MEMORY = 0.03;
/**
 * It slows at most to this multiple of the marginal share. Where a few requests bring most of the reward, a high price
 * keeps room for them at little cost. Where all are alike, it would only lose every bid.
 */
const LEAST_FACTOR = 1.2;
/** One huge reward, or a refund, must not make it seem that spend earns nothing at the margin. */
const LEAST_MARGINAL_SHARE = 0.05;

/** What open holds have lately tied up, in units. */
export interface TiedUp {
  peak: number;
}

export interface Crowding {
  /** What open holds tie up beyond their expected cost, and the budget that is not committed. */
  now: number;
  left: number;
  /** What the last unit of spend earns, over what the average one does. */
  marginalShare: number;
  /** The share of the horizon since the last call. */
  elapsedShare: number;
}

/** The most that holds allow, as a multiple of the plan's rate. Also brings the peak up to date. */
export function mostThatHoldsAllow(tiedUp: TiedUp, crowding: Crowding): number {
  const { now, left, marginalShare, elapsedShare } = crowding;
  tiedUp.peak = Math.max(now, tiedUp.peak / (1 + elapsedShare / PEAK_MEMORY));
  if (now <= 0) return Infinity;
  const byPeak = left / (PEAK_MARGIN * tiedUp.peak);
  const least = LEAST_FACTOR * Math.max(LEAST_MARGINAL_SHARE, Math.min(1, marginalShare));
  return Math.max(least, Math.min((left - now) / now, byPeak * byPeak));
}
