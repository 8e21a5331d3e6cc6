/**
 * Each action's reward and costs, given a context. A reward is the action's mean plus an effect for each term, and a
 * cost is its mean times the exponential of such a sum. It is ridge regression, fitted one lesson at a time with a
 * diagonal covariance, so a forecast costs actions × terms.
 *
 * Each name's ridge is learned (empirical Bayes): its effects are believed as far as they have foretold later errors.
 * So a name that predicts nothing, or has a new value every time, drops out.
 */
import type { Lesson, Settings } from '@paceline/schemas';
import { exp } from '../../math.ts';
import { cellFor, type Column, newColumn, noteCode, type Term, termsOf } from './columns.ts';
import { type Base, newBase, noiseOf, updateBase } from './base.ts';

/** Evidence fades over as many lessons as there have been, and at least this many. */
const LEAST_MEMORY = 200;
/** At first, all the names together are taken to explain this share of the noise, as if on this many lessons. */
const PRIOR_SIGNAL = 0.1;
const PRIOR_LESSONS = 10;
/** A name's signal counts only beyond this many standard errors. */
const SCEPTICISM = 1;
const MOST_SIGNAL = 4;
/** A level predicts half as well as it ever will once it has this many lessons. */
const HALF_KNOWN = 5;
/** One lesson counts for at most this many deviations of a signal, and a cost for this many times its forecast. */
const MOST_DEVIATIONS = 4;
const MOST_RATIO = 5;
/** Context multiplies or divides a cost by at most the exponential of this. */
const MOST_LOG = 5;
/** The cells of a model hold about this many numbers at most, and a name has at most this many levels. */
const MOST_NUMBERS = 2 ** 20;
const MOST_LEVELS = 1000;

/** A family's `signal` has these for each part: Σ foretold × error, Σ its square, Σ its weight, and what they imply. */
const [PRODUCT, SQUARE, WEIGHT, SIGNAL, SIGNAL_WIDTH] = [0, 1, 2, 3, 4];

/** Plain data. A part is the reward, or after it a resource's cost. */
export interface Model {
  columns: Column[];
  /** An action's place. Its parts' bases begin at place × parts, and a cell has a count and a sum for each base. */
  places: Map<string, number>;
  bases: Base[];
  /** By part. In place of fading what is old, each lesson weighs more than the one before. */
  lessons: number[];
  weights: number[];
  /** The largest reward seen. */
  topReward: number;
}

/** By base: the sum of a context's effects, and the variance of that sum over the noise's. */
export interface Fit {
  effects: Float64Array;
  variances: Float64Array;
}

export function newModel({ learnFrom, resources }: Settings): Model {
  const parts = resources.length + 1;
  const columns = learnFrom.map(() => newColumn(SIGNAL_WIDTH * parts));
  for (const { signal } of columns.flatMap(({ levels, slope }) => [levels, slope])) {
    for (let part = 0; part < parts; part++) signal[part * SIGNAL_WIDTH + SIGNAL] = PRIOR_SIGNAL / columns.length;
  }
  const filled = (value: number): number[] => new Array<number>(parts).fill(value);
  return { columns, places: new Map(), bases: [], lessons: filled(0), weights: filled(1), topReward: 0 };
}

/** Fills in the fit for the bases from `from` to just before `to`, which are whole actions. */
export function fitTerms(
  { weights }: Model,
  terms: readonly Term[],
  { effects, variances }: Fit,
  from: number,
  to: number,
): void {
  const parts = weights.length;
  effects.fill(0, from, to);
  variances.fill(0, from, to);
  for (const { family, sums, size } of terms) {
    const known = Math.min(to, sums.length >> 1);
    for (let part = 0; part < parts; part++) {
      const signal = family.signal[part * SIGNAL_WIDTH + SIGNAL]!;
      if (signal === 0) continue;
      const ridge = weights[part]! / signal;
      const spread = size * weights[part]!;
      let base = from + part;
      for (; base < known; base += parts) {
        const share = size / (sums[base << 1]! + ridge);
        effects[base]! += share * sums[(base << 1) + 1]!;
        variances[base]! += share * spread;
      }
      for (; base < to; base += parts) variances[base]! += size * size * signal;
    }
  }
}

