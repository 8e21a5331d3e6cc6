/** The scenarios by name. */
import type { CampaignDocument } from '@paceline/campaign';
import { InputError, quote, suggest } from '@paceline/messages';
import { randomStream } from './random.ts';
import type { DrawnOption, Scenario } from './scenario.ts';
import { dailyCycle } from './worlds/daily-cycle.ts';
import { firstPrice } from './worlds/first-price.ts';
import { phases } from './worlds/phases.ts';
import { postedPrice } from './worlds/posted-price.ts';
import { spendOrWait } from './worlds/spend-or-wait.ts';
import { stationary } from './worlds/stationary.ts';
import { unbalancedPlan } from './worlds/unbalanced-plan.ts';

export const SCENARIOS: ReadonlyMap<string, Scenario> = new Map([
  ['stationary', stationary],
  ['daily-cycle', dailyCycle],
  ['phases', phases],
  ['spend-or-wait', spendOrWait],
  ['unbalanced-plan', unbalancedPlan],
  ['first-price', firstPrice],
  ['posted-price', postedPrice],
]);

/** One run of a scenario. */
export interface Simulation {
  scenario: string;
  rounds: number;
  seed: number;
}

function scenarioNamed(name: string): Scenario {
  const scenario = SCENARIOS.get(name);
  if (scenario) return scenario;
  throw new InputError(`unknown scenario ${quote(name)}; ${suggest(name, [...SCENARIOS.keys()])}`);
}

/** The scenario's own campaign file. The seed keys the learners' draws as well as the world's. */
export function scenarioCampaign({ scenario, rounds, seed }: Simulation): CampaignDocument {
  const campaign = scenarioNamed(scenario).campaign(rounds, seed);
  return structuredClone({ id: scenario, ...campaign, horizon: { rounds }, seed, clock: 'event' });
}

/** Each round's options, drawn as they are asked for. */
export function* scenarioRounds({ scenario, rounds, seed }: Simulation): Generator<DrawnOption[]> {
  const world = scenarioNamed(scenario);
  const random = randomStream(seed, `world of ${scenario}`);
  for (let round = 0; round < rounds; round++) yield world.options(round / rounds, random, seed);
}
