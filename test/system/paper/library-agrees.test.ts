import { resolveSettings } from '@paceline/campaign';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog } from '@paceline/runtime';
import { scenarioCampaign, scenarioCommands, scenarioRounds } from '@paceline/scenarios';
import { describe, expect, it } from 'vitest';
import * as library from '@paceline/learners/library';

const ROUNDS = 900;
const simulation = { scenario: 'stationary', rounds: ROUNDS, seed: 3 };
const closedSlot = (slots) => ({
  weights: Array.from({ length: slots }, (_, slot) => (slot === 2 ? 0 : 1 + (slot % 3))),
});
const PLANS = { standard: { weights: [3, 2, 4] }, 'skip-thin': closedSlot(45), meta: closedSlot(7) };

async function throughPipeline(campaign) {
  const ring = new Ring(new EmbeddedLog());
  const entries = [];
  ring.posted$.subscribe(({ outgoing }) => entries.push(...outgoing.flatMap(({ event }) => event.entries)));
  for (const batch of scenarioCommands(simulation, campaign)) await ring.send(batch);
  await ring.drained();
  ring.stop();
  return entries.filter(({ type }) => type === 'RoundDecided');
}

/** Plays each round with the draw that the pipeline used in it. */
function throughLibrary(campaign, draws) {
  const { feedback, dual, resources, actions } = resolveSettings(campaign);
  const names = actions.map(({ name }) => name);
  const problem = {
    rounds: ROUNDS,
    resources: resources.map(({ budget, maxCost }) => ({ budget, maxCost, plan: campaign.plan.weights })),
    dual: library[dual],
    random: () => draws.shift(),
  };
  const learner = {
    upfront: () => library.allocator(problem),
    full: () => library.fullFeedbackLearner({ ...problem, primal: library.hedge(names) }),
    bandit: () => library.banditLearner({ ...problem, primal: library.exp3ix(names) }),
  }[feedback]();
  const steps = Array.from(scenarioRounds(simulation), (options) => {
    const { prices } = learner.progress;
    if (feedback === 'upfront') return { prices, action: learner.decide(library.bestOf(options))?.action ?? null };
    const outcomeOf = (name) => options.find(({ action }) => action === name);
    const action = learner.decide();
    if (feedback === 'full') learner.observe(outcomeOf);
    else if (action !== null) learner.observe(outcomeOf(action));
    return { prices, action };
  });
  return { steps, progress: learner.progress };
}

describe.each(['upfront', 'full', 'bandit'])(
  'with %s feedback, the library matches the pipeline round for round',
  (feedback) => {
    it.each([
      ['standard', 'gradient'],
      ['standard', 'entropy'],
      ['skip-thin', 'gradient'],
      ['meta', 'gradient'],
    ])('under %s with the %s dual', async (variant, dual) => {
      const campaign = { ...scenarioCampaign(simulation), preset: 'paper', feedback, dual, plan: PLANS[variant] };
      const decisions = await throughPipeline(campaign);
      const { steps, progress } = throughLibrary(
        campaign,
        decisions.map(({ choice }) => choice.draw),
      );
      expect(progress.variant).toBe(variant);
      expect(progress.reward).toBeGreaterThan(50);
      expect(steps.map(({ action }) => action)).toEqual(
        decisions.map(({ choice, granted }) => choice.candidates[granted]?.action ?? null),
      );
      const gaps = steps.flatMap(({ prices }, round) =>
        prices.map((price, i) => Math.abs(price - decisions[round].choice.prices[i])),
      );
      expect(Math.max(...gaps)).toBeLessThan(1e-12);
      expect(progress.stopped).toBe(decisions.at(-1).reason === 'stopped');
    });
  },
);
