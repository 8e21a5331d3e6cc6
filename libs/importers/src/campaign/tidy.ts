/** Gives each value of a campaign file or a revision one form, however it was typed: amounts as text, counts as numbers. */
import { SettingsError } from '@paceline/campaign';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { READ_LIMITS } from '../limits.ts';

export type Path = readonly (string | number)[];

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** These match a path in which a user's own name is `*`, and a place in a list is `#`. */
const AMOUNT = /^(?:resources\.\*\.(?:budget|maxCost)|actions\.\*\.maxCost\.\*|caps\.\*\.(?:max|overrides(?:\.\*)+))$/;
const NUMBER =
  /^(?:maxReward|seed|lag|maxAhead|rememberCount|horizon\.(?:rounds|expectedRounds|every))$|\.(?:decimals|startPrice|tolerance|(?:weights|hours|starts)\.#)$/;
const NAME = /^(?:id|fallback|(?:caps\.\*\.)?actions\.#|columns\.\*)$/;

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

function tidy(value: unknown, path: Path): unknown {
  if (typeof value === 'string' || typeof value === 'number') return tidyScalar(value, path);
  if (path.length > READ_LIMITS.nesting) {
    throw new SettingsError(path.slice(0, 1), `is nested over ${READ_LIMITS.nesting} levels deep; flatten it`);
  }
  if (Array.isArray(value)) return value.map((item, at) => tidy(item, [...path, at]));
  if (!isObject(value)) return value;
  if (Object.hasOwn(value, '__proto__'))
    throw new SettingsError([...path, '__proto__'], 'that name is reserved; choose another');
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, tidy(item, [...path, key])]));
}

export function tidyDocument(document: JsonObject): JsonObject {
  return tidy(document, []) as JsonObject;
}
