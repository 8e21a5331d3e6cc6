/** Reads a price off a histogram of spend: goes down from the best ratios until the allowance is used. */
import { exp, ln } from '../math.ts';

/** Neighbouring prices differ by 2%, and the grid spans a factor of 170. The end bins take all that lies beyond. */
export const BINS = 256;
export const BIN_WIDTH = 0.02;
/** A ratio or a price that underflowed to zero would mean that everything is free. */
export const LEAST_RATIO = 1e-300;
/** A bin is well seen by as many rounds as this many payments are planned over, or by this share of all. */
const WELL_SEEN_PAYMENTS = 2;
const WELL_SEEN_SHARE = 0.1;
/** The golden ratio's multiples fill [0, 1) more evenly than any others. */
const GOLDEN = 0.6180339887498949;

export interface Histogram {
  /** The logarithm of the lowest bin's lower edge. */
  origin: number;
  spend: number[];
  /** Rounds that showed every ratio. */
  rounds: number;
  /** In an auction, the other rounds, by the lowest bin that they showed. */
  roundsFrom: number[] | null;
  /** The share of bids that a lower price would raise. The others are capped, and hide no more to win. */
  raisable: number;
  /** The average cost of what is worth buying. */
  topCost: number;
}

export interface Margin {
  /** The bin where the allowance runs out, or −1 if it never does and the price is 0. */
  bin: number;
  /** The prices at its edges. */
  low: number;
  high: number;
  /** How much of it the allowance covers. */
  share: number;
  /** Spend a round, above the bin and within it. */
  above: number;
  within: number;
}

/**
 * The next request may beat every one seen, so half of one is imagined above them all. Without it a scarce resource
 * buys each new record, and runs far ahead of its plan. It shrinks to nothing as the budget gets slack.
 */
function unseenSpend({ spend, roundsFrom, topCost }: Histogram, rounds: number, allowance: number): number {
  const total = roundsFrom ? Infinity : spend.reduce((sum, amount) => sum + amount, 0) / rounds;
  return (topCost / 2 / rounds) * Math.max(0, 1 - allowance / total);
}

/** A bin's spend a round. One that few rounds could show is filled in with a guess, unless its payments say more. */
function spendWithin(spend: number, shown: number, wellSeen: number, guess: number, usualPayment: number): number {
  if (shown >= wellSeen) return spend / shown;
  const filled = (spend + guess * (wellSeen - shown)) / wellSeen;
  return shown > 0.01 ? Math.max(filled, (spend - usualPayment) / shown) : filled;
}

/** `rounds` is how many the histogram stands for. */
export function findMargin(histogram: Histogram, rounds: number, allowance: number, usualPayment: number): Margin {
  const { spend, roundsFrom, raisable, origin } = histogram;
  const wellSeen = Math.min(WELL_SEEN_SHARE * rounds, (WELL_SEEN_PAYMENTS * usualPayment) / allowance);
  const unseen = unseenSpend(histogram, rounds, allowance);
  const wanted = Math.max(0, allowance - unseen);
  let above = 0;
  let shown = rounds;
  for (let bin = BINS - 1; bin >= 0; bin--) {
    // As if spend were inversely proportional to the price, with a floor so that a price that wins nothing falls.
    const guess = raisable * BIN_WIDTH * Math.max(above, wanted / 2);
    const within = spendWithin(spend[bin]!, shown, wellSeen, guess, usualPayment);
    if (above + within > wanted) {
      // If even the imagined request is too much, the price goes above the record, by the root of the excess.
      const edge = origin + bin * BIN_WIDTH + (unseen > allowance ? ln(unseen / allowance) / 2 : 0);
      return { bin, low: exp(edge), high: exp(edge + BIN_WIDTH), share: (wanted - above) / within, above, within };
    }
    above += within;
    if (roundsFrom) shown -= roundsFrom[bin]!;
  }
  return { bin: -1, low: 0, high: 0, share: 0, above, within: 0 };
}

/** By bin, what a round spends at the price of its lower edge, with the same guesses as `findMargin`. */
export function spendByPrice(histogram: Histogram, allowance: number, usualPayment: number): Float64Array {
  const { spend, roundsFrom, raisable } = histogram;
  let shown = roundsFrom?.reduce((sum, rounds) => sum + rounds, histogram.rounds) ?? histogram.rounds;
  const wellSeen = Math.max(1e-9, Math.min(WELL_SEEN_SHARE * shown, (WELL_SEEN_PAYMENTS * usualPayment) / allowance));
  const spends = new Float64Array(BINS);
  for (let bin = BINS - 1, above = 0; bin >= 0; bin--) {
    const guess = raisable * BIN_WIDTH * Math.max(above, allowance / 2);
    spends[bin] = above += spendWithin(spend[bin]!, shown, wellSeen, guess, usualPayment);
    shown -= roundsFrom?.[bin] ?? 0;
  }
  return spends;
}

/**
 * Alternates between the edges of the marginal bin so as to take the right share of it. No single price could:
 * where many requests have the same ratio, it would take all of them or none.
 */
export function priceAt({ low, high, share }: Margin, resource: number, round: number): number {
  const turn = round * GOLDEN * (resource + 1);
  return turn - Math.floor(turn) < share ? low : high;
}
