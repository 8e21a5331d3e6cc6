/**
 * What would be spent and earned at each price: histograms of steps, by the price below which each is taken.
 *
 * A place on the grid is a depth. Depth 0 is an endless price, `BINS` is a price of zero, and any beyond that are below
 * zero. The bins are finest round an anchor that follows the price, and wider away from it, so the grid holds every price
 * in any unit. Only a step's rank matters: a reward thousands of times the median is one more entry in the first bin.
 */
import { countUpTo } from '../../math.ts';
import { BINS } from '../constants.ts';

/** Anchors stay this near to 1, so that no price underflows, and no price times a cost overflows. */
const FARTHEST = 1e100;

/** Fading sums over some stretch of time. The first cost and reward are of what is taken at any price, then one for each bin. */
export interface Layer {
  costs: number[];
  rewards: number[];
  requests: number;
  time: number;
}

/** Plain data. */
export interface Curve {
  /** The size of the price in the middle of the bins above zero, and of those below. Each is 0 until it has had a step. */
  anchors: [above: number, below: number];
  /** On each side, the mean place of the latest prices, in bins from the middle. */
  offCentre: [above: number, below: number];
  /** The latest step in the first bin, which has no upper edge. It stands for them all. */
  highest: number;
  layers: Layer[];
  /** How many of them take in steps, from the first. */
  taking: number;
}

const anchorAt = (price: number): number => Math.max(1 / FARTHEST, Math.min(FARTHEST, Math.abs(price)));

export function newCurve(layers: number): Curve {
  const curve: Curve = { anchors: [0, 0], offCentre: [0, 0], highest: 0, layers: [], taking: 0 };
  takeInto(curve, layers);
  return curve;
}

/** From now on, steps go into this many layers. */
export function takeInto(curve: Curve, count: number): void {
  const { layers } = curve;
  const bins = (): number[] => new Array<number>(layers[0]?.costs.length ?? 1 + BINS).fill(0);
  while (layers.length < count) layers.push({ costs: bins(), rewards: bins(), requests: 0, time: 0 });
  curve.taking = count;
}

export function isSigned({ layers }: Curve): boolean {
  return layers[0]!.costs.length > 1 + BINS;
}

/** Only a minimum has a use for the bins below zero. */
export function addNegativeBins(curve: Curve): void {
  if (isSigned(curve)) return;
  for (const layer of curve.layers)
    for (const part of ['costs', 'rewards'] as const)
      layer[part] = Array.from({ length: 1 + 2 * BINS }, (_, bin) => layer[part][bin] ?? 0);
}

export function depthOf({ anchors }: Pick<Curve, 'anchors'>, price: number): number {
  if (price > 0) return (BINS * anchors[0]) / (price + anchors[0]);
  return price === 0 ? BINS : 2 * BINS - (BINS * anchors[1]) / (anchors[1] - price);
}

/** The ends of the grid stand half a bin in, or above the highest step. */
export function priceAt({ anchors, highest }: Curve, depth: number): number {
  if (depth < 1) return Math.max(2 * BINS * anchors[0], 2 * anchorAt(highest));
  if (depth <= BINS) return (anchors[0] * (BINS - depth)) / depth;
  return (anchorAt(anchors[1] || anchors[0]) * (BINS - depth)) / Math.max(0.5, 2 * BINS - depth);
}

/**
 * The price at one edge or the other of a depth's bin, so as to take the right share of it. No single price could:
 * where many requests are alike, it would take all of them or none.
 */
export function drawPrice(curve: Curve, depth: number, draw: number): number {
  return priceAt(curve, Math.floor(depth + draw));
}

export function addStep(curve: Curve, price: number, cost: number, reward: number): void {
  const { anchors, layers } = curve;
  let bin = 0;
  if (price < Infinity) {
    if (price <= 0 && !isSigned(curve)) return;
    if (price !== 0) anchors[price > 0 ? 0 : 1] ||= anchorAt(price);
    bin = 1 + Math.min(price > 0 ? BINS - 1 : 2 * BINS - 1, Math.floor(depthOf(curve, price)));
    if (bin === 1) curve.highest = price;
  }
  for (let i = 0; i < curve.taking; i++) {
    layers[i]!.costs[bin]! += cost;
    layers[i]!.rewards[bin]! += reward;
  }
}

