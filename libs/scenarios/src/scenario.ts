/** A made-up world whose true means are known, so that regret in it is the paper's own. */
import type { CampaignDocument } from '@paceline/campaign';

/** Every scenario counts its costs in whole hundredths, so that no rounding moves a mean. */
export const DECIMALS = 2;
export const UNITS = 100;

/** Costs are in hundredths, in the order of the campaign's resources. */
export interface RewardAndCost {
  reward: number;
  cost: number[];
}

export interface DrawnOption extends RewardAndCost {
  action: string;
  mean: RewardAndCost;
}

/** The next uniform draw from [0, 1). */
export type Random = () => number;

export interface Scenario {
  /** One line, for the list. */
  summary: string;
  /** The campaign for a run of this many rounds, less its id, seed and horizon. */
  campaign(rounds: number, seed: number): Omit<CampaignDocument, 'id' | 'horizon'>;
  /** One round's options. `elapsed` is the share of the rounds before it. */
  options(elapsed: number, random: Random, seed: number): DrawnOption[];
}

/** A resource whose budget is a number of hundredths a round. */
export function resource(rounds: number, perRound: number, maxCost = 1): CampaignDocument['resources'][string] {
  return { budget: Math.round(rounds * perRound) / UNITS, maxCost, decimals: DECIMALS };
}

/** Which of a number of equal parts a round is in. It agrees with the slots of a plan of as many weights. */
export function partOf(elapsed: number, parts: number): number {
  // The nudge keeps the first round of a part from rounding down into the one before.
  return Math.floor(elapsed * parts * (1 + 1e-15));
}

/** An option whose reward and costs each stray evenly from their means, by up to half of them. */
export function scattered(action: string, mean: RewardAndCost, random: Random): DrawnOption {
  const reward = mean.reward * (0.5 + random());
  const cost = mean.cost.map((amount) => {
    const reach = Math.floor(amount / 2);
    return amount - reach + Math.floor(random() * (2 * reach + 1));
  });
  return { action, reward, cost, mean };
}
