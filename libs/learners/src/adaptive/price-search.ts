/** Finds the price at which a falling spend function meets an allowance: brackets it from the last price, then bisects. */

/** Spend within this share of the allowance is close enough. What is left shows up as a gap, which is closed anyway. */
const TOLERANCE = 0.02;
/** Enough to cross any range of prices and then pin the answer to many digits. */
const MOST_TRIALS = 60;

export interface Search {
  price: number;
  /** The relative change to try first: about the size of the last one. */
  step: number;
}

/** `ceiling` is a price at which spending the allowance could not pay. */
export function searchPrice(
  search: Search,
  spendAt: (price: number) => number,
  allowance: number,
  ceiling: number,
): void {
  const excessAt = (price: number): number => spendAt(price) / allowance - 1;
  let price = search.price;
  let excess = excessAt(price);
  if (Math.abs(excess) <= TOLERANCE) return;
  if (excess < 0 && (price === 0 || excessAt(0) <= 0)) {
    search.price = 0;
    return;
  }
  let [low, high, step] = [0, Infinity, search.step];
  for (let trial = 0; trial < MOST_TRIALS && Math.abs(excess) > TOLERANCE; trial++, step *= 3) {
    if (excess > 0) low = price;
    else high = price;
    if (high === Infinity) price = low === 0 ? ceiling : low * (1 + step);
    else price = low === 0 ? high / (1 + step) : Math.sqrt(low) * Math.sqrt(high);
    excess = excessAt(price);
  }
  // A change from zero has no relative size, so it counts as the largest.
  search.step = search.price === 0 ? 1 : Math.max(1e-6, Math.min(1, Math.abs(price / search.price - 1)));
  search.price = price;
}
