/** What a resource's requests would buy at each price: on the latest traffic, in the long run, and in the rest of a period. */
import { lengthOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { Pace } from '../../learner.ts';
import { keptAfter } from '../../math.ts';
import { memoryOf, type Standing } from '../allowance.ts';
import { EVIDENCE, PARTS, PERIOD_KEPT, RECENT_GRAINS, RECENT_MEMORY } from '../constants.ts';
import { type Curve, fade, type Layer, newCurve, takeInto } from './curve.ts';

/** A curve's layers. From the third on, each has what past periods brought from one of their parts to their end. */
const [LONG, RECENT, REST] = [0, 1, 2];

/** Where a campaign stands at a solve. Time is in steps of position: rounds, or milliseconds. */
export interface Moment {
  pace: Readonly<Pace>;
  position: number;
  /** Since the last solve. */
  requests: number;
  elapsed: number;
  /** Since the learner began. */
  age: number;
  /** How much the forecasts have learned since the last solve, over what they knew. Old steps go out of date as fast. */
  novelty: number;
  /** Until a new price takes effect, and between batches of requests. */
  lag: number;
  lull: number;
}

/** `headStart` is time that is taken to have passed with no request. */
export function newDemand(headStart: number): Curve {
  const curve = newCurve(2);
  for (const layer of curve.layers) layer.time = headStart;
  return curve;
}

/** The usual time between requests. `prior` counts as one of them. */
export function gapOf({ layers }: Curve, prior: number, isRecent = false): number {
  const { requests, time } = layers[isRecent ? RECENT : LONG]!;
  return (time + prior) / (requests + 1);
}

/** Only a campaign that may stray from its plan has a use for what the rest of a period will bring. */
export function isSeasonal({ slack, renewal }: Settings): boolean {
  return Boolean(slack && renewal?.learned);
}

/** The part of its period in which a price that is set now takes effect. */
export function partOf({ pace: { plan }, position, lag }: Moment): number {
  return Math.min(PARTS - 1, Math.floor((PARTS * (position + lag - plan.edges[0]!)) / lengthOf(plan)));
}

/** Where budgets renew, the long run spans as many periods as it takes to gather evidence. A rush is noticed by its requests. */
export function passTime(curve: Curve, moment: Moment, standing: Standing): void {
  const { pace, requests, elapsed, age, novelty, lull } = moment;
  const [length, { renewal }] = [lengthOf(pace.plan), pace.settings];
  const grainTime = (length * standing.grain) / Math.max(1, standing.limit);
  const periods = renewal ? Math.min(EVIDENCE * grainTime, (renewal.period - 1) * length) : 0;
  const long = Math.min(age, Math.max(memoryOf(standing) * length, periods));
  const recent = Math.min(long, Math.max(RECENT_MEMORY * length, RECENT_GRAINS * grainTime, 2 * lull));
  const rush = (requests * gapOf(curve, 0)) / 2;
  const { layers } = curve;
  for (let i = 0; i < curve.taking; i++) {
    layers[i]!.requests += requests;
    layers[i]!.time += elapsed;
  }
  fade(layers[LONG]!, keptAfter(elapsed, long) / (1 + novelty));
  fade(layers[RECENT]!, keptAfter(Math.max(elapsed, rush), recent) / (1 + novelty));
  takeInto(curve, isSeasonal(pace.settings) ? REST + 1 + partOf(moment) : REST);
}

export function endPeriod({ layers }: Curve): void {
  for (const layer of layers.slice(REST)) fade(layer, PERIOD_KEPT);
}

export function latestOf({ layers }: Curve): Layer {
  return layers[RECENT]!;
}

/** What stands for the `time` from a part of the period to its end: the same stretch of past periods, or else the long run. */
export function outlookFrom({ layers, taking }: Curve, part: number, time: number): Layer {
  const rest = REST + part < taking && layers[REST + part]!;
  return rest && rest.time > time / 2 ? rest : layers[LONG]!;
}
