/** Applies a revision to a campaign file, and resolves what it changed. */
import { patched, reviseCaps } from './cap-settings.ts';
import { checkName } from './checks.ts';
import { type CampaignDocument, FILE_FORMAT, type FileFormat, type Revision } from './document.ts';
import { quote, suggest } from '@paceline/messages';
import type { Settings } from '@paceline/schemas';
import { SettingsError } from './settings-error.ts';
import { listActions, type LoadedCampaign, resolveSettings, retiredIn } from './settings.ts';
import { resolveSlots } from './slots.ts';

function withActions(
  document: CampaignDocument,
  stated: Revision['actions'],
  format: FileFormat,
): Pick<CampaignDocument, 'actions'> {
  if (stated === undefined) return {};
  const actions = new Map(listActions(document.actions));
  const retired = new Set(retiredIn(document.actions));
  const takesAny = actions.size === retired.size;
  const given = listActions(stated);
  const retiring = (name: string): boolean | undefined => (Array.isArray(stated) ? undefined : stated[name]?.retired);
  if (takesAny && (given.length === 0 || given.some(([name]) => retiring(name) === undefined)))
    throw new SettingsError(['actions'], 'this campaign already takes any action; leave them out');
  for (const [name, maxCost] of given) {
    checkName(name, ['actions']);
    if (!actions.has(name) || format.changesActions) actions.set(name, { ...actions.get(name), ...maxCost });
    else if (Object.keys(maxCost).length > 0 && JSON.stringify(maxCost) !== JSON.stringify(actions.get(name))) {
      throw new SettingsError(['actions', name], `${quote(name)} exists and cannot change; add it under a new name`);
    }
    if (retiring(name)) retired.add(name);
    if (retiring(name) === false) retired.delete(name);
    if (retiring(name) === false && takesAny) actions.delete(name);
  }
  if (!takesAny && actions.size === retired.size)
    throw new SettingsError(['actions'], 'would all be retired; keep one, or pause the campaign');
  const listed = [...actions].map(
    ([name, maxCost]) => [name, retired.has(name) ? { maxCost, retired: true } : { maxCost }] as const,
  );
  return { actions: Object.fromEntries(listed) };
}

/** The campaign file as it stands after the changes. A new shared plan replaces the resources' own. */
export function reviseDocument(
  document: CampaignDocument,
  changes: unknown,
  format: FileFormat = FILE_FORMAT,
): CampaignDocument {
  const {
    resources = {},
    horizon,
    actions,
    caps,
    labels,
    fallback,
    thisPeriodOnly: _,
    ...rest
  } = format.readRevision(changes, document);
  if (Object.keys(changes as object).length === 0) {
    throw new SettingsError([], 'the revision changes nothing; give resources, plan, horizon, maxAhead or actions');
  }
  const names = Object.keys(document.resources);
  const unknown = Object.keys(resources).find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new SettingsError(['resources', unknown], `unknown resource; ${suggest(unknown, names)}`);
  const revised = Object.entries(document.resources).map(([name, resource]) => {
    const own = Object.hasOwn(resources, name) ? resources[name] : {};
    return [name, { ...resource, ...(rest.plan && { plan: undefined }), ...own }] as const;
  });
  return {
    ...document,
    ...rest,
    ...withActions(document, actions, format),
    ...reviseCaps(document, caps),
    ...(labels && { labels: patched(document.labels ?? {}, labels, ['labels']) }),
    ...(fallback !== undefined && { fallback: fallback ?? undefined }),
    resources: Object.fromEntries(revised),
    horizon: { ...document.horizon, ...horizon },
  };
}

/** A revised file shares each plan that the revision left alone with the file before it. */
function hasSameSlots(before: CampaignDocument, after: CampaignDocument): boolean {
  return (
    JSON.stringify(after.horizon) === JSON.stringify(before.horizon) &&
    after.plan === before.plan &&
    Object.entries(after.resources).every(([name, { plan }]) => plan === before.resources[name]!.plan)
  );
}

/** What `resolveSettings` gives for a revised file. Plans that did not change are not checked or resolved again. */
export function resolveRevised(before: LoadedCampaign, document: CampaignDocument, format: FileFormat): Settings {
  const { horizon, resources, renewal } = before.settings;
  if (!hasSameSlots(before.document, document)) {
    return resolveSettings(document, format, renewal ? resolveSlots(document, renewal.period) : undefined);
  }
  const unplanned = Object.entries(document.resources).map(
    ([name, own]) => [name, { ...own, plan: undefined }] as const,
  );
  return resolveSettings({ ...document, plan: undefined, resources: Object.fromEntries(unplanned) }, format, {
    horizon,
    renewal,
    weights: resources.map(({ weights }) => weights),
  });
}
