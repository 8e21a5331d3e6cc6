/** What caps mean for a resource's own price: less to buy, and at times less to spend. */
import { endOf, offersFallback, plannedBetween, traitsOf } from '@paceline/campaign';
import type { Candidate, RoundDecided, Settings } from '@paceline/schemas';
import type { Pace } from '../learner.ts';
import { tollOn } from '../ranking.ts';
import { expectedCostOf, type Payments } from './payments.ts';

/** The reward at which, with no toll, the request would have got the same answer. */
function netReward({ reward, cost, toll }: Candidate, prices: readonly number[], bids: boolean): number {
  if (!toll) return reward!;
  if (!bids) return reward! - tollOn(toll, cost);
  const share = prices[0]! > 0 ? prices[0]! / (prices[0]! + toll[0]!) : 1;
  return Math.max(0, reward! - toll[1]!) * share;
}

/**
 * A decision as a model of demand should see it. A candidate that a full cap refuses is worth nothing, and one that
 * pays a toll is worth that much less. Where rewards are not known, the first kind is left out instead.
 */
export function withinCaps(decision: RoundDecided, settings: Settings): RoundDecided {
  const { choice, granted } = decision;
  if (settings.caps.length === 0) return decision;
  const { learnsRewards, bids } = traitsOf(settings);
  const capped = new Set(decision.capped);
  // Where void is no choice, a worth of nothing may still be the best.
  const leavesOut = learnsRewards || offersFallback(settings, choice.candidates);
  const charged = learnsRewards
    ? choice.candidates
    : choice.candidates.map((each, index) => ({
        ...each,
        reward: capped.has(index) ? 0 : netReward(each, choice.prices, bids),
      }));
  const candidates = leavesOut ? charged.filter((_, index) => !capped.has(index)) : charged;
  const at = leavesOut && granted >= 0 ? candidates.indexOf(charged[granted]!) : granted;
  return { ...decision, granted: at, choice: { ...choice, candidates } };
}

/**
 * The most that a round may spend of a resource, for each cap on all of it to last its window along the plan.
 * What a window has of later periods is taken to be planned evenly.
 */
export function mostThatCapsAllow(
  { plan, settings, limits = [] }: Pace,
  resource: number,
  payments: Payments,
  position: number,
  density: number,
): number {
  const round = plannedBetween(plan, resource, position, position + 1) / density;
  const end = plan.edges.at(-1)!;
  const usualRate = settings.resources[resource]!.budget / (end - plan.edges[0]!);
  let most = Infinity;
  for (const limit of limits) {
    if (limit.resource !== resource) continue;
    const laterPeriods = usualRate * Math.max(0, Math.min(limit.end, endOf(settings)) - end);
    const planLeft = plannedBetween(plan, resource, position, limit.end) + laterPeriods;
    const left = limit.max - limit.spent - expectedCostOf(limit.held, payments);
    if (round > 0 && planLeft > 0) most = Math.min(most, (Math.max(0, left) * round) / planLeft);
  }
  return most;
}
