/**
 * Leans a little ahead of the plan while the price is above its average, and behind while it is below.
 * A unit earns more when the price is high, so this moves some spend from poor hours to good ones.
 */
import { ln } from '../math.ts';

/** The furthest that it leans, as a share of the budget. */
const MOST_LEAN = 0.01;
/** It leans that far once the price's logarithm is this far from its average. */
const FULL_LEAN_AT = 0.8;

export interface PriceHistory {
  rounds: number;
  meanLog: number;
}

/** Notes that a price stood for some rounds, and returns the share of the budget by which it is good to be ahead. */
export function leanAt(history: PriceHistory, price: number, rounds: number): number {
  if (price === 0 || rounds === 0) return 0;
  const log = ln(price);
  history.rounds += rounds;
  history.meanLog += ((log - history.meanLog) * rounds) / history.rounds;
  return MOST_LEAN * Math.max(-1, Math.min(1, (log - history.meanLog) / FULL_LEAN_AT));
}
