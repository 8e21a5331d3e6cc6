/** Reads the JSON that open and revise commands carry. */
import { createHash } from 'node:crypto';
import {
  type CampaignDocument,
  forecastsEachRequest,
  indexOf,
  LIMITS,
  listActions,
  type LoadedCampaign,
  resolveRevised,
  resolveSettings,
  reviseDocument,
  type Revision,
  SettingsError,
  traitsOf,
  withoutOverrides,
} from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Command, Settings } from '@paceline/schemas';
import { isObject } from '@paceline/schemas/json';
import { Refusal } from '../refusal.ts';
import { hashContext } from './context.ts';

const MAX_DEPTH = 8;
/** The longest key as JSON, and the start of every day from 1970 to 2070. */
const KEY_BYTES = 3_100;
const SKIPPED_BYTES = 260_000;
/** What the options of a round may take, so that a decision is one record for a broker. */
const ROUND_BYTES = 800_000;
/** An estimated option also has its estimate and its mean. */
const ESTIMATE_LISTS = 2;

/** The value with every object's keys in order, so that equal content has equal text. */
function sorted(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH) throw new SettingsError([], `the settings nest deeper than ${MAX_DEPTH} levels`);
  if (Array.isArray(value)) return value.map((item) => sorted(item, depth + 1));
  if (Object.hasOwn(value, '__proto__'))
    throw new SettingsError(['__proto__'], 'that name is reserved; choose another');
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, sorted(item, depth + 1)]));
}

function refusing<Value>(read: () => Value): Value | Refusal {
  try {
    return read();
  } catch (error) {
    // The parser's own wording is left out: it differs between versions of Node, which must write the same bytes.
    if (error instanceof SyntaxError) return new Refusal('bad-settings', 'the settings are not valid JSON');
    if (error instanceof SettingsError) return new Refusal('bad-settings', error.message);
    throw error;
  }
}

/**
 * Tells a repeat of a control command from another command with the same id. Its time is no part of it.
 * Entries hold it, so it is part of the stored format.
 */
export function fingerprintOf(
  { type, settings, actor, note, context, at }: Command,
  amounts: number[] | null,
): string | Refusal {
  return refusing(() => {
    const content = JSON.stringify([
      type,
      settings && sorted(JSON.parse(settings)),
      amounts,
      actor,
      note,
      ...(context ? [hashContext(context)] : []),
      ...(at === null ? [] : [{ at }]),
    ]);
    return createHash('sha256').update(content).digest('base64').slice(0, 22);
  });
}

const nameBytes = new WeakMap<Settings['actions'], number>();

function bytesOfNames({ actions }: Settings): number {
  if (!nameBytes.has(actions)) nameBytes.set(actions, Buffer.byteLength(actions.map(({ name }) => name).join()));
  return nameBytes.get(actions)!;
}

/** The most that they take of a posting. A period may begin with a revision, and both may carry them whole. */
function bytesOf(settings: Settings): number {
  const { caps, retired, labels, renewal, actions, resources, horizon, learnFrom } = settings;
  const listed = [caps.map((cap) => ({ ...cap, overrides: [] })), retired, learnFrom, labels];
  const overrides = caps.reduce((sum, cap) => sum + indexOf(cap.overrides).bytes, 0);
  const numbers = (horizon.edges.length + actions.length) * (resources.length + 1);
  const bytes = 8 * numbers + bytesOfNames(settings) + Buffer.byteLength(JSON.stringify(listed)) + overrides;
  return renewal ? 2 * bytes + SKIPPED_BYTES : bytes;
}

/** A round with forecasts of its own has some lists of amounts for each option. */
function fitsForecasts(settings: Settings): boolean {
  const { actions, resources, caps, learnFrom } = settings;
  if (!forecastsEachRequest(settings)) return true;
  const [limit, forecast, usual, toll] = [1, 1, Number(learnFrom.length > 0), Number(caps.length > 0)];
  const lists = limit + forecast + usual + toll + (traitsOf(settings).estimates ? ESTIMATE_LISTS : 0);
  const listsAll = actions.length > 0 && actions.length <= LIMITS.options;
  const [options, names] = listsAll ? [actions.length, bytesOfNames(settings)] : [LIMITS.options, LIMITS.commandBytes];
  return 8 * lists * options * (resources.length + 1) + names + caps.length * KEY_BYTES <= ROUND_BYTES;
}

/** `load` gives the campaign that the JSON stands for. */
function resolve(json: string | null, load: (value: unknown) => LoadedCampaign): LoadedCampaign | Refusal {
  if (json === null) return new Refusal('missing-field', 'the command needs "settings"');
  return refusing(() => {
    const { document, settings } = load(JSON.parse(json));
    if (Buffer.byteLength(json) + bytesOf(settings) <= LIMITS.eventBytes && fitsForecasts(settings))
      return { document, settings };
    return new Refusal(
      'too-large',
      'the slots, actions, overrides and resources together are too many for one event; use fewer',
    );
  });
}

/** An open command's file need not repeat the campaign's id. */
export function documentOf(campaign: string, stated: unknown): CampaignDocument {
  return (isObject(stated) ? { id: campaign, ...stated } : stated) as CampaignDocument;
}

export function readOpening(command: Command): Settings | Refusal {
  const resolved = resolve(command.settings, (value) => {
    const document = documentOf(command.campaign, value);
    return { document, settings: resolveSettings(document) };
  });
  if (resolved instanceof Refusal) return resolved;
  if (resolved.settings.id === command.campaign) return resolved.settings;
  return new Refusal('bad-settings', `id: ${quote(resolved.settings.id)} is not the command's campaign`);
}

/** The lag stays as the campaign opened with it, whatever the horizon becomes. */
export function withLag(document: CampaignDocument, { lag }: Settings): CampaignDocument {
  return { ...document, lag };
}

/** Actions keep their order, with new ones last: a revised file has them as keys, which puts names such as "10" first. */
export function resolveRevision(before: LoadedCampaign, document: CampaignDocument, changes: Revision): LoadedCampaign {
  const settings = resolveRevised(before, document, changes);
  settings.addedResources =
    before.settings.addedResources + settings.resources.length - before.settings.resources.length;
  if (settings.actions === before.settings.actions) return { document: withoutOverrides(document), settings };
  const names = new Set([
    ...before.settings.actions.map(({ name }) => name),
    ...listActions(changes.actions).map(([name]) => name),
  ]);
  const byName = new Map(settings.actions.map((action) => [action.name, action]));
  settings.actions = [...names].flatMap((name) => byName.get(name) ?? []);
  return { document: withoutOverrides(document), settings };
}

export function readRevision(before: LoadedCampaign, command: Command): LoadedCampaign | Refusal {
  return resolve(command.settings, (changes) =>
    resolveRevision(
      before,
      withLag(reviseDocument(before.document, changes, before.settings), before.settings),
      changes as Revision,
    ),
  );
}
