/** Six phases. In each, the action that was best just before becomes the most expensive and the worst. */
import { type RewardAndCost, partOf, resource, scattered, type Scenario } from '../scenario.ts';

const PHASES = 6;
const ACTIONS = ['red', 'green', 'blue'];
/** An action moves one role down this list with each phase, and from the last to the first. */
const ROLES: RewardAndCost[] = [
  { reward: 0.65, cost: [40] },
  { reward: 0.1, cost: [66] },
  { reward: 0.3, cost: [30] },
];

export const phases: Scenario = {
  summary: 'six phases, each of which turns the best action into the worst',
  campaign: (rounds) => ({
    feedback: 'full',
    maxReward: 1,
    resources: { cash: resource(rounds, 25) },
    actions: ACTIONS,
  }),
  options(elapsed, random) {
    const phase = partOf(elapsed, PHASES);
    return ACTIONS.map((action, index) => scattered(action, ROLES[(index + phase) % ROLES.length]!, random));
  },
};