export function costFactor(effect: number): number {
  return effect === 0 ? 1 : exp(Math.max(-MOST_LOG, Math.min(MOST_LOG, effect)));
}

const within = (most: number, value: number): number => Math.max(-most, Math.min(most, value));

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
  const found =
    (sum - SCEPTICISM * error + prior * PRIOR_LESSONS * weight) / (signal[at + WEIGHT]! + PRIOR_LESSONS * weight);
  signal[at + SIGNAL] = Math.max(0, Math.min(MOST_SIGNAL, found));
}

/** One lesson on one part of one action. Each effect takes the share of the error that its own variance has of all. */
function learnPart(model: Model, terms: readonly Term[], fit: Fit, index: number, value: number): void {
  const part = index % model.weights.length;
  const [base, weight, effect] = [model.bases[index]!, model.weights[part]!, fit.effects[index]!];
  const [factor, isNew] = [part === 0 ? 1 : costFactor(effect), base.count === 0];
  const deviation = Math.sqrt(noiseOf(base, weight, part === 0 ? model.topReward : 1));
  const relative = base.mean > 0 ? Math.min(MOST_RATIO, value / (base.mean * factor)) - 1 : 0;
  const error = part === 0 ? value - base.mean - effect : relative;
  const shared = error / (1 + fit.variances[index]! + (isNew ? 0 : weight / base.count));
  updateBase(base, part === 0 ? value - effect : value / factor, factor, error, deviation, weight);
  if (isNew || !(deviation > 0)) return;
  const [at, prior] = [part * SIGNAL_WIDTH, PRIOR_SIGNAL / model.columns.length];
  for (const { family, sums, size } of terms) {
    const { signal } = family;
    const count = sums[2 * index]!;
    const sum = sums[2 * index + 1]!;
    const share = size / (count + weight / signal[at + SIGNAL]!);
    const residual = share * sum + shared * (1 + share * size * weight);
    const trust = count / (count + HALF_KNOWN * weight);
    // A level that is met for the first time predicts nothing, and counts against its name as a lesson would.
    signal[at + WEIGHT]! += weight * size * size * (count > 0 ? trust : 1 / HALF_KNOWN);
    noteSignal(signal, at, count > 0 ? sum / count / deviation : 0, residual / deviation, size * trust, weight, prior);
    sums[2 * index] = count + weight * size * size;
    sums[2 * index + 1] = sum + weight * size * residual;
  }
}

function placeOf({ places, bases, weights }: Model, action: string): number {
  if (!places.has(action)) {
    places.set(action, places.size);
    bases.push(...weights.map(newBase));
  }
  return places.get(action)!;
}

export function learnContext(model: Model, { options, grounds }: Lesson, fit: Fit): void {
  if (!grounds) return;
  const { columns, weights, lessons, bases } = model;
  const [first, last] = [grounds.shows === 'cost' ? 1 : 0, grounds.shows === 'reward' ? 0 : weights.length - 1];
  for (let part = first; part <= last; part++) weights[part]! /= 1 - 1 / Math.max(LEAST_MEMORY, ++lessons[part]!);
  columns.forEach((column, index) => noteCode(column, grounds.inputs[index]!));
  const starts = options.map(({ action }) => placeOf(model, action) * weights.length);
  const most = Math.max(8, Math.min(MOST_LEVELS, Math.floor(MOST_NUMBERS / (2 * bases.length * columns.length))));
  const terms = termsOf(columns, grounds.inputs);
  for (const term of terms) term.sums = cellFor(term, 2 * bases.length, most).sums;
  options.forEach(({ reward, cost }, option) => {
    const start = starts[option]!;
    model.topReward = Math.max(model.topReward, reward);
    fitTerms(model, terms, roomFor(fit, bases.length), start, start + weights.length);
    for (let part = first; part <= last; part++)
      learnPart(model, terms, fit, start + part, part === 0 ? reward : cost[part - 1]!);
  });
}

/** A fit is scratch space, which is kept between calls. */
export function roomFor(fit: Fit, bases: number): Fit {
  if (fit.effects.length < bases) [fit.effects, fit.variances] = [new Float64Array(bases), new Float64Array(bases)];
  return fit;
}
