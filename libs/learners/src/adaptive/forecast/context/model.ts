/**
 * Each action's reward and costs, given a context. A reward is the action's mean plus an effect for each term, and a
 * cost is its mean times the exponential of such a sum. It is ridge regression, fitted one lesson at a time with a
 * diagonal covariance, so a forecast costs actions × terms.
 *
 * Each name's ridge is learned (empirical Bayes): its effects are believed as far as they have foretold later errors.
 * So a name that predicts nothing, or has a new value every time, drops out.
 */
import type { Lesson, Settings } from '@paceline/schemas';
import { exp, within } from '../../../math.ts';
import { FEW, LEAST_LESSONS, MOST_DEVIATIONS, MOST_NAMES, MOST_NUMBERS, PRIOR_SIGNAL } from '../../constants.ts';
import { familiesOf, findTerms, newTable, newTerms, noteCodes, type Table, type Terms } from './columns.ts';
import { type Base, newBase, noiseOf, updateBase } from './base.ts';

/** A family has these for each part: Σ foretold × error, Σ its square, Σ its weight, and what they imply. */
const [PRODUCT, SQUARE, WEIGHT, SIGNAL, SIGNAL_WIDTH] = [0, 1, 2, 3, 4];

/** Plain data. A part is the reward, or after it a resource's cost. */
export interface Model {
  table: Table;
  /** By part, and then by family: the evidence on the size of its effects. */
  signals: Float64Array;
  /** An action's place. Its parts' bases begin at place × parts, and a cell has a count and a sum for each base. */
  places: Map<string, number>;
  bases: Base[];
  /** By part. In place of fading what is old, each lesson weighs more than the one before. */
  lessons: number[];
  weights: number[];
  /** The largest reward seen. */
  topReward: number;
}

/** Scratch space, which is kept between calls. */
export interface Fit {
  terms: Terms;
  /** By base: the sum of a context's effects, and the variance of that sum over the noise's. */
  effects: Float64Array;
  variances: Float64Array;
  /** The terms that are believed for one part, and their ridges. */
  believed: Terms;
  ridges: Float64Array;
}

export function newModel({ learnFrom, resources }: Settings): Model {
  const parts = resources.length + 1;
  const table = newTable(learnFrom.length);
  const signals = new Float64Array(parts * familiesOf(table) * SIGNAL_WIDTH);
  for (let at = SIGNAL; at < signals.length; at += SIGNAL_WIDTH) signals[at] = PRIOR_SIGNAL / learnFrom.length;
  const filled = (value: number): number[] => new Array<number>(parts).fill(value);
  return { table, signals, places: new Map(), bases: [], lessons: filled(0), weights: filled(1), topReward: 0 };
}

export function newFit({ table }: Model): Fit {
  const most = familiesOf(table) + 3;
  const [effects, variances] = [new Float64Array(), new Float64Array()];
  return { terms: newTerms(most), effects, variances, believed: newTerms(most), ridges: new Float64Array(most) };
}

/** Leaves out the terms whose names have dropped out. Terms of size 0 then make the count a multiple of four. */
function findBelieved({ table, signals, weights }: Model, { terms, believed, ridges }: Fit, part: number): void {
  const { starts, sizes } = believed;
  const first = part * familiesOf(table);
  let count = 0;
  for (let term = 0; term < terms.count; term++) {
    const signal = signals[(first + terms.families[term]!) * SIGNAL_WIDTH + SIGNAL]!;
    if (signal === 0) continue;
    starts[count] = terms.starts[term]!;
    sizes[count] = terms.sizes[term]!;
    ridges[count++] = weights[part]! / signal;
  }
  for (; count % 4 !== 0; count++) {
    starts[count] = sizes[count] = 0;
    ridges[count] = 1;
  }
  believed.count = count;
}

/** Most of a decision's time goes here. It takes four terms in a pass, or reading and writing the fit would be most of that. */
function fitPart({ table: { sums }, weights, bases }: Model, fit: Fit, part: number): void {
  const { effects, variances, ridges } = fit;
  const { count, starts, sizes } = fit.believed;
  const weight = weights[part]!;
  const parts = weights.length;
  const end = bases.length;
  for (let term = 0; term < count; term += 4) {
    const a = starts[term]!;
    const b = starts[term + 1]!;
    const c = starts[term + 2]!;
    const d = starts[term + 3]!;
    const sizeA = sizes[term]!;
    const sizeB = sizes[term + 1]!;
    const sizeC = sizes[term + 2]!;
    const sizeD = sizes[term + 3]!;
    const ridgeA = ridges[term]!;
    const ridgeB = ridges[term + 1]!;
    const ridgeC = ridges[term + 2]!;
    const ridgeD = ridges[term + 3]!;
    for (let base = part; base < end; base += parts) {
      const at = base << 1;
      const shareA = sizeA / (sums[a + at]! + ridgeA);
      const shareB = sizeB / (sums[b + at]! + ridgeB);
      const shareC = sizeC / (sums[c + at]! + ridgeC);
      const shareD = sizeD / (sums[d + at]! + ridgeD);
      effects[base]! +=
        shareA * sums[a + at + 1]! +
        shareB * sums[b + at + 1]! +
        shareC * sums[c + at + 1]! +
        shareD * sums[d + at + 1]!;
      variances[base]! += weight * (shareA * sizeA + shareB * sizeB + shareC * sizeC + shareD * sizeD);
    }
  }
}

