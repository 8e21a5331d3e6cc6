/** Resolves what a campaign pursues besides its plan: minimums, targets, what to minimize, and slack. */
import { suggest } from '@paceline/messages';
import type { Aims, Resource, Settings } from '@paceline/schemas';
import { unitsPerWhole } from './amounts.ts';
import { exactUnits, parseShare } from './checks.ts';
import type { CampaignDocument } from './document.ts';
import { LIMITS } from './limits.ts';
import { type Path, SettingsError } from './settings-error.ts';

export function resolveSlack(document: CampaignDocument): number | null {
  if (document.slack === undefined) return null;
  const share = parseShare(document.slack);
  if (share >= 0 && share <= 1) return share;
  throw new SettingsError(['slack'], 'must be a share of the budget from 0% to 100%, with its percent sign');
}

function pricedResource(resources: readonly Resource[], name: string, path: Path): number {
  const names = resources.map((each) => each.name);
  const index = names.indexOf(name);
  if (index < 0) throw new SettingsError(path, `unknown resource; ${suggest(name, names)}`);
  if (resources[index]!.pace) return index;
  throw new SettingsError(path, 'has no effect on a resource with pace: false; leave one out');
}

function resolveMin(document: CampaignDocument, { name, decimals, budget }: Resource): number {
  const path = ['resources', name, 'min'];
  const min = exactUnits(document.resources[name]!.min ?? 0, decimals, path);
  if (min <= budget) return min;
  throw new SettingsError(path, `is above the budget of ${document.resources[name]!.budget}; lower it, or raise that`);
}

function resolveCostPerReward({ targets }: CampaignDocument, resources: readonly Resource[]): number[] {
  const most = resources.map(() => 0);
  for (const [name, amount] of Object.entries(targets?.costPerReward ?? {})) {
    const path = ['targets', 'costPerReward', name];
    const index = pricedResource(resources, name, path);
    if (!(Number(amount) >= 1 / LIMITS.reward && Number(amount) <= LIMITS.reward))
      throw new SettingsError(path, 'must be an amount above 0, such as 2.50');
    most[index] = Number(amount) * unitsPerWhole(resources[index]!.decimals);
  }
  return most;
}

export function resolveAims(document: CampaignDocument, { resources, caps }: Settings): Aims | null {
  const { targets: { meanReward = 0 } = {}, minimize, maxReward } = document;
  if (meanReward > maxReward) throw new SettingsError(['targets', 'meanReward'], `is above maxReward, ${maxReward}`);
  const aims = {
    min: resources.map((resource) => resolveMin(document, resource)),
    costPerReward: resolveCostPerReward(document, resources),
    meanReward,
    minimize: minimize === undefined ? -1 : pricedResource(resources, minimize, ['minimize']),
  };
  const hasFloor = meanReward > 0 || aims.min.some((units) => units > 0);
  if (aims.minimize >= 0 && !hasFloor && !caps.some(({ overrides }) => overrides.some(({ min }) => min > 0)))
    throw new SettingsError(
      ['minimize'],
      'has nothing to meet, so it would spend nothing; add targets.meanReward or a min',
    );
  return hasFloor || aims.minimize >= 0 || aims.costPerReward.some((units) => units > 0) ? aims : null;
}
