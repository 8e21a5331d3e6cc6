/**
 * What a round spends at each price: a fading histogram of cost by reward-to-cost ratio, on a logarithmic grid that
 * follows the price. Only a ratio's rank matters, so a reward thousands of times the median is one more entry near
 * the top. The grid hangs from the first ratio seen, so units do not matter either.
 *
 * An auction shows a cost only if the bid won, which hides the ratios below that round's price. So each bin is
 * averaged over the rounds that could have shown it.
 */
import { ln } from '../math.ts';
import type { Goal } from './demand.ts';
import { keptAfter } from './fading.ts';
import { levelOf, type SpendCheck } from './level.ts';
import { BIN_WIDTH, BINS, findMargin, type Histogram, LEAST_RATIO, type Margin } from './margin.ts';
import { isSurprised, newSurprise, type Surprise } from './surprise.ts';

/** The grid moves once the price is this many bins from its middle. */
const SLIDE_AT = 48;
/** After a surprise, the evidence is cut to as many rounds as this many grains are planned over. */
const KEPT_GRAINS = 10;
/** The weight of the latest in the average of the costs above the margin. */
const TOP_COST_STEP = 0.1;

export interface SpendCurve extends Histogram {
  margin: Margin;
  /** Since the last solve, and over the last few. */
  latest: SpendCheck;
  recent: SpendCheck;
  surprise: Surprise;
}

const newSpendCheck = (): SpendCheck => ({ seen: 0, expected: 0 });

export function newSpendCurve(firstRatio: number, censored: boolean): SpendCurve {
  const zeros = (): number[] => new Array<number>(BINS).fill(0);
  const ratio = Math.max(firstRatio, LEAST_RATIO);
  return {
    origin: ln(ratio) - (BINS / 2 + 0.5) * BIN_WIDTH,
    spend: zeros(),
    rounds: 0,
    roundsFrom: censored ? zeros() : null,
    raisable: 1,
    topCost: 0,
    margin: { bin: BINS / 2, low: ratio, high: ratio, share: 0, above: 0, within: 0 },
    latest: newSpendCheck(),
    recent: newSpendCheck(),
    surprise: newSurprise(),
  };
}

export function onGrid(bin: number): number {
  return Math.max(0, Math.min(BINS - 1, bin));
}

/** Notes a round that showed the bins `from` one upwards. It counts as `weight` rounds. */
export function addRound(curve: SpendCurve, from = -1, weight = 1): void {
  const { margin, latest } = curve;
  if (from < 0) curve.rounds += weight;
  else curve.roundsFrom![from]! += weight;
  if (from <= margin.bin + 1) latest.expected += weight * margin.above;
  if (from <= margin.bin) latest.expected += weight * margin.share * margin.within;
}

/** Notes a cost that is paid at any price below `ratio`, in a round that showed the bins `from` one upwards. */
export function addSpend(curve: SpendCurve, ratio: number, cost: number, from = -1): void {
  const { margin, latest } = curve;
  const bin = onGrid(Math.max(from, Math.floor((ln(ratio) - curve.origin) / BIN_WIDTH)));
  curve.spend[bin]! += cost;
  if (bin < margin.bin) return;
  curve.topCost += (cost - curve.topCost) * (curve.topCost === 0 ? 1 : TOP_COST_STEP);
  if (from <= margin.bin + 1) latest.seen += bin > margin.bin ? cost : cost * margin.share;
}

/** Fades each amount and returns their sum. Flushing to zero keeps clear of subnormal numbers, which are slow. */
function fadeBins(bins: number[], kept: number): number {
  let sum = 0;
  for (let bin = 0; bin < BINS; bin++) sum += bins[bin] = bins[bin]! > 1e-12 ? bins[bin]! * kept : 0;
  return sum;
}

/** Fades the evidence, and returns how many rounds it now stands for. */
function fade(curve: SpendCurve, kept: number): number {
  fadeBins(curve.spend, kept);
  curve.rounds *= kept;
  return curve.rounds + (curve.roundsFrom ? fadeBins(curve.roundsFrom, kept) : 0);
}

function slide(curve: SpendCurve, by: number): void {
  const moved = (bins: number[]): number[] => {
    const result = bins.map(() => 0);
    bins.forEach((amount, bin) => (result[onGrid(bin - by)]! += amount));
    return result;
  };
  curve.spend = moved(curve.spend);
  // The lowest bin holds all that lay beyond it. Left in one place, that would be a wall to a falling price.
  if (by < 0 && !curve.roundsFrom) curve.spend.fill(curve.spend[-by]! / (1 - by), 0, 1 - by);
  curve.roundsFrom &&= moved(curve.roundsFrom);
  curve.origin += by * BIN_WIDTH;
  curve.margin.bin -= by;
}

/** Lets `elapsed` rounds pass, and solves for the price that spends the allowance. */
export function aimCurve(curve: SpendCurve, goal: Goal, elapsed: number): void {
  let rounds = fade(curve, keptAfter(elapsed, goal.memory));
  if (goal.allowance === 0 || rounds < 1e-9) return;
  let { allowance } = goal;
  if (isSurprised(curve.surprise, curve.latest, goal.grain)) {
    rounds = fade(curve, Math.min(1, (KEPT_GRAINS * goal.grain) / allowance / rounds));
    curve.recent = newSpendCheck();
  } else {
    allowance /= levelOf(curve.recent, curve.latest, elapsed, goal);
  }
  curve.latest = newSpendCheck();
  curve.margin = findMargin(curve, rounds, allowance, goal.usualPayment);
  const offCentre = curve.margin.bin - BINS / 2;
  if (curve.margin.bin >= 0 && Math.abs(offCentre) >= SLIDE_AT) slide(curve, offCentre);
}
