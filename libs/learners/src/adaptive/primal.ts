/** The adaptive primal: the best response where rewards are known, and inverse-gap weighting where they are learned. */
import { traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { Offer, PrimalLearner, Ranking } from '../learner.ts';
import { bestBid, bestResponse, charge, rank, tollOn, wantBest, worthOf } from '../ranking.ts';
import { fits } from './demand.ts';
import { type Estimates, learn, newEstimates } from './estimates.ts';
import { mix, prospectOf, rewardScale } from './inverse-gap.ts';

interface State {
  estimates: Estimates;
  /** The most that the ledger would grant of each resource to any action but the fallback, as the dual last saw it. */
  room: number[];
}

/**
 * An action that cannot fit is left out of the mixture: it would never be tried, so it would look best for ever.
 * If none fits they all stay in, so that the ledger says why it refuses.
 */
function mixActions({ candidates, prices, mustServe }: Offer, { estimates, room }: State, settings: Settings): Ranking {
  const prospects = candidates.map((candidate) => prospectOf(candidate, estimates, settings));
  const open = candidates.map(({ action, cost }) => action === settings.fallback || fits(cost, room));
  const someFit = open.includes(true);
  const payoffs = prospects.map(({ reward, cost }, i) =>
    someFit && !open[i] ? -Number.MAX_VALUE : reward - charge(prices, cost) - tollOn(candidates[i]!.toll, cost),
  );
  const mixture = [...payoffs];
  const voidProbability = mix(mixture, prospects, rewardScale(estimates, settings), mustServe);
  candidates.forEach((candidate, i) => {
    candidate.probability = mixture[i]!;
    candidate.expected = { reward: prospects[i]!.reward, cost: [...prospects[i]!.cost] };
  });
  return rank(candidates, payoffs, mustServe ? -Infinity : 0, voidProbability);
}

/** A bid is rounded up to a unit, and may have to pay it. So no bid is made for what is worth less than one. */
function bidOrAbstain(offer: Offer): Ranking {
  const { candidates, prices } = offer;
  if (worthOf(candidates[0]!, prices[0]!) >= 1) return bestBid(offer);
  candidates[0]!.cost = [0];
  return wantBest(candidates, [0]);
}

function learningPrimal(opened: Settings, saved?: unknown): PrimalLearner {
  let settings = opened;
  const state = (saved as State | undefined) ?? { estimates: newEstimates(settings), room: [] };
  return {
    choose: (offer) => mixActions(offer, state, settings),
    learn({ lessons, room }) {
      state.room = room;
      for (const lesson of lessons) learn(state.estimates, lesson, settings);
    },
    revise(revised) {
      settings = revised;
    },
    save: () => state,
  };
}

export function adaptivePrimal(settings: Settings, saved?: unknown): PrimalLearner {
  if (traitsOf(settings).learnsRewards) return learningPrimal(settings, saved);
  return {
    choose: traitsOf(settings).bids ? bidOrAbstain : bestResponse,
    learn: () => undefined,
    save: () => null,
  };
}
