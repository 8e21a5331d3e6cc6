/** The product's terms, in words for someone who has not read the manual. */
import type { Basis, BenchmarkName } from '@paceline/optima';

/** Each follows "the reward is 99% of". */
export const BENCHMARKS: Record<BenchmarkName, string> = {
  hindsight: 'the best possible with no plan',
  plan: 'the best possible under the plan',
  dynamic: 'the best mix of actions for each slot',
  fixed: 'the best single mix of actions',
  contextual: 'the best mix of actions for each kind of context',
  rule: 'the best rule from reward to bid',
  dynamicWithTolerance: 'the best mix for each slot, within the tolerance',
  fixedWithTolerance: 'the best single mix, within the tolerance',
};

export const BASES: Record<Basis, string> = {
  exact: 'worked out from the options and true means of a simulation',
  log: 'worked out from every option in the log',
  estimate: 'worked out from the granted actions and their logged probabilities',
};

/** Each `because` follows "because". */
export const REASON_WORDS: Record<string, { label: string; because: string; colour: string }> = {
  declined: { label: 'Declined', because: 'the pacer chose to do nothing', colour: 'faint' },
  budget: { label: 'Did not fit the budget', because: 'what was wanted did not fit the budget', colour: 'c1' },
  cap: { label: 'Refused by a cap', because: 'a cap refused what was wanted', colour: 'ink' },
  held: { label: 'Holds in the way', because: 'open holds were in the way', colour: 'c4' },
  ahead: { label: 'Too far ahead of plan', because: 'spend would have been too far ahead of the plan', colour: 'c3' },
  'closed-slot': { label: 'Closed slot', because: 'the plan closes that slot', colour: 'c2' },
  paused: { label: 'Paused', because: 'the campaign was paused', colour: 'c5' },
  'not-started': { label: 'Not started', because: 'the campaign had not started', colour: 'c6' },
  reported: { label: 'Already reported', because: 'its cost had been reported before it came', colour: 'c6' },
  ended: { label: 'Horizon ended', because: 'the horizon had ended', colour: 'c7' },
  closed: { label: 'Campaign closed', because: 'the campaign was closed', colour: 'muted' },
  stopped: { label: 'Stopped', because: 'the paper preset had reached its stopping time', colour: 'c0' },
};

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A status or a kind of alert, such as `not-started`. */
export function inWords(name: string): string {
  return name.replaceAll('-', ' ');
}
