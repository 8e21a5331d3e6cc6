/** Resolves a campaign file's actions, and applies a revision's changes to them. */
import { quote, suggest } from '@paceline/messages';
import type { Action, Resource, Settings } from '@paceline/schemas';
import { checkName, exactUnits } from './checks.ts';
import type { CampaignDocument, Revision } from './document.ts';
import { traitsOf } from './feedback.ts';
import { LIMITS, VOID } from './limits.ts';
import { SettingsError } from './settings-error.ts';

/** Actions in either of their two forms, as names with their limits. */
export function listActions(actions: CampaignDocument['actions'] = []): [string, Record<string, string | number>][] {
  if (Array.isArray(actions)) return actions.map((name) => [String(name), {}]);
  return Object.entries(actions).map(([name, action]) => [name, action?.maxCost ?? {}]);
}

const indexes = new WeakMap<readonly Action[], Map<string, Action>>();

/** A revision that leaves the actions alone keeps their list, and so this. */
export function actionsNamed(actions: readonly Action[]): ReadonlyMap<string, Action> {
  if (!indexes.has(actions)) indexes.set(actions, new Map(actions.map((action) => [action.name, action])));
  return indexes.get(actions)!;
}

export function retiredIn(actions: CampaignDocument['actions'] = []): string[] {
  return Array.isArray(actions) ? [] : Object.keys(actions).filter((name) => actions[name]?.retired);
}

export function resolveActions(
  document: CampaignDocument,
  resources: Resource[],
): Pick<Settings, 'actions' | 'retired'> {
  const retired = new Set(retiredIn(document.actions));
  const listed = listActions(document.actions).filter(([name]) => !retired.has(name));
  const weighsAll = traitsOf(document).showsAll || (traitsOf(document).learnsRewards && document.preset === 'paper');
  const most = weighsAll ? LIMITS.options : LIMITS.actions;
  if (listed.length > most) throw new SettingsError(['actions'], `has over ${most}; list fewer`);
  for (const name of retired) checkName(name, ['actions']);
  if (listed.length === 0 && traitsOf(document).learnsRewards) {
    throw new SettingsError(['actions'], `${document.feedback} feedback needs them; list at least one`);
  }
  if (listed.length > 1 && traitsOf(document).bids) {
    throw new SettingsError(['actions'], 'an auction has one action, the bid; list one or none');
  }
  const names = resources.map(({ name }) => name);
  const seen = new Set<string>();
  const actions = listed.map(([name, limits]): Action => {
    checkName(name, ['actions']);
    if (name === VOID)
      throw new SettingsError(['actions'], `"${VOID}" always means doing nothing; choose another name`);
    if (seen.has(name)) throw new SettingsError(['actions'], `${quote(name)} is listed twice; remove one`);
    seen.add(name);
    const maxCost = resources.map((resource) => resource.maxCost);
    for (const [key, amount] of Object.entries(limits)) {
      const [path, at] = [['actions', name, 'maxCost', key], names.indexOf(key)];
      if (at < 0) throw new SettingsError(path, `unknown resource; ${suggest(key, names)}`);
      const limit = exactUnits(amount, resources[at]!.decimals, path);
      if (limit > maxCost[at]!) throw new SettingsError(path, `is above the resource's maxCost; raise that one too`);
      maxCost[at] = limit;
    }
    return { name, maxCost };
  });
  return { actions, retired: [...retired] };
}

export function reviseActions(
  document: CampaignDocument,
  stated: NonNullable<Revision['actions']>,
): CampaignDocument['actions'] {
  const actions = new Map(listActions(document.actions));
  const retired = new Set(retiredIn(document.actions));
  // A campaign that lists no action in use takes any that a request offers.
  const takesAny = actions.size === retired.size;
  const given = listActions(stated);
  const retiring = (name: string): boolean | undefined => (Array.isArray(stated) ? undefined : stated[name]?.retired);
  if (takesAny && (given.length === 0 || given.some(([name]) => retiring(name) === undefined)))
    throw new SettingsError(['actions'], 'this campaign already takes any action; leave them out');
  for (const [name, maxCost] of given) {
    checkName(name, ['actions']);
    actions.set(name, { ...actions.get(name), ...maxCost });
    if (retiring(name)) retired.add(name);
    if (retiring(name) === false) retired.delete(name);
    if (retiring(name) === false && takesAny) actions.delete(name);
  }
  if (!takesAny && actions.size === retired.size)
    throw new SettingsError(['actions'], 'would all be retired; keep one, or pause the campaign');
  const listed = [...actions].map(
    ([name, maxCost]) => [name, retired.has(name) ? { maxCost, retired: true } : { maxCost }] as const,
  );
  return Object.fromEntries(listed);
}
