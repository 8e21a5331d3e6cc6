/**
 * Tells EXP3-IX what was played as soon as a round is decided, since the primal never sees the ledger's answer.
 * The notice travels as a lesson without prices. Its options are the actions that the round lacked.
 */
import { VOID } from '@paceline/campaign';
import type { Lesson, Option, RoundDecided, Settings } from '@paceline/schemas';

function lackedActions({ choice: { candidates } }: RoundDecided, { actions }: Settings): Option[] {
  if (candidates.length === actions.length) return [];
  const offered = new Set(candidates.map(({ action }) => action));
  return actions
    .filter(({ name }) => !offered.has(name))
    .map(({ name }) => ({ action: name, reward: 0, cost: [], mean: null }));
}

export function playOf(decision: RoundDecided, settings: Settings): Lesson {
  const { round, choice, granted, probability } = decision;
  const action = choice.candidates[granted]?.action ?? VOID;
  return { round, action, probability, prices: [], options: lackedActions(decision, settings), grounds: null };
}

export function isPlay({ prices }: Lesson): boolean {
  return prices.length === 0;
}
