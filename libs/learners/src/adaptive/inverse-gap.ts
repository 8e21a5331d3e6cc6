/**
 * The mixture for full and bandit feedback: inverse-gap weighting (Abe and Long, 1999; Foster and Rakhlin, 2020).
 * An action's weight falls with the gap between its payoff and the best. It departs from the source by measuring each
 * gap in that action's own standard errors, which needs no learning rate and stops exploring what is already known.
 */
import { traitsOf } from '@paceline/campaign';
import type { Candidate, Expected, Lesson, Settings } from '@paceline/schemas';
import type { Offer } from '../learner.ts';
import type { Estimates } from './estimates.ts';

/** Weights are (1 + z²/this)⁻³ at z standard errors: like a normal curve, with a tail that forgives bad luck. */
const SPREAD = 1.5;
/** Full feedback needs no exploring. It only needs a mixture that moves smoothly with the price. */
const FULL_FEEDBACK_DOUBT = 0.3;
/** Doubt never falls below this share of the reward, so that the price can still split a tie. */
const LEAST_DOUBT = 0.001;
/** With no evidence, the doubt is this share of the top reward. It counts as one lesson from then on. */
const WIDEST_DOUBT = 0.5;

/** The scale of rewards is at least this, so that its square, and a small share of it, are still above zero. */
const LEAST_SCALE = 1e-100;

/** What an action is expected to bring. */
export type Prospect = Expected;

/** What the primal learns rewards and costs with. */
export interface Forecaster {
  prospects(offer: Offer, settings: Settings): Prospect[];
  scale(settings: Settings): number;
  learn(lesson: Lesson, settings: Settings): void;
  save(): unknown;
}

export function doubtOf(error: number, reward: number, scale: number, settings: Settings): number {
  const bounded = Math.min(WIDEST_DOUBT * scale, error);
  return Math.max(traitsOf(settings).showsAll ? FULL_FEEDBACK_DOUBT * bounded : bounded, LEAST_DOUBT * reward);
}

export function rewardScale({ topReward }: Pick<Estimates, 'topReward'>, { maxReward }: Settings): number {
  return Math.max(LEAST_SCALE, topReward > 0 ? topReward : maxReward);
}

/** An untried action is hoped to bring the top reward, and to use as much of its limit as the others did. */
export function prospectOf(
  { action, cost: limit }: Pick<Candidate, 'action' | 'cost'>,
  estimates: Estimates,
  settings: Settings,
): Prospect {
  const scale = rewardScale(estimates, settings);
  const widest = WIDEST_DOUBT * scale;
  const known = estimates.actions.get(action);
  if (!known) {
    const { limitsUsed, limitsTried } = estimates;
    const cost = limit.map((most, i) => (limitsTried[i]! > 0 ? (most * limitsUsed[i]!) / limitsTried[i]! : most));
    return { reward: scale, cost, doubt: widest, usual: null };
  }
  const error = Math.sqrt(known.squaredError + widest * widest) / known.count;
  const narrowed = known.cost.some((mean, i) => mean > limit[i]!);
  return {
    reward: known.reward,
    cost: narrowed ? known.cost.map((mean, i) => Math.min(mean, limit[i]!)) : known.cost,
    doubt: doubtOf(error, known.reward, scale, settings),
    usual: null,
  };
}

function weight(gap: number, doubt: number, scale: number): number {
  if (gap === 0) return 1;
  const z = gap / doubt;
  const base = 1 + (z * z) / SPREAD;
  // No reward could close a gap beyond the scale, so trying such an action is nearly all waste.
  const hopeless = (gap / scale) * (gap / scale);
  return 1 / (base * base * base * (1 + hopeless * hopeless));
}

/** Turns payoffs into probabilities, in place, and returns void's. */
export function mix(payoffs: number[], prospects: readonly Prospect[], scale: number, mustServe: boolean): number {
  let leader = 0;
  for (let i = 1; i < payoffs.length; i++) if (payoffs[i]! > payoffs[leader]!) leader = i;
  const best = mustServe ? payoffs[leader]! : Math.max(0, payoffs[leader] ?? 0);
  const ofVoid = mustServe ? 0 : weight(best, prospects[leader]?.doubt ?? scale, scale);
  let total = ofVoid;
  for (let i = 0; i < payoffs.length; i++) total += payoffs[i] = weight(best - payoffs[i]!, prospects[i]!.doubt, scale);
  for (let i = 0; i < payoffs.length; i++) payoffs[i]! /= total;
  return ofVoid / total;
}
