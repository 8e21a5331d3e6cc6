/**
 * The instances that the paper's claims are measured on, each with its benchmark in closed form. They are chosen so
 * that regret is positive: a learner that sees a round first can otherwise beat OPT_D by picking lucky draws.
 */
import {
  allocator,
  banditLearner,
  bestOf,
  exp3ix,
  fullFeedbackLearner,
  hedge,
  type Outcome,
  type Problem,
} from '@paceline/learners/library';
import { randomStream } from '../random.ts';
import { UNITS } from '../scenario.ts';
import { endingOf, spendOrWait, TRAP } from '../worlds/spend-or-wait.ts';

export type Setting = 'upfront' | 'full' | 'bandit';

/** Changes to how an experiment's learner is made. */
export type Tweak = (problem: Problem) => Problem;

export const asIs: Tweak = (problem) => problem;

/** The same learner, told nothing of the plan. */
export const planBlind: Tweak = (problem) => ({
  ...problem,
  resources: problem.resources.map(({ budget, maxCost }) => ({ budget, maxCost })),
});

/** The reward of one run. `optionsAt` gives each round's options, always the same actions in the same order. */
function earn(
  setting: Setting,
  problem: Problem,
  actions: number[],
  seed: number,
  optionsAt: (round: number) => Outcome[],
): number {
  const random = randomStream(seed, 'learner');
  if (setting === 'upfront') {
    const learner = allocator(problem);
    for (let round = 0; round < problem.rounds; round++) learner.decide(bestOf(optionsAt(round)));
    return learner.progress.reward;
  }
  if (setting === 'full') {
    const learner = fullFeedbackLearner({ ...problem, primal: hedge(actions), random });
    for (let round = 0; round < problem.rounds; round++) {
      const options = optionsAt(round);
      learner.decide();
      learner.observe((action) => options[action]!);
    }
    return learner.progress.reward;
  }
  const learner = banditLearner({ ...problem, primal: exp3ix(actions), random });
  for (let round = 0; round < problem.rounds; round++) {
    const action = learner.decide();
    if (action !== null) learner.observe(optionsAt(round)[action]!);
  }
  return learner.progress.reward;
}

/** Mean reward and cost of a cheap action, an expensive one and a dud. The best use of 0.4 a round is half of each of the first two. */
const TIERS = [
  [0.4, 0.1],
  [0.8, 0.7],
  [0.2, 0.5],
] as const;
export const TIERS_PLAN = 0.4;
const TIERS_OPTIMUM = 0.6;
const NOISE = 0.05;
const SLOTS = 10;

export interface Tiers {
  setting: Setting;
  rounds: number;
  /** The first tenth of the rounds has its rewards, costs and plan scaled by this, which sets ρ_min. */
  quiet: number;
}

/**
 * Regret on three steady actions. All of a round's options share their noise, so seeing it first is worth nothing,
 * and one mixture is best throughout, so OPT_D and OPT_H are equal.
 */
export function tiersRegret({ setting, rounds, quiet }: Tiers, seed: number, tweak: Tweak): number {
  const quietRounds = Math.ceil(rounds / SLOTS);
  const volume = quiet * quietRounds + rounds - quietRounds;
  const plan = Array.from({ length: SLOTS }, (_, slot) => (slot === 0 ? quiet : 1));
  const problem = tweak({ rounds, resources: [{ budget: TIERS_PLAN * volume, maxCost: 1, plan }] });
  const random = randomStream(seed, 'tiers');
  const reward = earn(setting, problem, [0, 1, 2], seed, (round) => {
    const scale = round < quietRounds ? quiet : 1;
    const [forReward, forCost] = [NOISE * (2 * random() - 1), NOISE * (2 * random() - 1)];
    return TIERS.map(([reward, cost]) => ({ reward: scale * (reward + forReward), cost: [scale * (cost + forCost)] }));
  });
  return TIERS_OPTIMUM * volume - reward;
}

/** The reward on the `spend-or-wait` scenario, which has no noise. The seed picks its ending. */
function trapReward(rounds: number, seed: number, tweak: Tweak): number {
  const resources = [{ budget: (UNITS * rounds) / 2, maxCost: UNITS, plan: endingOf(seed).weights }];
  const optionsAt = (round: number): Outcome[] => spendOrWait.options(round / rounds, () => 0, seed);
  return earn('upfront', tweak({ rounds, resources }), [0], seed, optionsAt);
}

/** What buying a share of the budget in the first half, and the rest in the second, earns. */
function trapValue(rounds: number, seed: number, earlyShare: number): number {
  return (rounds / 2) * (earlyShare * TRAP.firstReward + (1 - earlyShare) * endingOf(seed).reward);
}

/** Regret against OPT_D in whichever ending is worse for the learner. */
export function trapRegret(rounds: number, tweak: Tweak): number {
  const regrets = [1, 2].map((seed) => {
    const [early, late] = endingOf(seed).weights as [number, number];
    return trapValue(rounds, seed, early / (early + late)) - trapReward(rounds, seed, tweak);
  });
  return Math.max(...regrets);
}

/**
 * Regret against OPT_D(ε), for each ε, under an even plan in the trap's better ending.
 * The benchmark may buy ε more of each late round, and pays for that with as much less of each early one.
 */
export function toleranceRegrets(rounds: number, tolerances: readonly number[]): number[] {
  const reward = trapReward(rounds, 1, planBlind);
  return tolerances.map((tolerance) => trapValue(rounds, 1, Math.max(0, 0.5 - tolerance)) - reward);
}
