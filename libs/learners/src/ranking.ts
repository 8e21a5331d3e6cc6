/** The ways to turn scores into a ranking for the ledger. */
import type { Candidate, Settings } from '@paceline/schemas';
import type { Offer, Ranking } from './learner.ts';

/** What costs come to at the prices. */
export function charge(prices: readonly number[], cost: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < prices.length; i++) sum += prices[i]! * cost[i]!;
  return sum;
}

/** Whether there is room for a cost in every resource, bar the one excepted. */
export function fits(cost: readonly number[], room: readonly number[], except = -1): boolean {
  for (let i = 0; i < room.length; i++) if (i !== except && cost[i]! > room[i]!) return false;
  return true;
}

/** A price at which no reward is worth one unit. */
export function prohibitivePrice({ maxReward }: Settings): number {
  return 2 * maxReward;
}

/** What the paced keys that a candidate touches charge for a grant that costs this much. */
export function tollOn(toll: Candidate['toll'], cost: readonly number[]): number {
  return toll ? charge(cost, toll) + toll[cost.length]! : 0;
}

/** The most that a bid is worth paying, in units. */
export function worthOf({ reward, toll }: Candidate, price: number): number {
  const [net, total] = [reward! - (toll?.[1] ?? 0), price + (toll?.[0] ?? 0)];
  return total < 0 ? Infinity : net > 0 ? net / total : 0;
}

/** Orders candidates by score, best first. Void wins ties, then the earlier candidate. */
export function rank(
  candidates: Candidate[],
  scores: readonly number[],
  voidScore: number,
  voidProbability: number,
): Ranking {
  let voidRank = 0;
  for (const score of scores) if (score > voidScore) voidRank++;
  if (candidates.length < 2) return { candidates, voidRank, voidProbability };
  const order = scores.map((_, index) => index).sort((a, b) => scores[b]! - scores[a]!);
  return { candidates: order.map((index) => candidates[index]!), voidRank, voidProbability };
}

/** Wants the best score for certain, or void if it may and none is above zero. */
export function wantBest(candidates: Candidate[], scores: readonly number[], mustServe = false): Ranking {
  const ranking = rank(candidates, scores, mustServe ? -Infinity : 0, 1);
  if (ranking.voidRank > 0) {
    ranking.candidates[0]!.probability = 1;
    ranking.voidProbability = 0;
  }
  return ranking;
}

/** An option at what it is expected to bring, or else at its word. Its `cost` is then no longer what is held. */
export function asExpected(candidate: Candidate): Candidate {
  const { estimate, expected } = candidate;
  if (expected) return { ...candidate, reward: expected.reward, cost: expected.cost };
  return estimate ? { ...candidate, cost: estimate } : candidate;
}

/** The best response to known options: argmax f − λ·c. */
export function bestResponse({ candidates, prices, mustServe }: Offer): Ranking {
  return wantBest(
    candidates,
    candidates.map((candidate) => {
      const { reward, cost, toll } = asExpected(candidate);
      return reward! - charge(prices, cost) - tollOn(toll, cost);
    }),
    mustServe,
  );
}

/**
 * Bids reward ÷ price, rounded up to a unit. A bid wins when it is above the price to beat, so this wins exactly the
 * auctions that are worth their cost. Rounding down would lose the most expensive of them, which matters when units are coarse.
 */
export function bestBid(offer: Offer): Ranking {
  // The nudge keeps a quotient that is whole on paper from rounding up to the unit above.
  return wantBid(offer, Math.ceil(worthOf(offer.candidates[0]!, offer.prices[0]!) * (1 - 1e-14)));
}

/** Bids so many units, or the most that it may. A bid under the request's floor is none. */
export function wantBid({ candidates, conditions }: Offer, units: number): Ranking {
  const bid = Math.min(candidates[0]!.cost[0]!, units);
  candidates[0]!.cost = [bid < (conditions?.floor ?? 0) ? 0 : bid];
  return wantBest(candidates, candidates[0]!.cost);
}
