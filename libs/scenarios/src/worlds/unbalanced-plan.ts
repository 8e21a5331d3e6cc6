/** A steady world under a plan that closes one slot and starves three, which calls for the paper's meta-algorithm. */
import { type RewardAndCost, resource, scattered, type Scenario } from '../scenario.ts';

const MEANS: [string, RewardAndCost][] = [
  ['small', { reward: 0.3, cost: [20] }],
  ['large', { reward: 0.6, cost: [66] }],
];

export const unbalancedPlan: Scenario = {
  summary: 'half of the slots get nearly nothing, and one gets nothing at all',
  campaign: (rounds) => ({
    feedback: 'upfront',
    maxReward: 1,
    resources: { cash: resource(rounds, 15) },
    actions: MEANS.map(([action]) => action),
    plan: { weights: [1, 300, 0, 100, 1, 400, 2, 200] },
  }),
  options: (_, random) => MEANS.map(([action, mean]) => scattered(action, mean, random)),
};
