/**
 * A learner that takes a campaign over knows nothing yet, and its first prices may be anywhere. So they are kept near
 * the last ones on record, within a band that widens as it sees more rounds.
 */
import { exp } from '@paceline/learners';

/** The band is a factor of e either way after this many rounds, and widens with their square. */
const LEARNING_ROUNDS = 300;
/** By then it is no limit at all. */
const MOST_ROUNDS = 4 * LEARNING_ROUNDS;

/** Plain data. */
export interface Takeover {
  prices: number[];
  /** The rounds before it. */
  rounds: number;
}

/** A price of zero gives no scale for a band, so the learner's own stands. */
export function nearLast({ prices: last, rounds: before }: Takeover, prices: number[], rounds: number): number[] {
  if (rounds - before >= MOST_ROUNDS) return prices;
  const age = (rounds - before) / LEARNING_ROUNDS;
  const width = exp(age * age);
  return prices.map((price, i) =>
    last[i]! > 0 ? Math.max(last[i]! / width, Math.min(last[i]! * width, price)) : price,
  );
}
