/** How much a campaign keeps of its requests, and for how long. */
import { randomInt } from 'node:crypto';
import { LIMITS, traitsOf } from '@paceline/campaign';
import type { Receipt, Settings } from '@paceline/schemas';

/** How far a command moves the forgetting of request ids. */
export type Forgetting = Pick<Receipt, 'forgetThrough' | 'voidsThrough'>;

export const FORGETS_NONE: Forgetting = { forgetThrough: 0, voidsThrough: 0 };

/** For the indexes of ids. */
export const SALT = 2 * randomInt(2 ** 29, 2 ** 30) + 1;

/** How long a request id is known after its latest news. */
export function memoryMs({ rememberForMs, outcomeTimeoutMs }: Settings): number {
  return Math.max(rememberForMs, outcomeTimeoutMs);
}

/** How long the learners wait for a reward. */
export function rewardWaitMs({ rewardTimeoutMs, rememberForMs, outcomeTimeoutMs }: Settings): number {
  return Math.max(rewardTimeoutMs ?? rememberForMs, outcomeTimeoutMs);
}

/** A hold takes room for each resource, and for each action where its outcome shows them all. */
export function mostOpenHolds(settings: Settings): number {
  const amounts = settings.resources.length * (traitsOf(settings).showsAll ? settings.actions.length : 1);
  return Math.max(LIMITS.openHolds, Math.floor(LIMITS.heldAmounts / amounts));
}
