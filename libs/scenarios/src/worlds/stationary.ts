/** The same four actions all along. Both budgets bind, and the action with the best reward is not the one to take. */
import { type RewardAndCost, resource, scattered, type Scenario } from '../scenario.ts';

const MEANS: [string, RewardAndCost][] = [
  ['small', { reward: 0.25, cost: [10, 30] }],
  ['medium', { reward: 0.45, cost: [40, 16] }],
  ['large', { reward: 0.6, cost: [66, 60] }],
  ['poor', { reward: 0.15, cost: [40, 40] }],
];

export const stationary: Scenario = {
  summary: 'four actions and two resources that never change',
  campaign: (rounds) => ({
    feedback: 'bandit',
    maxReward: 1,
    resources: { cash: resource(rounds, 22), stock: resource(rounds, 20) },
    actions: MEANS.map(([action]) => action),
  }),
  options: (_, random) => MEANS.map(([action, mean]) => scattered(action, mean, random)),
};
