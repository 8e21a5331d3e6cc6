/** The adaptive primal: the best response where rewards are known, and inverse-gap weighting where they are learned. */
import { traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { Offer, PrimalLearner, Ranking } from '../learner.ts';
import { bestBid, bestResponse, charge, rank, tollOn, wantBest, worthOf } from '../ranking.ts';
import { calibrate, type Calibration, correctEstimate, newCalibration } from './calibration.ts';
import { contextForecaster } from './context/forecaster.ts';
import { fits } from './demand.ts';
import { type Estimates, learn, newEstimates } from './estimates.ts';
import { shadingPrimal } from './first-price/primal.ts';
import { type Forecaster, mix, prospectOf, rewardScale } from './inverse-gap.ts';

/** Without context, forecasts are only shown. A round with more amounts than this has no room for them in its record. */
const MOST_SHOWN = 4096;

/** Each action's means, whatever the request. */
function meansForecaster(opened: Settings, saved?: unknown): Forecaster {
  const estimates = (saved as Estimates | undefined) ?? newEstimates(opened);
  return {
    prospects: ({ candidates }, settings) => candidates.map((candidate) => prospectOf(candidate, estimates, settings)),
    scale: (settings) => rewardScale(estimates, settings),
    learn: (lesson, settings) => learn(estimates, lesson, settings),
    save: () => estimates,
  };
}

/**
 * An action that cannot fit is left out of the mixture: it would never be tried, so it would look best for ever.
 * If none fits they all stay in, so that the ledger says why it refuses.
 */
function mixActions(offer: Offer, forecaster: Forecaster, room: readonly number[], settings: Settings): Ranking {
  const { candidates, prices, mustServe } = offer;
  const prospects = forecaster.prospects(offer, settings);
  const open = candidates.map(({ action, cost }) => action === settings.fallback || fits(cost, room));
  const someFit = open.includes(true);
  const payoffs = prospects.map(({ reward, cost }, i) =>
    someFit && !open[i] ? -Number.MAX_VALUE : reward - charge(prices, cost) - tollOn(candidates[i]!.toll, cost),
  );
  const mixture = [...payoffs];
  const voidProbability = mix(mixture, prospects, forecaster.scale(settings), mustServe);
  const isSent = settings.learnFrom.length > 0 || candidates.length * prices.length <= MOST_SHOWN;
  candidates.forEach((candidate, i) => {
    candidate.probability = mixture[i]!;
    const { reward, cost, doubt, usual } = prospects[i]!;
    if (isSent) candidate.expected = { reward, cost: cost.slice(), doubt, usual };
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
  const [savedRoom = [], learned] = (saved ?? []) as [number[]?, unknown?];
  /** The most that the ledger would grant of each resource to any action but the fallback, as the dual last saw it. */
  let room = savedRoom;
  const forecaster = (opened.learnFrom.length > 0 ? contextForecaster : meansForecaster)(opened, learned);
  return {
    choose: (offer) => mixActions(offer, forecaster, room, settings),
    learn(update) {
      room = update.room;
      for (const lesson of update.lessons) forecaster.learn(lesson, settings);
    },
    revise(revised) {
      settings = revised;
    },
    save: () => [room, forecaster.save()],
  };
}

function estimatingPrimal(settings: Settings, saved?: unknown): PrimalLearner {
  const calibration = (saved as Calibration | undefined) ?? newCalibration(settings);
  return {
    choose(offer) {
      for (const candidate of offer.candidates) candidate.expected = correctEstimate(calibration, candidate, settings);
      return bestResponse(offer);
    },
    learn: ({ lessons }) => lessons.forEach((lesson) => calibrate(calibration, lesson, settings)),
    save: () => calibration,
  };
}

export function adaptivePrimal(settings: Settings, saved?: unknown): PrimalLearner {
  if (traitsOf(settings).learnsRewards) return learningPrimal(settings, saved);
  if (settings.firstPrice) return shadingPrimal(settings, saved);
  if (traitsOf(settings).estimates) return estimatingPrimal(settings, saved);
  return {
    choose: traitsOf(settings).bids ? bidOrAbstain : bestResponse,
    learn: () => undefined,
    save: () => null,
  };
}
