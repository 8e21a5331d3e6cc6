/**
 * Fills the gaps of a log of chosen actions, and keeps the doubly robust account of a run in it.
 *
 * An action that a round does not show borrows its result from a round of the same stratum that does. Donors count
 * by the odds against their being seen, (1 − p)/p. A learner favours whatever luck favoured among its donors, so each
 * world deals them into two halves. The learner is shown the rewards of one, and is scored on each.
 *
 * On either half, with w = 2 for its own rounds and 0 for the others, m the mean of its draws and π the learner's
 * chance of the logged action, a scored round adds π · (w/p − 1) · (r − m). The sum is the augmented
 * inverse-probability estimate, which is right if either the strata or the probabilities are.
 */
import { traitsOf } from '@paceline/campaign';
import { draw, drawKey } from '@paceline/hashing';
import type { Option, RoundDecided, Settings } from '@paceline/schemas';
import { type ChoiceLog, isKnown, oddsAgainst } from './choice-log.ts';
import type { Lender } from './donors.ts';
import { bootstrapWeights, Doubts, type World } from './model.ts';

interface Source {
  costs: Lender;
  /** The rewards of the half that the learner is shown, and of the other. */
  shown: Lender;
  heldOut: Lender;
  /** A sample may have missed rare results, so one more donor has a reward at an end of the range, with this chance. */
  surprise: { chance: number; reward: number };
}

/** The learner's chance of an action, or where the ledger overruled its draw, whether it got that action. */
function chanceOf(action: string, { choice, granted, probability, reason }: RoundDecided): number {
  if (choice.candidates[granted]?.action === action) return probability;
  if (reason !== 'chosen' && reason !== 'declined') return 0;
  return choice.candidates.find((candidate) => candidate.action === action)?.probability ?? 0;
}

/** By round, 2 if its reward is shown and 0 if it is held out. One of each pair is shown, so a stratum has both. */
function deal({ actions, taken }: ChoiceLog, number: number): Uint8Array {
  const [halves, key] = [new Uint8Array(taken.length), drawKey(number, 'halves')];
  for (const { scored } of actions) {
    scored.rounds.forEach((round, at) => {
      const coin = Number(draw(key, scored.rounds[at - (at % 2)]!) < 0.5);
      halves[round] = 2 * ((at + coin) % 2);
    });
  }
  return halves;
}

export function choiceWorld(log: ChoiceLog, settings: Settings, number: number): World {
  const { actions, taken, rewards, strata, chances, scoredChances } = log;
  const [weights, halves] = [bootstrapWeights(number, taken.length), deal(log, number)];
  const surprises = bootstrapWeights(number, actions.length, 'surprises');
  const [key, ends] = [drawKey(number, 'donors'), drawKey(number, 'ends')];
  const best = rewards.reduce((most, reward) => (reward > most ? reward : most), 0) || settings.maxReward;
  const numbers = new Map(actions.map(({ name }, at) => [name, at]));
  const sources = actions.map(({ taken, scored, evidence }, at): Source => ({
    costs: taken.lender((round) => weights[round]! * oddsAgainst(chances[round]!)),
    shown: scored.lender((round) => halves[round]! * oddsAgainst(scoredChances[round]!), rewards),
    heldOut: scored.lender((round) => (2 - halves[round]!) * oddsAgainst(scoredChances[round]!), rewards),
    surprise: { chance: surprises[at]! / (evidence + surprises[at]!), reward: draw(ends, at) < 0.5 ? 0 : best },
  }));
  const isScored = (round: number, at: number): boolean => taken[round] === at && !Number.isNaN(rewards[round]);
  const drawFor = (round: number, at: number, use: number): number =>
    draw(key, 3 * (round * actions.length + at) + use);
  const lent = (lender: Lender, round: number, at: number): number =>
    rewards[lender.pick(strata.leafOf[round]!, drawFor(round, at, 1))]!;

  /** An action with too few rewards gets `maxReward`, to see whether it could change the result. */
  function rewardOf(round: number, at: number): number {
    if (isScored(round, at)) return rewards[round]!;
    if (!isKnown(actions[at]!)) return settings.maxReward;
    const { surprise, shown } = sources[at]!;
    return drawFor(round, at, 0) < surprise.chance ? surprise.reward : lent(shown, round, at);
  }

  function optionOf(round: number, at: number): Option {
    const { name, taken: donors } = actions[at]!;
    const wasTaken = donors.rounds.length > 0;
    const donor =
      taken[round] === at || !wasTaken ? round : sources[at]!.costs.pick(strata.leafOf[round]!, drawFor(round, at, 2));
    const cost = log.costs.map((costs) => (wasTaken ? costs[donor]! : 0));
    return { action: name, reward: rewardOf(round, at), cost, mean: null };
  }

  const doubts = new Doubts();
  function correct(round: number, decided: RoundDecided): void {
    const at = taken[round]!;
    const action = actions[at];
    if (!action || !isKnown(action) || !isScored(round, at)) return;
    const { shown, heldOut } = sources[at]!;
    const chance = chanceOf(action.name, decided);
    const termOf = (half: Lender, weight: number): number =>
      chance * (weight / scoredChances[round]! - 1) * (rewards[round]! - half.mean(strata.leafOf[round]!));
    doubts.shown += termOf(shown, halves[round]!);
    doubts.heldOut += termOf(heldOut, 2 - halves[round]!);
  }

  /** Accounts for a grant whose reward the log does not have. */
  function doubt(round: number, at: number, { reward: shown }: Option): void {
    const reward = isKnown(actions[at]!) ? lent(sources[at]!.heldOut, round, at) : shown;
    const blind = actions[at]!.blind[strata.leafOf[round]!]!;
    doubts.heldOut += reward - shown;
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
      if (at !== undefined && !isScored(round, at)) doubt(round, at, own[0]!);
      return showsAll ? actions.map((_, each) => optionOf(round, each)) : own;
    },
  };
}
