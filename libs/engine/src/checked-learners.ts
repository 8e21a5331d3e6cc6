/** A price or a probability that is not a finite number is a broken invariant: it stops the step that would publish it. */
import type { DualLearner, Learners, PrimalLearner } from '@paceline/learners';

function assertFinite(campaign: string, what: string, value: number): void {
  if (!Number.isFinite(value)) throw new Error(`the learner of ${campaign} is broken: a ${what} is ${value}`);
}

function checkedPrimal(campaign: string, learner: PrimalLearner): PrimalLearner {
  const choose = learner.choose.bind(learner);
  learner.choose = (offer) => {
    const ranking = choose(offer);
    assertFinite(campaign, 'probability', ranking.voidProbability);
    for (const { toll } of ranking.candidates)
      if (toll) for (const price of toll) assertFinite(campaign, 'price', price);
    for (const { probability } of ranking.candidates) assertFinite(campaign, 'probability', probability);
    return ranking;
  };
  return learner;
}

function checkedDual(campaign: string, learner: DualLearner): DualLearner {
  for (const method of ['prices', 'openingPrices'] as const) {
    const pricesNow = learner[method]?.bind(learner);
    if (!pricesNow) continue;
    learner[method] = () => {
      const prices = pricesNow();
      for (const price of prices) assertFinite(campaign, 'price', price);
      return prices;
    };
  }
  return learner;
}

export function checked({ primal, dual, tagOf }: Learners): Learners {
  return {
    primal: (settings, saved) => checkedPrimal(settings.id, primal(settings, saved)),
    dual: (pace, saved) => checkedDual(pace.settings.id, dual(pace, saved)),
    tagOf,
  };
}
