/** The small steady world that the contract suite runs every learner in. */
import type { CampaignDocument } from '@paceline/campaign';
import { draw, drawKey } from '@paceline/hashing';
import type { Feedback, StatedOption } from '@paceline/schemas';

export const ROUNDS = 6_000;
const MAX_REWARD = 10;

/** Mean reward, then mean cost of cash and of stock. `extra` is on offer only once a revision adds it. */
const MEANS: Record<string, [number, number, number]> = {
  cheap: [5, 20, 10],
  dear: [6, 80, 10],
  poor: [0.5, 60, 10],
  extra: [7, 20, 10],
};

/** An auction has only `cash` and one action. Otherwise `stock` never binds. */
export function campaignFor(feedback: Feedback, rounds: number): CampaignDocument {
  const cash = { budget: 20 * rounds, maxCost: 100, decimals: 0 };
  const common = { id: 'contract', feedback, maxReward: MAX_REWARD, horizon: { rounds }, lag: 0 };
  if (feedback === 'auction') return { ...common, resources: { cash }, actions: ['dear'] };
  const stock = { budget: 15 * rounds, maxCost: 20, decimals: 0 };
  return { ...common, resources: { cash, stock }, actions: ['dear', 'poor', 'cheap'] };
}

/** Rewards and costs stray evenly by up to a quarter. In an auction they range from nearly nothing to the limit. */
export function optionOf(feedback: Feedback, action: string, round: number): StatedOption {
  const key = drawKey(1, action);
  const [forReward, forCost] = [draw(key, 2 * round), draw(key, 2 * round + 1)];
  if (feedback === 'auction')
    return { action, reward: MAX_REWARD * forReward, cost: { cash: `${Math.floor(100 * forCost)}` }, mean: null };
  const [reward, cash, stock] = MEANS[action]!;
  return {
    action,
    reward: reward * (0.75 + forReward / 2),
    cost: { cash: `${Math.round(cash * (0.75 + forCost / 2))}`, stock: `${stock}` },
    mean: null,
  };
}
