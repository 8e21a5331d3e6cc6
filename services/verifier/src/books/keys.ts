/** Checks a grant against the keys of its caps, and that no window gives way before its time. */
import type { Cap, CapUse, Command, Flight, Override, Posting, RoundDecided, WindowBegan } from '@paceline/schemas';
import { type Book, countIn, must, type Window } from './book.ts';

const overrides = new WeakMap<Cap, Map<string, Override>>();

export function termsOf(cap: Cap, key: string): Pick<Override, 'max' | 'flight'> {
  if (!overrides.has(cap)) overrides.set(cap, new Map(cap.overrides.map((own) => [own.key, own])));
  return overrides.get(cap)!.get(key) ?? { max: cap.max, flight: null };
}

/** Every combination of the request's distinct values. There is none if it lacks a name. */
function keysOf({ by }: Cap, { context }: Command, action: string): string[] {
  let keys: string[][] = [[]];
  for (const name of by) {
    const stated = name === 'action' ? action : context && Object.hasOwn(context, name) ? context[name]! : [];
    const values = [...new Set([stated].flat().map(String))];
    keys = keys.flatMap((start) => values.map((value) => [...start, value]));
  }
  return keys.map((values) => (values.length > 1 ? JSON.stringify(values) : (values[0] ?? '')));
}

/** It goes by the offset from UTC that is on record, since time zone data may have changed since. */
export function isInside({ start, end, hours }: Flight, { time, utcOffsetMs }: Posting): boolean {
  const local = new Date(time! + (utcOffsetMs ?? 0));
  const hour = local.getUTCHours() + (hours?.length === 168 ? 24 * ((local.getUTCDay() + 6) % 7) : 0);
  return time! >= (start ?? time!) && time! < (end ?? Infinity) && hours?.[hour] !== 0;
}

/** Oldest first. Only a sliding cap has more than one. */
function windowsOf({ windows }: Book, cap: string, ofFlights: boolean): Window[] {
  return [...windows.values()].filter((window) => window.cap === cap && (window.kind === 'flights') === ofFlights);
}

export function windowsOfKey(book: Book, cap: Cap, key: string): Window[] {
  const goesByPeriod = book.settings.renewal !== null && (cap.per ?? cap.perMs) === null;
  return windowsOf(book, cap.name, goesByPeriod && termsOf(cap, key).flight !== null);
}

export function usedIn(windows: readonly Window[], key: string): number {
  return windows.reduce((sum, { used }) => sum + (used.get(key)?.spent ?? 0) + (used.get(key)?.held ?? 0), 0);
}

function checkKey(book: Book, cap: Cap, key: string, { amounts, caps }: RoundDecided, posting: Posting): CapUse {
  const { max, flight } = termsOf(cap, key);
  const which = (): string => `the key ${JSON.stringify(key)} of the cap ${cap.name}`;
  must(!flight || isInside(flight, posting), () => `it was granted outside the flight of ${which()}`);
  const windows = windowsOfKey(book, cap, key);
  const window = windows.at(-1);
  must(
    window && caps!.some((use) => use.window === window.number && use.key === key),
    () => `the grant does not count against ${which()}`,
  );
  const units = countIn(window, amounts, 1);
  const used = usedIn(windows, key);
  must(
    units === 0 || used + units <= max,
    () => `a grant of ${units} takes ${which()} to ${used + units} of ${max} units`,
  );
  return { window: window.number, key };
}

export function checkKeys(
  book: Book,
  request: Command,
  action: string,
  entry: RoundDecided,
  posting: Posting,
): CapUse[] {
  const caps = book.settings.caps.filter(({ actions }) => !actions || actions.includes(action));
  const due = caps.flatMap((cap) => {
    const keys = keysOf(cap, request, action);
    must(keys.length > 0 || cap.skipsMissing, () => `it was granted with no key of the cap ${cap.name}`);
    return keys.map((key) => [cap, key] as const);
  });
  const counted = entry.caps?.length ?? 0;
  must(due.length === counted, () => `the grant counts against ${counted} caps, and ${due.length} apply`);
  return due.map(([cap, key]) => checkKey(book, cap, key, entry, posting));
}

/** New terms may change what a cap counts, and it then begins afresh at once. */
export function bookWindow(book: Book, began: WindowBegan, hasNewTerms: boolean): void {
  const { window: number, cap, kind, resource, period, end, countsFrom } = began;
  const { sliding, perMs } = book.settings.caps.find(({ name }) => name === cap) ?? {};
  for (const last of windowsOf(book, cap, kind === 'flights')) {
    if (last.number >= (countsFrom ?? number)) continue;
    const countsUntil = last.period === null ? (last.end ?? Infinity) + (sliding ? perMs! : 0) : Infinity;
    must(
      hasNewTerms || book.latest >= countsUntil,
      () => `a window of the cap ${cap} begins before the last has ended`,
    );
    book.windows.delete(last.number);
  }
  book.windows.set(number, { number, cap, kind, resource, period, end, used: new Map() });
}

/** Call it after a posting, since a cap's window may come before the terms that have the cap. */
export function dropIdleWindows({ windows, settings }: Book): void {
  for (const { number, cap } of windows.values())
    if (!settings.caps.some(({ name }) => name === cap)) windows.delete(number);
}
