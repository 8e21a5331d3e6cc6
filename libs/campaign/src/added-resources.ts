/** A revision may add resources. They come last, so a list from before it only lacks their places. */
import { suggest } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { type CampaignDocument, CANNOT_BE_REVISED, type Revision } from './document.ts';
import { SettingsError } from './settings-error.ts';

type Resources = CampaignDocument['resources'];

const SET_ONCE = ['decimals', 'startPrice', 'tolerance', 'pace'] as const;

/** A copy with 0 for each resource that it lacks. */
export function padded(amounts: readonly number[], { resources }: Pick<Settings, 'resources'>): number[] {
  return resources.map((_, resource) => amounts[resource] ?? 0);
}

/** The list that the same command gave before resources were added, if it names none of them. A repeat is told by this. */
export function unpadded(amounts: number[], { resources, addedResources }: Settings, unnamed = 0): number[] {
  if (addedResources === 0) return amounts;
  return amounts.slice(
    0,
    Math.max(resources.length - addedResources, amounts.findLastIndex((units) => units !== unnamed) + 1),
  );
}

function checkAdded(name: string, before: Resources, { resources, thisPeriodOnly }: Revision): void {
  const [path, { budget, maxCost }] = [['resources', name], resources![name]!];
  if (budget === undefined || maxCost === undefined)
    throw new SettingsError(
      path,
      `unknown resource, and a new one needs its budget and maxCost; ${suggest(name, Object.keys(before))}`,
    );
  if (thisPeriodOnly) throw new SettingsError(path, 'cannot be added for one period only; add it apart');
  // An object lists such keys first, which would move the other resources.
  if (/^\d+$/.test(name)) throw new SettingsError(path, 'a resource that is added cannot be named by a number');
}

/** A new shared plan replaces the resources' own. */
export function reviseResources(before: Resources, revision: Revision): Resources {
  const after = new Map<string, object>(
    Object.entries(before).map(([name, own]) => [name, revision.plan ? { ...own, plan: undefined } : own]),
  );
  for (const [name, change] of Object.entries(revision.resources ?? {})) {
    const old = Object.hasOwn(before, name) ? before[name] : undefined;
    const fixed = old && SET_ONCE.find((key) => change[key] !== undefined && change[key] !== old[key]);
    if (fixed) throw new SettingsError(['resources', name, fixed], CANNOT_BE_REVISED);
    if (!old) checkAdded(name, before, revision);
    after.set(name, { ...after.get(name), ...change });
  }
  return Object.fromEntries(after) as Resources;
}
