/** The adaptive primal. It forecasts each candidate, and chooses the best at the prices, exploring where it is in doubt. */
import { traitsOf } from '@paceline/campaign';
import type { Settings, Trial } from '@paceline/schemas';
import type { Offer, PrimalLearner, Ranking } from '../learner.ts';
import { bestResponse, charge, fits, rank, tollOn } from '../ranking.ts';
import { chooseBid } from './choice/bids.ts';
import { mix } from './choice/mixture.ts';
import { actionForecaster } from './forecast/context/forecaster.ts';
import { estimateForecaster } from './forecast/estimates.ts';

/**
 * An action that cannot fit is left out of the mixture: it would never be tried, so it would look best for ever.
 * If none fits they all stay in, so that the ledger says why it refuses.
 */
function mixActions({ candidates, prices, mustServe }: Offer, room: readonly number[], settings: Settings): Ranking {
  const prospects = candidates.map(({ expected }) => expected!);
  const open = candidates.map(({ action, cost }) => action === settings.fallback || fits(cost, room));
  const someFit = open.includes(true);
  const payoffs = prospects.map(({ reward, cost }, i) =>
    someFit && !open[i] ? -Number.MAX_VALUE : reward - charge(prices, cost) - tollOn(candidates[i]!.toll, cost),
  );
  const mixture = [...payoffs];
  const voidProbability = mix(mixture, prospects, mustServe);
  candidates.forEach((candidate, i) => (candidate.probability = mixture[i]!));
  return rank(candidates, payoffs, mustServe ? -Infinity : 0, voidProbability);
}

export function adaptivePrimal(opened: Settings, saved?: unknown): PrimalLearner {
  let settings = opened;
  const { learnsRewards, estimates, bids } = traitsOf(settings);
  const [told = { room: [], trial: null }, learned] = (saved ?? []) as [
    { room: number[]; trial: Trial | null }?,
    unknown?,
  ];
  const forecaster =
    learnsRewards || estimates ? (estimates ? estimateForecaster : actionForecaster)(opened, learned) : null;
  return {
    forecast: (offer) => forecaster?.forecast(offer, settings),
    choose(offer) {
      if (bids) return chooseBid(offer, settings, told);
      return learnsRewards ? mixActions(offer, told.room, settings) : bestResponse(offer);
    },
    learn({ room, trial, lessons }) {
      [told.room, told.trial] = [room, trial];
      for (const lesson of lessons) forecaster?.learn(lesson, settings);
    },
    revise(revised) {
      settings = revised;
    },
    told: () => told,
    save: () => [told, forecaster?.save()],
  };
}
