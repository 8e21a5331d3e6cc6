/**
 * Fills the gaps of a log of chosen actions, and keeps the doubly robust account of a run in it.
 *
 * An action that a round does not show borrows its result from a round of the same stratum that does. Donors count
 * by the odds (1 − p)/p against their being seen, times the world's weight w. With m the mean of such draws and π the
 * learner's chance of the logged action, each scored round then adds π · w · (1 − p)/p · (r − m). The sum is the
 * augmented inverse-probability estimate, which is right if either the strata or the probabilities are.
 *
 * A learner favours whatever its world's noise favours, so that sum flatters it. The same sum with 2 − w has the
 * opposite noise, and is too hard on it. The truth is expected between the two.
 */
import { traitsOf } from '@paceline/campaign';
import { draw, drawKey } from '@paceline/hashing';
import type { Option, RoundDecided, Settings } from '@paceline/schemas';
import { type ChoiceLog, LEAST_SCORED } from './choice-log.ts';
import type { Lender } from './donors.ts';
import { bootstrapWeights, Doubts, type World } from './model.ts';

/** Rounds that were sure to be seen still lend, if no others can. */
const LEAST_ODDS = 1e-6;

interface Source {
  costs: Lender;
  rewards: Lender;
  /** A sample may have missed rare results, so one more donor has a reward at an end of the range, with this chance. */
  surprise: { chance: number; reward: number };
}

const oddsAgainst = (chance: number): number => Math.max(LEAST_ODDS, 1 / chance - 1);

/** The learner's chance of an action, or where the ledger overruled its draw, whether it got that action. */
function chanceOf(action: string, { choice, granted, probability, reason }: RoundDecided): number {
  if (choice.candidates[granted]?.action === action) return probability;
  if (reason !== 'chosen' && reason !== 'declined') return 0;
  return choice.candidates.find((candidate) => candidate.action === action)?.probability ?? 0;
}

export function choiceWorld(log: ChoiceLog, settings: Settings, number: number): World {
  const { actions, taken, rewards, strata, chances, scoredChances } = log;
  const weights = bootstrapWeights(number, taken.length);
  const surprises = bootstrapWeights(number, actions.length, 'surprises');
  const [key, ends] = [drawKey(number, 'donors'), drawKey(number, 'ends')];
  const best = rewards.reduce((most, reward) => (reward > most ? reward : most), 0) || settings.maxReward;
  const numbers = new Map(actions.map(({ name }, at) => [name, at]));
  const sources = actions.map((action, at): Source => {
    const odds = Array.from(action.scored.rounds, (round) => oddsAgainst(scoredChances[round]!));
    const effectiveDonors = odds.reduce((a, b) => a + b, 0) ** 2 / odds.reduce((sum, each) => sum + each * each, 0);
    return {
      costs: action.taken.lender((round) => weights[round]! * oddsAgainst(chances[round]!)),
      rewards: action.scored.lender((round) => weights[round]! * oddsAgainst(scoredChances[round]!), rewards),
      surprise: {
        chance: surprises[at]! / (effectiveDonors + surprises[at]!),
        reward: draw(ends, at) < 0.5 ? 0 : best,
      },
    };
  });
  const isScored = (round: number, at: number): boolean => taken[round] === at && !Number.isNaN(rewards[round]);
  const drawFor = (round: number, at: number, use: number): number =>
    draw(key, 3 * (round * actions.length + at) + use);

  /** An action of which nothing is known is made as tempting as can be, to see whether it could matter. */
  function rewardOf(round: number, at: number): number {
    if (isScored(round, at)) return rewards[round]!;
    if (actions[at]!.scored.rounds.length < LEAST_SCORED) return settings.maxReward;
    const { surprise, rewards: lender } = sources[at]!;
    if (drawFor(round, at, 0) < surprise.chance) return surprise.reward;
    return rewards[lender.pick(strata.leafOf[round]!, drawFor(round, at, 1))]!;
  }

  function optionOf(round: number, at: number): Option {
    const { name, taken: donors } = actions[at]!;
    const isKnown = donors.rounds.length > 0;
    const donor =
      taken[round] === at || !isKnown ? round : sources[at]!.costs.pick(strata.leafOf[round]!, drawFor(round, at, 2));
    const cost = log.costs.map((costs) => (isKnown ? costs[donor]! : 0));
    return { action: name, reward: rewardOf(round, at), cost, mean: null };
  }

  const doubts = new Doubts();
  function correct(round: number, decided: RoundDecided): void {
    const at = taken[round]!;
    if (!isScored(round, at) || (actions[at]?.scored.rounds.length ?? 0) < LEAST_SCORED) return;
    const error = rewards[round]! - sources[at]!.rewards.mean(strata.leafOf[round]!);
    const term = chanceOf(actions[at]!.name, decided) * oddsAgainst(scoredChances[round]!) * error;
    doubts.correction += weights[round]! * term;
    doubts.mirrored += (2 - weights[round]!) * term;
  }

  function doubt(round: number, at: number, { reward }: Option): void {
    const blind = isScored(round, at) ? 0 : actions[at]!.blind[strata.leafOf[round]!]!;
    doubts.blind += blind;
    doubts.less += blind * reward;
    doubts.more += blind * Math.max(0, best - reward);
  }

  const { showsAll } = traitsOf(settings);
  return {
    doubts,
    before: () => null,
    after(round, decided) {
      correct(round, decided);
      const at = numbers.get(decided.choice.candidates[decided.granted]?.action ?? '');
      const own = at === undefined ? [] : [optionOf(round, at)];
      if (at !== undefined) doubt(round, at, own[0]!);
      return showsAll ? actions.map((_, each) => optionOf(round, each)) : own;
    },
  };
}