/** Flushing to zero keeps clear of subnormal numbers, which are slow. */
export function fade(layer: Layer, kept: number): void {
  const { costs, rewards } = layer;
  for (let bin = 0; bin < costs.length; bin++) {
    costs[bin] = costs[bin]! > 1e-12 ? costs[bin]! * kept : 0;
    rewards[bin] = Math.abs(rewards[bin]!) > 1 / (FARTHEST * FARTHEST) ? rewards[bin]! * kept : 0;
  }
  layer.requests *= kept;
  layer.time *= kept;
}

/** By depth, the sum of the amounts down to it. */
export function totalsOf(amounts: number[]): number[] {
  const totals = amounts.slice();
  for (let depth = 1; depth < totals.length; depth++) totals[depth]! += totals[depth - 1]!;
  return totals;
}

export function totalAt(totals: number[], depth: number): number {
  const whole = Math.min(totals.length - 2, Math.floor(depth));
  return totals[whole]! + Math.min(1, depth - whole) * (totals[whole + 1]! - totals[whole]!);
}

/** The greatest depth at which totals that never fall are within an amount, or else at their least. */
export function depthFor(totals: number[], amount: number): number {
  const wanted = Math.max(amount, totals[0]!);
  const next = countUpTo(totals, wanted);
  if (next === totals.length) return next - 1;
  return next - 1 + (wanted - totals[next - 1]!) / (totals[next]! - totals[next - 1]!);
}

/** Spreads one side's bins over those of a new grid, whose edges were at these depths. The first bin's go to one place. */
function regrid(bins: number[], first: number, edges: readonly number[], highestBin: number): void {
  const highest = first === 0 ? bins[1]! : 0;
  bins[1]! -= highest;
  const totals = totalsOf(bins);
  for (let bin = 1; bin <= BINS; bin++)
    bins[first + bin] = totalAt(totals, edges[bin]!) - totalAt(totals, edges[bin - 1]!);
  bins[highestBin]! += highest;
}

/** Moves the middle of one side to a place on it. Returns what has become of a depth. */
function centreOn(curve: Curve, side: 0 | 1, place: number, depth: number): number {
  const [first, before] = [side * BINS, { anchors: [...curve.anchors] as Curve['anchors'] }];
  const [price, highest] = [priceAt(curve, depth), Math.max(curve.highest, priceAt(curve, 1))];
  curve.anchors[side] = anchorAt(place < 1 && side === 0 ? highest : priceAt(curve, first + Math.max(1, place)));
  curve.offCentre[side] = 0;
  const edges = Array.from({ length: BINS + 1 }, (_, edge) =>
    edge % BINS === 0 ? first + edge : depthOf(before, priceAt(curve, first + edge)),
  );
  const highestDepth = depthOf(curve, highest);
  for (const { costs, rewards } of curve.layers)
    for (const bins of [costs, rewards]) regrid(bins, first, edges, 1 + Math.floor(highestDepth));
  if (highestDepth >= 1) curve.highest = 0;
  return depth === 0 ? 0 : depth < 1 ? highestDepth : depthOf(curve, price);
}

/**
 * Keeps the fine bins near the price, which has some `weight` against earlier ones. Moving them blurs the curve, so they
 * move only once prices have stayed at twice or half the anchor, or most steps have left the grid. Returns the same
 * price's depth afterwards.
 */
export function follow(curve: Curve, depth: number, weight: number): number {
  const [side, { costs }] = [depth > BINS ? 1 : 0, curve.layers[0]!] as const;
  const [first, place] = [side * BINS, depth - side * BINS];
  // A price of zero, or one that takes all or nothing, says nothing of where the steps are.
  if (place <= 0 || place >= BINS || (side === 1 && place <= 1)) return depth;
  if (place < 1 || place > BINS - 1) {
    const total = costs.slice(first + 1, first + BINS + 1).reduce((sum, cost) => sum + cost);
    return costs[first + Math.ceil(place)]! > total / 2
      ? centreOn(curve, side, Math.min(place, BINS - 1), depth)
      : depth;
  }
  const off = (curve.offCentre[side] += weight * (place - BINS / 2 - curve.offCentre[side]));
  return Math.abs(off) > BINS / 6 ? centreOn(curve, side, BINS / 2 + off, depth) : depth;
}
