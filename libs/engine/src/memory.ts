/** How much a campaign keeps of its requests. */
import { LIMITS, traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';

/** How long a request id is known after its latest news. */
export function memoryMs({ rememberForMs, outcomeTimeoutMs }: Settings): number {
  return Math.max(rememberForMs, outcomeTimeoutMs);
}

/** A hold takes room for each resource, and for each action where its outcome shows them all. */
export function mostOpenHolds(settings: Settings): number {
  const amounts = settings.resources.length * (traitsOf(settings).showsAll ? settings.actions.length : 1);
  return Math.max(LIMITS.openHolds, Math.floor(LIMITS.heldAmounts / amounts));
}
