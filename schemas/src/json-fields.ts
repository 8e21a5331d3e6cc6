/** The fields of a JSON command, checked for their types alone. Whether a value is allowed is the primal's to say. */
import { InputError, quote, suggest } from '@paceline/messages';
import type { AllowedAction, Command, StatedMean, StatedOption } from './generated.ts';

export type JsonObject = Record<string, unknown>;
export type Read<T> = (value: unknown, key: string) => T;

const NUMBER = /^(?:-?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|NaN|-?Infinity)$/i;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function wrong(value: unknown, key: string, expected: string): InputError {
  return new InputError(value === undefined ? `${key} is missing; give ${expected}` : `${key} must be ${expected}`);
}

export function optional<T>(read: Read<T>, value: unknown, key: string): T | null {
  return value === undefined || value === null ? null : read(value, key);
}

export function checkKeys(object: JsonObject, known: readonly string[], where: string): void {
  for (const key in object) {
    if (!known.includes(key)) throw new InputError(`unknown key ${quote(key)} in ${where}; ${suggest(key, known)}`);
  }
}

export function object(value: unknown, key: string): JsonObject {
  if (isObject(value)) return value;
  throw wrong(value, key, 'an object');
}

export function text(value: unknown, key: string): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  throw wrong(value, key, 'a string');
}

export function number(value: unknown, key: string): number {
  if (typeof value === 'number' || (typeof value === 'string' && NUMBER.test(value))) return Number(value);
  throw wrong(value, key, 'a number');
}

export function flag(value: unknown, key: string): boolean {
  if (typeof value === 'boolean') return value;
  throw wrong(value, key, 'true or false');
}

function byResource<T>(read: Read<T>, value: unknown, key: string): Record<string, T> {
  if (!isObject(value)) throw wrong(value, key, 'amounts by resource, such as {"usd":"0.12"}');
  const result: Record<string, T> = {};
  for (const name in value) {
    // Assigning this key would drop its amount without a word.
    if (name === '__proto__') throw new InputError(`${key} names no resource of a campaign: __proto__`);
    result[name] = read(value[name], `each amount in ${key}`);
  }
  return result;
}

export function amounts(value: unknown, key: string): Record<string, string> {
  return byResource(text, value, key);
}

function contextText(value: unknown, key: string, expected: string): string {
  if (typeof value === 'string' && /\p{Surrogate}/u.test(value)) throw wrong(value, key, 'whole Unicode characters');
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return String(value);
  throw wrong(null, key, expected);
}

/** A name whose value is null or undefined is left out. True and false are texts, and so is a number in a list. */
export function context(value: unknown, key: string): NonNullable<Command['context']> {
  if (!isObject(value)) throw wrong(value, key, 'texts and numbers by name, such as {"team":"search"}');
  const result: NonNullable<Command['context']> = {};
  for (const name in value) {
    const [item, at] = [value[name], `${key}.${name}`];
    if (name === '__proto__') throw new InputError(`${key} cannot have the name __proto__; choose another`);
    if (item === null || item === undefined) continue;
    if (Array.isArray(item)) result[name] = Array.from(item, (each) => contextText(each, at, 'a list of strings'));
    else
      result[name] = typeof item === 'number' ? item : contextText(item, at, 'a string, a number or a list of strings');
  }
  return result;
}

function mean(value: unknown, key: string): StatedMean {
  const stated = object(value, key);
  checkKeys(stated, ['reward', 'cost'], key);
  return { reward: number(stated.reward, `${key}.reward`), cost: byResource(number, stated.cost ?? {}, `${key}.cost`) };
}

function option(value: unknown): StatedOption {
  const stated = object(value, 'each option');
  checkKeys(stated, ['action', 'reward', 'cost', 'mean'], 'an option');
  return {
    action: text(stated.action, "an option's action"),
    reward: number(stated.reward, "an option's reward"),
    cost: optional(amounts, stated.cost, "an option's cost") ?? {},
    mean: optional(mean, stated.mean, "an option's mean"),
  };
}

export function options(value: unknown, key: string): StatedOption[] {
  if (Array.isArray(value)) return value.map(option);
  throw wrong(value, key, 'a list');
}

function allowed(action: unknown, limits: JsonObject): AllowedAction {
  checkKeys(limits, ['maxCost'], 'an action');
  return {
    action: text(action, 'each action'),
    maxCost: optional(amounts, limits.maxCost, "an action's maxCost") ?? {},
  };
}

/** A list of names or a map from name to limits, as in a campaign file, or the wire's list of objects. */
export function actions(value: unknown, key: string): AllowedAction[] {
  if (isObject(value))
    return Object.entries(value).map(([name, limits]) => allowed(name, object(limits ?? {}, 'each action')));
  if (!Array.isArray(value)) throw wrong(value, key, 'a list of names, or a map from name to limits');
  return value.map((item: unknown) => {
    const { action, ...limits } = isObject(item) ? item : { action: item };
    return allowed(action, limits);
  });
}
