/** A resource's price before there is evidence for one. */
import type { Resource, Settings } from '@paceline/schemas';

/** A `startPrice` stands until spend or plan reaches this many usual payments, or this share of the budget. */
const START_PAYMENTS = 20;
const START_SHARE = 0.01;
/** Knowing nothing, one request may take this share of the budget, or two rounds' worth. */
const BLIND_SHARE = 0.005;

export function blindStake({ budget }: Resource, { horizon }: Settings): number {
  return budget * Math.max(BLIND_SHARE, 2 / horizon.rounds);
}

/** Zero, unless one request could take more than that stake: then even the top reward pays only for the stake. */
export function blindPrice(resource: Resource, settings: Settings): number {
  const stake = blindStake(resource, settings);
  return resource.maxCost <= stake ? 0 : settings.maxReward / stake;
}

/** A price at which no reward is worth one unit. */
export function prohibitivePrice({ maxReward }: Settings): number {
  return 2 * maxReward;
}

/** `progress` is the larger of spend and plan, so a start price is soon dropped whether it is too low or too high. */
export function outgrowsStartPrice(progress: number, budget: number, usualPayment: number): boolean {
  return progress > Math.min(START_PAYMENTS * usualPayment, START_SHARE * budget);
}
