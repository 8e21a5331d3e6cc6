/** Resolves a campaign file's caps. */
import { quote, suggest } from '@paceline/messages';
import type { Cap, Override, Settings } from '@paceline/schemas';
import { isObject } from '@paceline/schemas/json';
import { actionsNamed } from './actions.ts';
import { BY_ACTION, canBePaced, GRANTS, keyFrom, needsContext } from './caps.ts';
import { checkDistinctNames, checkName, exactUnits, namesOf } from './checks.ts';
import type { CampaignDocument, CapDocument } from './document.ts';
import { traitsOf } from './feedback.ts';
import { LIMITS } from './limits.ts';
import { resolveOverride } from './override-settings.ts';
import { type Path, SettingsError } from './settings-error.ts';
import { parseDuration } from './time.ts';

type Known = Pick<Settings, 'resources' | 'actions' | 'retired' | 'feedback' | 'horizon' | 'renewal'>;

const NAMED_WINDOWS = ['hour', 'day', 'week', 'month', 'quarter', 'year', 'ever', 'open'];

function resolveBy(stated: CapDocument['by'], path: Path): string[] {
  const by = namesOf(stated);
  if (by.length > LIMITS.keyNames)
    throw new SettingsError(path, `has over ${LIMITS.keyNames} names; join some into one`);
  checkDistinctNames(by, path);
  return by;
}

function resolveWindow(per: string | undefined, path: Path): Pick<Cap, 'per' | 'perMs'> {
  if (per === undefined || NAMED_WINDOWS.includes(per)) return { per: per ?? null, perMs: null };
  if (/^\d/.test(per)) return { per: null, perMs: parseDuration(per, path) };
  throw new SettingsError(path, `unknown value; ${suggest(per, NAMED_WINDOWS)}, or a duration such as 10m`);
}

function checkActions(names: readonly string[], { actions, retired }: Known, path: Path): void {
  const known = actionsNamed(actions);
  const unknown = actions.length > 0 ? names.find((name) => !known.has(name) && !retired.includes(name)) : undefined;
  if (unknown !== undefined)
    throw new SettingsError(
      path,
      `unknown action ${quote(unknown)}; ${suggest(unknown, [...known.keys(), ...retired])}`,
    );
  for (const name of names) checkName(name, path);
}

function checkKind(cap: Omit<Cap, 'overrides'>, known: Known, path: Path): void {
  function refuse(key: keyof CapDocument, problem: string): never {
    throw new SettingsError([...path, key], problem);
  }
  if (cap.sliding && cap.perMs === null) refuse('sliding', 'needs a duration as per, such as 1m or 24h');
  if (cap.per === 'open' && !traitsOf(known).holds)
    refuse('per', `open counts holds, and ${known.feedback} feedback has none; give a duration, such as 1s`);
  if (cap.pace && !canBePaced(cap))
    refuse(
      'pace',
      `needs a window that ends, and ${cap.sliding ? 'a sliding one' : 'per: open'} does not; leave it out`,
    );
  if (cap.pace && cap.per === 'ever' && known.renewal)
    refuse('pace', 'needs a window that ends, and per: ever outlasts every period');
  if (cap.skipsMissing && !needsContext(cap)) refuse('onMissing', 'has no effect unless by has a context name');
}

function resolveCap(name: string, stated: CapDocument, known: Known): Cap {
  const path = ['caps', name];
  const names = known.resources.map((each) => each.name);
  const resource = stated.resource === undefined ? GRANTS : names.indexOf(stated.resource);
  if (stated.resource !== undefined && resource < 0) {
    throw new SettingsError([...path, 'resource'], `unknown resource; ${suggest(stated.resource, names)}`);
  }
  function limit(amount: string | number, at: Path): number {
    if (resource !== GRANTS) return exactUnits(amount, known.resources[resource]!.decimals, at);
    if (/^\d{1,15}$/.test(String(amount))) return Number(amount);
    throw new SettingsError(at, "must be a whole number of grants; to count money, name the cap's resource");
  }
  const by = resolveBy(stated.by, [...path, 'by']);
  const actions = stated.actions?.map(String) ?? null;
  if (actions && actions.length > LIMITS.options)
    throw new SettingsError([...path, 'actions'], `has over ${LIMITS.options}; key the cap by action instead`);
  if (actions) checkActions(actions, known, [...path, 'actions']);
  const { pace = false } = stated;
  const max = limit(stated.max, [...path, 'max']);
  const window = resolveWindow(stated.per, [...path, 'per']);
  const cap = {
    name,
    resource,
    by,
    ...window,
    actions,
    pace,
    max,
    skipsMissing: stated.onMissing === 'skip',
    sliding: stated.sliding ?? false,
  };
  checkKind(cap, known, path);
  const around = { cap, stated, campaign: known, moments: new Map<string, number>(), unitsOf: limit };
  const overrides: Override[] = [];
  function collect(value: unknown, values: string[]): void {
    const [at, next] = [[...path, 'overrides', ...values], by[values.length]];
    if (next === undefined) return void overrides.push(resolveOverride(keyFrom(values), value, around, at));
    if (!isObject(value)) throw new SettingsError(at, `must be a map by ${quote(next)}, the next name in the cap's by`);
    if (next === BY_ACTION) checkActions(Object.keys(value), known, at);
    for (const [key, inner] of Object.entries(value)) {
      if (key.length > LIMITS.nameLength)
        throw new SettingsError(at, `has a key of over ${LIMITS.nameLength} characters`);
      checkName(key, at);
      collect(inner, [...values, key]);
    }
  }
  if (stated.overrides && by.length === 0)
    throw new SettingsError([...path, 'overrides'], 'needs the cap to have a by');
  if (stated.overrides) collect(stated.overrides, []);
  return { ...cap, overrides };
}

export function resolveCaps({ caps = {} }: CampaignDocument, known: Known, completed = (cap: Cap): Cap => cap): Cap[] {
  const stated = Object.entries(caps);
  if (stated.length > LIMITS.caps)
    throw new SettingsError(['caps'], `has over ${LIMITS.caps}; key fewer caps by more names`);
  for (const [name] of stated) checkName(name, ['caps']);
  const resolved = stated.map(([name, cap]) => completed(resolveCap(name, cap, known)));
  if (resolved.reduce((sum, { overrides }) => sum + overrides.length, 0) <= LIMITS.overrides) return resolved;
  throw new SettingsError(
    ['caps'],
    `has over ${LIMITS.overrides} overrides in all; put keys of one size in a cap of their own`,
  );
}
