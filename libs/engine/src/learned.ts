/**
 * What was learned is saved apart from the books, in parts that are each tagged with their form. A later engine takes
 * the parts whose tags it knows, and does without the rest.
 */
import { isSame, startOf } from '@paceline/campaign';
import type { Learners } from '@paceline/learners';
import type { Settings } from '@paceline/schemas';

export type Learned = Record<string, unknown>;

/** Raise a number when that part's form changes. */
export const TAGS = { plan: 'plan 1', keys: 'keys 2', ladders: 'ladders 1', fallback: 'fallback 1' } as const;

export function learnerTag(learners: Learners, settings: Settings): string {
  return learners.tagOf?.(settings) ?? 'untagged';
}

/** A learner is made for these. After a revision of any of them, a new one takes over. */
export function needsNewLearner(before: Settings, after: Settings): boolean {
  const groundsOf = (each: Settings): unknown[] => [
    each.resources.length,
    each.learnFrom,
    each.onTimeout,
    startOf(each),
  ];
  return !isSame(groundsOf(before), groundsOf(after));
}
