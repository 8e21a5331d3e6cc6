/**
 * Each action's mean reward and costs, from lessons. They do not depend on the prices, so a new price needs no
 * relearning. The primal and the dual each keep a copy, and feed it the same lessons.
 */
import type { Lesson, Option, Settings } from '@paceline/schemas';
import { type ChangeSums, hasChanged, KEPT_AFTER_CHANGE } from './change.ts';

/** Evidence fades over as many lessons as there have been, and at least this many, so a written-off action is retried. */
const LEAST_MEMORY = 200;

export interface Estimate extends ChangeSums {
  /** How many lessons it rests on, after fading. */
  count: number;
  reward: number;
  cost: number[];
  /** Σ (payoff − its forecast)², faded like `count`. */
  squaredError: number;
}

export interface Estimates {
  actions: Map<string, Estimate>;
  lessons: number;
  /** The largest reward seen. It sets the scale, as `maxReward` may be far above every real one. */
  topReward: number;
  /** By resource, the share of its limit that each action first cost, summed, and how many actions that is. */
  limitsUsed: number[];
  limitsTried: number[];
}

export function newEstimates({ resources }: Settings): Estimates {
  const zeros = (): number[] => resources.map(() => 0);
  return { actions: new Map(), lessons: 0, topReward: 0, limitsUsed: zeros(), limitsTried: zeros() };
}

function addAction(estimates: Estimates, { action, reward, cost }: Option, { actions }: Settings): void {
  estimates.actions.set(action, { count: 1, reward, cost: [...cost], squaredError: 0, rise: 0, fall: 0 });
  actions
    .find(({ name }) => name === action)
    ?.maxCost.forEach((limit, resource) => {
      if (limit === 0) return;
      estimates.limitsUsed[resource]! += cost[resource]! / limit;
      estimates.limitsTried[resource]!++;
    });
}

function fade(estimate: Estimate, kept: number): void {
  estimate.count *= kept;
  estimate.squaredError *= kept;
}

function update(estimate: Estimate, { reward, cost }: Option, prices: readonly number[], scale: number): void {
  let overcharge = 0;
  for (let i = 0; i < cost.length; i++) overcharge += prices[i]! * (cost[i]! - estimate.cost[i]!);
  const error = reward - estimate.reward - Math.max(-scale, Math.min(scale, overcharge));
  const deviation = Math.sqrt((estimate.squaredError + (scale * scale) / 4) / estimate.count);
  if (hasChanged(estimate, error / deviation)) fade(estimate, Math.min(1, KEPT_AFTER_CHANGE / estimate.count));
  const step = 1 / ++estimate.count;
  estimate.squaredError += error * error * (1 - step);
  estimate.reward += step * (reward - estimate.reward);
  for (let i = 0; i < cost.length; i++) estimate.cost[i]! += step * (cost[i]! - estimate.cost[i]!);
}

export function learn(estimates: Estimates, { options, prices }: Lesson, settings: Settings): void {
  if (options.length === 0) return;
  const kept = 1 - 1 / Math.max(LEAST_MEMORY, ++estimates.lessons);
  for (const estimate of estimates.actions.values()) fade(estimate, kept);
  for (const option of options) {
    estimates.topReward = Math.max(estimates.topReward, option.reward);
    const estimate = estimates.actions.get(option.action);
    if (estimate) update(estimate, option, prices, estimates.topReward);
    else addAction(estimates, option, settings);
  }
}