/** Fills in the effects and variances for every base. */
export function fitContext(model: Model, codes: readonly number[], fit: Fit): void {
  const { length } = model.bases;
  if (fit.effects.length < length) [fit.effects, fit.variances] = [new Float64Array(length), new Float64Array(length)];
  fit.effects.fill(0);
  fit.variances.fill(0);
  findTerms(model.table, codes, fit.terms);
  for (let part = 0; part < model.weights.length; part++) {
    findBelieved(model, fit, part);
    fitPart(model, fit, part);
  }
}

export function costFactor(effect: number): number {
  return effect === 0 ? 1 : exp(within(MOST_DEVIATIONS, effect));
}

/** `foretold` and `came` are in deviations of the noise. */
function noteSignal(
  signal: Float64Array,
  at: number,
  foretold: number,
  came: number,
  trust: number,
  weight: number,
  prior: number,
): void {
  const product = weight * trust * within(MOST_DEVIATIONS, foretold) * within(MOST_DEVIATIONS, came);
  const sum = (signal[at + PRODUCT]! += product);
  const error = Math.sqrt((signal[at + SQUARE]! += product * product));
  const found = (sum - error + prior * FEW * weight) / (signal[at + WEIGHT]! + FEW * weight);
  signal[at + SIGNAL] = Math.max(0, Math.min(MOST_DEVIATIONS, found));
}

/** One lesson on one part of one action. Each effect takes the share of the error that its own variance has of all. */
function learnPart(model: Model, terms: Terms, index: number, value: number): void {
  const { table, signals, weights } = model;
  const { sums } = table;
  const { families, starts, sizes } = terms;
  const part = index % weights.length;
  const base = model.bases[index]!;
  const weight = weights[part]!;
  const first = part * familiesOf(table);
  let effect = 0;
  let variance = 0;
  for (let term = 0; term < terms.count; term++) {
    const cell = starts[term]! + 2 * index;
    const signal = signals[(first + families[term]!) * SIGNAL_WIDTH + SIGNAL]!;
    const share = (sizes[term]! * signal) / (sums[cell]! * signal + weight);
    effect += share * sums[cell + 1]!;
    variance += share * sizes[term]! * weight;
  }
  const [factor, isNew] = [part === 0 ? 1 : costFactor(effect), base.count === 0];
  const deviation = Math.sqrt(noiseOf(base, weight, part === 0 ? model.topReward : 1));
  const relative = base.mean > 0 ? Math.min(MOST_DEVIATIONS, value / (base.mean * factor) - 1) : 0;
  const error = part === 0 ? value - base.mean - effect : relative;
  const shared = error / (1 + variance + (isNew ? 0 : weight / base.count));
  updateBase(base, part === 0 ? value - effect : value / factor, factor, error, deviation, weight);
  if (isNew || !(deviation > 0)) return;
  const prior = PRIOR_SIGNAL / table.columns.length;
  for (let term = 0; term < terms.count; term++) {
    const cell = starts[term]! + 2 * index;
    const at = (first + families[term]!) * SIGNAL_WIDTH;
    const size = sizes[term]!;
    const count = sums[cell]!;
    const sum = sums[cell + 1]!;
    const share = (size * signals[at + SIGNAL]!) / (count * signals[at + SIGNAL]! + weight);
    const residual = share * sum + shared * (1 + share * size * weight);
    const trust = count / (count + (FEW / 2) * weight);
    // A level that is met for the first time foretells nothing, and counts against its name as a lesson would.
    signals[at + WEIGHT]! += weight * size * size * (count > 0 ? trust : 2 / FEW);
    noteSignal(
      signals,
      at,
      count > 0 ? sum / (count * deviation) : 0,
      residual / deviation,
      size * trust,
      weight,
      prior,
    );
    sums[cell] = count + weight * size * size;
    sums[cell + 1] = sum + weight * size * residual;
  }
}

function placeOf({ places, bases, weights }: Model, action: string): number {
  if (!places.has(action)) {
    places.set(action, places.size);
    bases.push(...weights.map(newBase));
  }
  return places.get(action)!;
}

export function learnContext(model: Model, { options, grounds }: Lesson, { terms }: Fit): void {
  if (!grounds) return;
  const { table, weights, lessons, bases } = model;
  const [first, last] = [grounds.shows === 'cost' ? 1 : 0, grounds.shows === 'reward' ? 0 : weights.length - 1];
  for (let part = first; part <= last; part++) weights[part]! /= 1 - 1 / Math.max(LEAST_LESSONS, ++lessons[part]!);
  const starts = options.map(({ action }) => placeOf(model, action) * weights.length);
  const most = Math.max(8, Math.min(MOST_NAMES, Math.floor(MOST_NUMBERS / (2 * bases.length * table.columns.length))));
  noteCodes(table, grounds.inputs, 2 * bases.length, most);
  findTerms(table, grounds.inputs, terms);
  options.forEach(({ reward, cost }, option) => {
    const start = starts[option]!;
    model.topReward = Math.max(model.topReward, reward);
    for (let part = first; part <= last; part++)
      learnPart(model, terms, start + part, part === 0 ? reward : cost[part - 1]!);
  });
}
