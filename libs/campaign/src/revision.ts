/** Applies a revision to a campaign file, and resolves what it changed. */
import type { Cap, Settings } from '@paceline/schemas';
import { isObject } from '@paceline/schemas/json';
import { reviseActions } from './actions.ts';
import { reviseResources } from './added-resources.ts';
import { checkShape } from './check-shape.ts';
import { namesOf } from './checks.ts';
import { type CampaignDocument, type Revision, revisionShape } from './document.ts';
import { refuseIdleChanges } from './idle-changes.ts';
import { fileFor, rejoined } from './restating.ts';
import { isSame } from './same.ts';
import { type Path, SettingsError } from './settings-error.ts';
import { type LoadedCampaign, resolveSettings } from './settings.ts';
import { resolveSlots, startingAt } from './slots.ts';
import { spanOf } from './span.ts';

/** A map with another's changes, at any depth. Null removes a key, which must be there. */
function patched<Value>(
  before: Record<string, Value>,
  changes: Record<string, unknown>,
  path: Path,
): Record<string, Value> {
  const after = new Map<string, unknown>(Object.entries(before));
  for (const [key, change] of Object.entries(changes)) {
    const old = after.get(key);
    if (change === null && !after.delete(key)) throw new SettingsError([...path, key], 'is not there to remove');
    if (change !== null)
      after.set(key, isObject(change) ? patched(isObject(old) ? old : {}, change, [...path, key]) : change);
  }
  return Object.fromEntries(after) as Record<string, Value>;
}

/** `depth` is the number of names in the cap's `by`. An amount alone is a key's `max`, and leaves its other terms. */
function spelledOut(before: unknown, change: unknown, depth: number): unknown {
  if (before === undefined || change === null) return change;
  if (depth === 0 && isObject(before)) return isObject(change) ? change : { max: change };
  if (!isObject(change)) return change;
  if (depth === 0) return { max: before, ...change, ...(change.max === null && { max: undefined }) };
  const of = (key: string): unknown => (isObject(before) && Object.hasOwn(before, key) ? before[key] : undefined);
  return Object.fromEntries(Object.entries(change).map(([key, inner]) => [key, spelledOut(of(key), inner, depth - 1)]));
}

function patchedCaps(before: CampaignDocument['caps'] = {}, changes: NonNullable<Revision['caps']>): typeof before {
  const spelled = Object.entries(changes).map(([name, change]) => {
    const old = Object.hasOwn(before, name) ? before[name] : undefined;
    const depth = namesOf(old?.by).length;
    if (!old || !change?.overrides || namesOf(change.by ?? old.by).length !== depth) return [name, change] as const;
    return [name, { ...change, overrides: spelledOut(old.overrides, change.overrides, depth) }] as const;
  });
  return patched(before, Object.fromEntries(spelled), ['caps']);
}

/** The campaign file as it stands after a revision that has been checked. */
export function patchDocument(document: CampaignDocument, revision: Revision): CampaignDocument {
  const {
    resources: __,
    horizon,
    actions,
    caps,
    labels,
    fallback,
    slack,
    targets,
    minimize,
    learnFrom,
    thisPeriodOnly: _,
    ...rest
  } = revision;
  const removable = Object.entries({ slack, targets, minimize, learnFrom }).filter(
    ([, change]) => change !== undefined,
  );
  return {
    ...(patched(document, Object.fromEntries(removable), []) as CampaignDocument),
    ...rest,
    ...(actions && { actions: reviseActions(document, actions) }),
    ...(caps && { caps: patchedCaps(document.caps, caps) }),
    ...(labels && { labels: patched(document.labels ?? {}, labels, ['labels']) }),
    ...(fallback !== undefined && { fallback: fallback ?? undefined }),
    resources: reviseResources(document.resources, revision),
    horizon: { ...document.horizon, ...horizon },
  };
}

/** The same for any value. Throws a `SettingsError` that names the key and the remedy. `settings` have the overrides of a file that is kept without them. */
export function reviseDocument(document: CampaignDocument, changes: unknown, settings?: Settings): CampaignDocument {
  const revision = checkShape(revisionShape, changes);
  refuseIdleChanges(document, revision);
  if (Object.keys(revision).length > 0)
    return patchDocument(settings ? fileFor(revision, document, settings) : document, revision);
  throw new SettingsError([], 'the revision changes nothing; give resources, plan, horizon, maxAhead or actions');
}

/** Plans are compared by identity, since `reviseDocument` does not copy those that it leaves alone. */
function hasSameSlots(before: CampaignDocument, after: CampaignDocument): boolean {
  const textOf = ({ horizon }: CampaignDocument): string =>
    JSON.stringify({ ...horizon, expectedRounds: horizon.expectedRounds !== undefined });
  return (
    textOf(after) === textOf(before) &&
    Object.keys(after.resources).length === Object.keys(before.resources).length &&
    after.plan === before.plan &&
    Object.entries(after.resources).every(([name, { plan }]) => plan === before.resources[name]!.plan)
  );
}

function hasSameActions(before: CampaignDocument, after: CampaignDocument): boolean {
  const costsOf = ({ resources }: CampaignDocument): unknown[] =>
    Object.values(resources).map(({ maxCost }) => maxCost);
  return after.actions === before.actions && isSame(costsOf(after), costsOf(before));
}

/** The settings of a file that was revised from `fileFor`. Plans, actions and overrides that did not change are not resolved again. */
export function resolveRevised(before: LoadedCampaign, document: CampaignDocument, revision: Revision): Settings {
  const { horizon, resources, renewal, actions, retired } = before.settings;
  const known = {
    actions: hasSameActions(before.document, document) ? { actions, retired } : undefined,
    completed: (cap: Cap): Cap => rejoined(cap, revision, before.settings),
  };
  const file = known.actions ? { ...document, actions: undefined } : document;
  if (!hasSameSlots(before.document, document)) {
    const slots = resolveSlots(document, renewal?.period);
    const isMoved = spanOf(document, 1).start !== spanOf(before.document, 1).start;
    return resolveSettings(file, { ...known, slots: isMoved ? slots : startingAt(horizon.edges[0]!, slots) });
  }
  const unplanned = Object.entries(document.resources).map(
    ([name, own]) => [name, { ...own, plan: undefined }] as const,
  );
  const slots = {
    horizon: { ...horizon, rounds: document.horizon.expectedRounds ?? horizon.rounds },
    renewal,
    weights: resources.map(({ weights }) => weights),
  };
  return resolveSettings({ ...file, plan: undefined, resources: Object.fromEntries(unplanned) }, { ...known, slots });
}
