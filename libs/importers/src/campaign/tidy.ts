/**
 * Gives each value of a campaign file or a revision one form, however it was typed: amounts as text, counts as numbers,
 * dates as ISO.
 */
import { campaignShape, type Path, SettingsError } from '@paceline/campaign';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { READ_LIMITS } from '../limits.ts';
import { momentReader } from './moments.ts';

type Leaf = string | number | null;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** These match a path in which a user's own name is `*`, and a place in a list is `#`. */
const AMOUNT = /^(?:resources\.\*\.(?:budget|maxCost)|actions\.\*\.maxCost\.\*|caps\.\*\.(?:max|overrides(?:\.\*)+))$/;
const NUMBER =
  /^(?:maxReward|seed|lag|maxAhead|rememberCount|horizon\.(?:rounds|expectedRounds|every))$|\.(?:decimals|startPrice|tolerance|(?:weights|hours|starts)\.#)$|^caps\.\*\.overrides\..*\.#$/;
const NAME = /^(?:id|fallback|(?:caps\.\*\.)?actions\.#|columns\.\*)$/;
const HORIZON_EDGE = /^horizon\.(?:start|end)$/;
const FLIGHT_EDGES: unknown[] = ['start', 'end'];
const MAY_BE_EMPTY = /^(?:labels|caps|actions|columns|format|caps\.\*\.overrides)$/;

function patternOf(path: Path): string {
  const named = ['resources', 'actions', 'columns', 'caps', 'labels'].includes(String(path[0]));
  const isOwn = (at: number): boolean =>
    (named && at === 1) || (path[0] === 'actions' && at === 3) || (path[0] === 'caps' && at >= 3);
  return path.map((key, at) => (typeof key === 'number' ? '#' : isOwn(at) ? '*' : key)).join('.');
}

function tidyScalar(value: string | number, path: Path): string | number {
  const pattern = patternOf(path);
  if (NAME.test(pattern)) return String(value);
  // Underscores may group digits, as in 1_000_000.
  const text = String(value)
    .trim()
    .replace(/(?<=\d)_(?=\d{3})/g, '');
  if (text.length > 100 || !DECIMAL.test(text)) return value;
  if (AMOUNT.test(pattern)) return /^\d+\.\d*$/.test(text) ? text.replace(/\.?0*$/, '') : text;
  return NUMBER.test(pattern) ? Number(text) : value;
}

/** A copy in which each text, number and null has been through `change`. Where that gives undefined, the key goes. */
function mapLeaves(value: unknown, change: (leaf: Leaf, path: Path) => unknown, path: Path = []): unknown {
  if (typeof value === 'string' || typeof value === 'number' || value === null) return change(value, path);
  if (path.length > READ_LIMITS.nesting) {
    throw new SettingsError(path.slice(0, 1), `is nested over ${READ_LIMITS.nesting} levels deep; flatten it`);
  }
  if (Array.isArray(value)) return value.map((item, at) => mapLeaves(item, change, [...path, at]));
  if (!isObject(value)) return value;
  if (Object.hasOwn(value, '__proto__'))
    throw new SettingsError([...path, '__proto__'], 'that name is reserved; choose another');
  const entries = Object.entries(value).map(([key, item]) => [key, mapLeaves(item, change, [...path, key])] as const);
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

/** A number among a plan's starts is a round, and one among overrides is an amount. */
function isMoment(leaf: Leaf, path: Path): leaf is string | number {
  const pattern = patternOf(path);
  if (path[0] === 'caps')
    return path.length > 4 && FLIGHT_EDGES.includes(path.at(-1)) && leaf !== null && !DECIMAL.test(String(leaf));
  return leaf !== null && (HORIZON_EDGE.test(pattern) || (pattern.endsWith('.starts.#') && typeof leaf === 'string'));
}

export function tidyDocument(document: JsonObject): JsonObject {
  // In a revision, which has no feedback, null may have been meant to remove something.
  const isCampaign = Object.hasOwn(document, 'feedback');
  const dates: string[] = [];
  const tidy = mapLeaves(document, (leaf, path) => {
    if (leaf === null) return isCampaign && MAY_BE_EMPTY.test(patternOf(path)) ? undefined : null;
    if (isMoment(leaf, path)) dates.push(String(leaf));
    return tidyScalar(leaf, path);
  });
  const read = momentReader(dates, campaignShape.shape.format.safeParse(document.format).data);
  return mapLeaves(tidy, (leaf, path) => (isMoment(leaf, path) ? read(leaf, path) : leaf)) as JsonObject;
}
