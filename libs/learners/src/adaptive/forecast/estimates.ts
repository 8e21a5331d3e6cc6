/**
 * How far a caller's estimates run from the truth: for each action's reward and costs, the ratio of what came to what
 * was stated. An action's ratio is drawn towards that of all actions, and that towards 1, by how noisy each is.
 */
import { LIMITS } from '@paceline/campaign';
import type { Candidate, Expected, Lesson, Settings } from '@paceline/schemas';
import { keptAfter } from '../../math.ts';
import { ESTIMATE_ERROR, LEAST_LESSONS, MOST_NAMES } from '../constants.ts';
import type { Forecaster } from './forecaster.ts';

/** Fading sums, as at lesson number `at`. */
interface Sums {
  at: number;
  stated: number;
  real: number;
  squaredError: number;
  /** The largest amount seen. */
  top: number;
  /** Where the estimate was zero, and so has no ratio: how often, and what came. */
  unstated: number;
  realUnstated: number;
}

/** Each list is for the reward, and then for each resource. */
interface Calibration {
  all: Sums[];
  actions: Map<string, Sums[]>;
}

function newSums({ resources }: Settings): Sums[] {
  return Array.from({ length: resources.length + 1 }, () => ({
    at: 0,
    stated: 0,
    real: 0,
    squaredError: 0,
    top: 0,
    unstated: 0,
    realUnstated: 0,
  }));
}

function newCalibration(settings: Settings): Calibration {
  return { all: newSums(settings), actions: new Map() };
}

/** Costs are soon forgotten, as prices change. Rewards are noisier, and count for all the lessons so far. */
function keptOf({ at }: Sums, part: number, now: number): number {
  return keptAfter(now - at, part === 0 ? Math.max(LEAST_LESSONS, now) : LEAST_LESSONS);
}

/** One amount of the size `unseen` may be yet to come, so that rare rewards are not taken to be none. */
function ratioOf(record: Sums, kept: number, unseen: number, prior: number): number {
  const [stated, real] = [kept * record.stated, kept * record.real];
  const signal = ESTIMATE_ERROR * ESTIMATE_ERROR * prior * prior * stated * stated;
  const trust = signal / (signal + kept * record.squaredError + unseen * unseen);
  return trust > 0 ? prior + trust * (real / stated - prior) : prior;
}

function forecast(
  { all, actions }: Calibration,
  action: string,
  part: number,
  stated: number,
  { maxReward }: Settings,
): number {
  const [pooled, own] = [all[part]!, actions.get(action)?.[part]];
  const kept = own ? keptOf(own, part, pooled.at) : 0;
  if (stated === 0) return own ? (kept * own.realUnstated) / (kept * own.unstated + 1) : 0;
  const usual = ratioOf(pooled, 1, part === 0 ? maxReward : pooled.top, 1);
  return stated * (own ? ratioOf(own, kept, part === 0 ? maxReward : own.top, usual) : usual);
}

function correctEstimate(
  calibration: Calibration,
  { action, reward, estimate }: Candidate,
  settings: Settings,
): Expected {
  return {
    reward: Math.min(settings.maxReward, forecast(calibration, action, 0, reward!, settings)),
    cost: estimate!.map((units, i) => Math.min(LIMITS.units, forecast(calibration, action, 1 + i, units, settings))),
    doubt: 0,
  };
}

function note(record: Sums, part: number, now: number, stated: number, real: number, error: number): void {
  const kept = keptOf(record, part, now);
  for (const sum of ['stated', 'real', 'squaredError', 'top', 'unstated', 'realUnstated'] as const) record[sum] *= kept;
  record.at = now;
  if (stated === 0) {
    record.unstated++;
    record.realUnstated += real;
    return;
  }
  record.stated += stated;
  record.real += real;
  record.squaredError += error * error;
  record.top = Math.max(record.top, real);
}

function calibrate(calibration: Calibration, { options: [option], grounds }: Lesson, settings: Settings): void {
  if (!option || !grounds) return;
  const { all, actions } = calibration;
  if (!actions.has(option.action) && actions.size < MOST_NAMES) actions.set(option.action, newSums(settings));
  [option.reward, ...option.cost].forEach((real, part) => {
    if (grounds.shows === (part === 0 ? 'cost' : 'reward')) return;
    const [stated, now] = [grounds.inputs[part]!, all[part]!.at + 1];
    const error = real - forecast(calibration, option.action, part, stated, settings);
    for (const records of [all, actions.get(option.action)])
      if (records) note(records[part]!, part, now, stated, real, error);
  });
}

export function estimateForecaster(opened: Settings, saved?: unknown): Forecaster {
  const calibration = (saved as Calibration | undefined) ?? newCalibration(opened);
  return {
    forecast({ candidates }, settings) {
      for (const candidate of candidates) candidate.expected = correctEstimate(calibration, candidate, settings);
    },
    learn: (lesson, settings) => calibrate(calibration, lesson, settings),
    save: () => calibration,
  };
}
