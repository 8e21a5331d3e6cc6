/** Resolves a campaign file into settings: defaults filled in, amounts in units, plans in slots. */
import type { Cap, Resource, Settings } from '@paceline/schemas';
import { resolveActions } from './actions.ts';
import { resolveAims, resolveSlack } from './aims.ts';
import { unitsPerWhole } from './amounts.ts';
import { resolveCaps } from './cap-settings.ts';
import { isTimed, windowAt } from './caps.ts';
import { checkShape } from './check-shape.ts';
import { checkName, exactUnits, parseShare } from './checks.ts';
import { type CampaignDocument, campaignShape } from './document.ts';
import { traitsOf } from './feedback.ts';
import { resolveLearning } from './learning.ts';
import { LIMITS, ROLES } from './limits.ts';
import { lengthOf } from './plan.ts';
import { SettingsError } from './settings-error.ts';
import { type ResolvedSlots, resolveSlots, startingAt } from './slots.ts';
import { parseDuration } from './time.ts';

type Learners = Pick<Settings, 'preset' | 'dual' | 'primal' | 'variant'>;

/** A campaign file, and what it resolves to. */
export interface LoadedCampaign {
  document: CampaignDocument;
  settings: Settings;
}

function resolveResources(document: CampaignDocument, weights: number[][]): Resource[] {
  return Object.entries(document.resources).map(([name, resource], index) => {
    const path = ['resources', name];
    if (ROLES.includes(name)) throw new SettingsError(path, 'that name is reserved; choose another');
    checkName(name, ['resources']);
    const { decimals = 6, startPrice, tolerance, pace = true } = resource;
    const idle = pace
      ? undefined
      : (['plan', 'startPrice', 'tolerance', 'min'] as const).find((key) => resource[key] !== undefined);
    if (idle) throw new SettingsError([...path, idle], 'has no effect with pace: false; leave it out');
    const maxCost = exactUnits(resource.maxCost, decimals, [...path, 'maxCost']);
    if (maxCost === 0) throw new SettingsError([...path, 'maxCost'], 'must be above 0');
    return {
      name,
      decimals,
      budget: exactUnits(resource.budget, decimals, [...path, 'budget']),
      maxCost,
      startPrice: startPrice === undefined ? null : startPrice / unitsPerWhole(decimals),
      tolerance: tolerance === undefined ? null : tolerance * unitsPerWhole(decimals),
      weights: weights[index]!,
      pace,
    };
  });
}

function resolveLabels({ labels = {} }: CampaignDocument): Settings['labels'] {
  const stated = Object.entries(labels).map(([name, text]): [string, string] => [name, String(text)]);
  if (stated.length > LIMITS.labels) throw new SettingsError(['labels'], `has over ${LIMITS.labels}; keep fewer`);
  for (const name of stated.flat()) checkName(name, ['labels']);
  return Object.fromEntries(stated);
}

/** The lag grows by one for this many rounds, so that a cold start is not decided blind. */
export const LAG_RAMP_ROUNDS = 16;

/** Prices must not trail by much of the shortest span that they pace: the horizon, or a cap's window. */
function defaultLag(settings: Settings): number {
  const { edges, timeZone, rounds } = settings.horizon;
  const paced = timeZone === null ? [] : settings.caps.filter((cap) => cap.pace && isTimed(cap));
  const windows = paced.map((cap) => windowAt(cap, timeZone!, edges[0]!, edges[0]!));
  const share = Math.min(1, ...windows.map(([start, end]) => (end - start) / lengthOf(settings.horizon)));
  return settings.preset === 'paper' ? 0 : Math.min(LIMITS.lag, Math.floor(Math.sqrt(rounds * share) / 2));
}

function resolveLearners(document: CampaignDocument): Learners {
  const { preset = 'adaptive', feedback } = document;
  const pick = (key: 'dual' | 'primal', allowed: string[]): string => {
    const name = document[key] ?? allowed[0]!;
    if (allowed.includes(name)) return name;
    throw new SettingsError([key], `the ${preset} preset with ${feedback} feedback takes ${allowed.join(' or ')}`);
  };
  if (document.variant && preset !== 'paper') throw new SettingsError(['variant'], 'applies only with preset: paper');
  const duals = { adaptive: ['adaptive'], paper: ['gradient', 'entropy'], asap: ['none'] };
  const primals = { adaptive: 'inverse-gap', paper: traitsOf(document).showsAll ? 'hedge' : 'exp3-ix', asap: 'first' };
  return {
    preset,
    dual: pick('dual', duals[preset]),
    primal: pick('primal', [traitsOf(document).learnsRewards ? primals[preset] : 'best-response']),
    variant: document.variant ?? null,
  };
}

