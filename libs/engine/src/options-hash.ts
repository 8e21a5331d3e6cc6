import { unpadded } from '@paceline/campaign';
import { hashOptions } from '@paceline/hashing';
import type { Option, Settings } from '@paceline/schemas';

/** Tells a repeat of some options, even across a revision that adds a resource. `unnamed` is the cost of one that they omit. */
export function optionsHash(options: readonly Option[], settings: Settings, unnamed = 0): number {
  if (settings.addedResources === 0) return hashOptions(options);
  return hashOptions(options.map((option) => ({ ...option, cost: unpadded(option.cost, settings, unnamed) })));
}
