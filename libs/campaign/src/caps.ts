/** What a cap counts: its keys, their limits and its windows. */
import type { Cap, Context, Settings } from '@paceline/schemas';
import { DateTime } from 'luxon';
import { indexOf, overrideOf } from './overrides.ts';
import { HOUR_MS, localHour } from './time.ts';
import { firstTimeOf, zoneNamed } from './zones.ts';

/** In a cap's `by`, the name that stands for the action granted. */
export const BY_ACTION = 'action';

/** The resource of a cap that counts grants. */
export const GRANTS = -1;

export function keyFrom(values: readonly string[]): string {
  return values.length > 1 ? JSON.stringify(values) : (values[0] ?? '');
}

/** A context's own value, and never a property that every object inherits, such as `constructor`. */
export function valueIn(context: Context | null, name: string): Context[string] | undefined {
  return context && Object.hasOwn(context, name) ? context[name] : undefined;
}

/** The action that an adjustment's context names, if any. */
export function actionIn(context: Context | null): string | null {
  const value = valueIn(context, BY_ACTION);
  return value === undefined || Array.isArray(value) ? null : String(value);
}

export function needsContext({ by }: Pick<Cap, 'by'>): boolean {
  return by.some((name) => name !== BY_ACTION);
}

/** The distinct values of one name of a `by`. The number 7 and the text "7" are the same. */
export function valuesOf(name: string, context: Context | null, action: string | null): string[] {
  const value = (name === BY_ACTION ? action : valueIn(context, name)) ?? [];
  return Array.isArray(value) ? [...new Set(value)] : [String(value)];
}

/** A key for each combination of values, and so none if a name is missing. */
export function keysBy(by: readonly string[], context: Context | null, action: string | null): string[] {
  if (by.length < 2) return by.length === 0 ? [''] : valuesOf(by[0]!, context, action);
  let keys: string[][] = [[]];
  for (const name of by) {
    const values = valuesOf(name, context, action);
    keys = keys.flatMap((start) => values.map((value) => [...start, value]));
  }
  return keys.map(keyFrom);
}

/** The keys of a cap that an action counts against. Spend outside any round may have no action. */
export function keysOf(cap: Cap, context: Context | null, action: string | null): string[] {
  return action === null || countsAction(cap, action) ? keysBy(cap.by, context, action) : [];
}

const actionSets = new WeakMap<string[], Set<string>>();

export function maxOf(cap: Cap, key: string): number {
  return (overrideOf(cap, key) ?? cap).max;
}

export function isPacedKey(cap: Cap, key: string): boolean {
  return overrideOf(cap, key)?.paced ?? cap.pace;
}

export function hasFlights(cap: Cap): boolean {
  return indexOf(cap.overrides).flights > 0;
}

export function countsAction({ actions }: Cap, action: string): boolean {
  if (actions && !actionSets.has(actions)) actionSets.set(actions, new Set(actions));
  return !actions || actionSets.get(actions)!.has(action);
}

/** What a grant of these amounts takes of a cap on this resource. */
export function unitsOf(resource: number, amounts: readonly number[]): number {
  return resource === GRANTS ? 1 : amounts[resource]!;
}

/** Its windows go by the clock, and not by the period. */
export function isTimed({ per, perMs }: Pick<Cap, 'per' | 'perMs'>): boolean {
  return perMs !== null || (per !== null && per !== 'ever' && per !== 'open');
}

/** A sliding window never ends, and nor does a count of holds. */
export function canBePaced({ per, sliding }: Pick<Cap, 'per' | 'sliding'>): boolean {
  return per !== 'open' && !sliding;
}

/** Two caps of one name count the same things in the same windows, so one carries on from the other. */
export function countsAlike(a: Cap, b: Cap): boolean {
  const isAlike = a.resource === b.resource && a.per === b.per && a.perMs === b.perMs && a.sliding === b.sliding;
  return isAlike && keyFrom(a.by) === keyFrom(b.by);
}

/**
 * A cap on all of a resource's spend for a day or longer. The adaptive preset paces it unasked, so that a day of catching
 * up has no empty evening.
 */
export function steers(cap: Cap, { preset, horizon, resources }: Settings): boolean {
  const isLong = cap.perMs === null ? cap.per !== 'hour' && cap.per !== 'ever' : cap.perMs >= 24 * HOUR_MS;
  const isWhole = cap.by.length === 0 && cap.actions === null && resources[cap.resource]?.pace === true;
  return preset === 'adaptive' && horizon.timeZone !== null && isLong && isWhole && canBePaced(cap);
}

const FEW_GRANTS = 10;

/** A frequency cap, a rate limit or a limit on calls under way, whose keys reach it as a matter of course. */
export function isMeantToFill({ resource, per, perMs }: Cap, max: number): boolean {
  return (resource === GRANTS && max < FEW_GRANTS) || (perMs !== null && perMs < HOUR_MS) || per === 'open';
}

/** Whether any of its keys has a price. */
export function isPriced(cap: Cap, settings: Settings): boolean {
  return (cap.pace || indexOf(cap.overrides).paced > 0 || steers(cap, settings)) && settings.preset !== 'asap';
}

/** A sliding cap counts in this many slices of its duration, which are its windows. */
const SLICES = 60;

/** A timed cap's window at a time. Weeks begin on Monday, and durations count from `origin`. */
export function windowAt(
  { per, perMs, sliding }: Cap,
  timeZone: string,
  origin: number,
  time: number,
): [start: number, end: number] {
  if (perMs !== null) {
    const start = origin + Math.floor((time - origin) / perMs) * perMs;
    if (!sliding) return [start, start + perMs];
    const slice = Math.floor(((time - start) * SLICES) / perMs);
    return [start + Math.ceil((slice * perMs) / SLICES), start + Math.ceil(((slice + 1) * perMs) / SLICES)];
  }
  if (per === 'hour') {
    const end = time + localHour(time, timeZone).leftMs;
    return [end - HOUR_MS, end];
  }
  const unit = per as 'day' | 'week' | 'month' | 'quarter' | 'year';
  const earliest = (moment: DateTime): number => firstTimeOf(moment.startOf(unit));
  const now = DateTime.fromMillis(time, { zone: zoneNamed(timeZone) });
  return [earliest(now), Math.max(time + 1, earliest(now.startOf(unit).plus({ [unit]: 1 })))];
}