function resolveAlertAt(alertAt: CampaignDocument['alertAt'] = []): number[] {
  const shares = [alertAt].flat().map(parseShare);
  if (shares.every((share) => share > 0 && share <= 1)) return [...new Set(shares)].sort((a, b) => a - b);
  throw new SettingsError(['alertAt'], 'must be shares above 0% and up to 100%, each with its percent sign');
}

function resolveMaxAhead(maxAhead: CampaignDocument['maxAhead'] = null): number | null {
  if (maxAhead === null || maxAhead === 'none') return null;
  const share = typeof maxAhead === 'number' ? maxAhead : parseShare(maxAhead);
  if (share >= 0 && (share < 1 || (share === 1 && typeof maxAhead === 'string'))) return share;
  throw new SettingsError(['maxAhead'], 'must be a share of the budget from 0% to 100%, with its percent sign');
}

/**
 * Where losses are not reported, ten minutes of bids can hold a whole day's budget, though nearly all of them lost. Only
 * the adaptive preset has a forecast to stand in for holds that are released sooner.
 */
function resolveSilentTimeout({ outcomeTimeout }: CampaignDocument, settings: Settings): number | null {
  const isForecast = settings.preset === 'adaptive' && traitsOf(settings).bids && settings.onTimeout === 'release';
  return isForecast && outcomeTimeout === undefined ? 60_000 : null;
}

export function resolveMemory(
  document: CampaignDocument,
): Pick<Settings, 'rememberForMs' | 'rememberCount' | 'rewardTimeoutMs'> {
  const { rememberFor, rememberCount = LIMITS.rememberCount, rewardTimeout = rememberFor ?? '1h' } = document;
  return {
    rememberForMs: parseDuration(rememberFor ?? '24h', ['rememberFor']),
    rememberCount,
    rewardTimeoutMs: parseDuration(rewardTimeout, ['rewardTimeout']),
  };
}

/** What is resolved already, and stands in for those parts of a file. */
export interface Resolved {
  slots?: ResolvedSlots;
  actions?: Pick<Settings, 'actions' | 'retired'> | undefined;
  /** Adds the overrides that the file leaves out. */
  completed?: (cap: Cap) => Cap;
}

/** Checks a campaign file and resolves it. Throws a `SettingsError` that names the key and the remedy. */
export function resolveSettings(value: unknown, { slots, actions, completed }: Resolved = {}): Settings {
  const document = checkShape(campaignShape, value);
  const count = Object.keys(document.resources).length;
  if (count < 1 || count > LIMITS.resources) throw new SettingsError(['resources'], `needs 1 to ${LIMITS.resources}`);
  if (count > 1 && traitsOf(document).bids) throw new SettingsError(['resources'], 'an auction has exactly one');
  const { horizon, weights, renewal } = slots ?? resolveSlots(document);
  const resources = resolveResources(document, weights);
  const learners = resolveLearners(document);
  const settings: Omit<Settings, keyof ReturnType<typeof resolveLearning>> = {
    id: String(document.id),
    feedback: document.feedback,
    ...learners,
    maxReward: document.maxReward,
    seed: document.seed ?? 1,
    lag: 0,
    clock: document.clock ?? 'broker',
    maxAhead: resolveMaxAhead(document.maxAhead),
    outcomeTimeoutMs: parseDuration(document.outcomeTimeout ?? '10m', ['outcomeTimeout']),
    onTimeout: document.onTimeout ?? (traitsOf(document).bids ? 'release' : 'charge'),
    ...resolveMemory(document),
    onMissingReward: document.onMissingReward ?? (traitsOf(document).estimates ? 'ignore' : 'zero'),
    resources,
    ...(actions ?? resolveActions(document, resources)),
    horizon,
    labels: resolveLabels(document),
    caps: [],
    renewal,
    alertAt: resolveAlertAt(document.alertAt),
    slack: resolveSlack(document),
    aims: null,
    silentTimeoutMs: null,
    addedResources: 0,
  };
  const capped = {
    ...settings,
    caps: resolveCaps(document, settings, completed),
    ...resolveLearning(document, settings),
  };
  const silentTimeoutMs = resolveSilentTimeout(document, capped);
  return { ...capped, aims: resolveAims(document, capped), silentTimeoutMs, lag: document.lag ?? defaultLag(capped) };
}

/** A campaign's settings for one of its periods, which may be on record as beginning at `start`. */
export function inPeriod({ document, settings }: LoadedCampaign, period: number, start?: number): Settings {
  const slots = resolveSlots(document, period);
  const { horizon, weights, renewal } = start === undefined ? slots : startingAt(start, slots);
  const resources = settings.resources.map((resource, i) => ({ ...resource, weights: weights[i]! }));
  return { ...settings, horizon, resources, renewal };
}
