import { formatUnits, planOf, resolveSettings, slotAt } from '@paceline/campaign';
import { Loop } from '@paceline/engine';
import { limitsOf, RoundLog } from '@paceline/optima';
import { scenarioCampaign, scenarioRounds } from '@paceline/scenarios';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';

const SEEDS = 8;

/** Runs the real learners on outcomes that show only the granted action, and solves from that and from the truth. */
function run(scenario, seed) {
  const simulation = { scenario, rounds: 3000, seed };
  const document = { ...scenarioCampaign(simulation), feedback: 'bandit' };
  const settings = resolveSettings(document);
  const plan = planOf(settings);
  const loop = new Loop();
  const [seen, whole] = [new RoundLog(settings), new RoundLog(settings)];
  loop.send(command('open', scenario, { id: 'open', settings: JSON.stringify(document) }));
  let round = 0;
  for (const options of scenarioRounds(simulation)) {
    const [slot, id] = [slotAt(plan, round), String(round++)];
    const { choice, granted, probability } = loop
      .send(command('request', scenario, { id }))
      .posting.entries.find(({ type }) => type === 'RoundDecided');
    const taken = options.find(({ action }) => action === choice.candidates[granted]?.action);
    whole.addRound(slot, options);
    seen.addPartialRound(
      slot,
      options.map(({ action }) => action),
      taken ? { ...taken, probability } : null,
    );
    if (!taken) continue;
    const cost = settings.resources.map(({ name, decimals }, i) => [name, formatUnits(taken.cost[i], decimals)]);
    loop.send(command('outcome', scenario, { id, reward: taken.reward, cost: Object.fromEntries(cost) }));
  }
  const [estimate, truth] = [seen, whole].map(
    (log) => log.solve(limitsOf(settings, plan), ['dynamic', 'fixed']).optima,
  );
  return { estimate, truth };
}

it.each(['stationary', 'phases'])('covers the true benchmarks of %s from what the default preset logs', (scenario) => {
  const runs = Array.from({ length: SEEDS }, (_, seed) => run(scenario, seed));
  for (const name of ['dynamic', 'fixed']) {
    const covered = runs.filter(({ estimate, truth }) => {
      const [low, high] = estimate[name].interval;
      return low <= truth[name].value && truth[name].value <= high;
    });
    expect(covered, name).toHaveLength(SEEDS);
    for (const { estimate, truth } of runs) expect(estimate[name].interval[0]).toBeGreaterThan(truth[name].value / 3);
  }
});
