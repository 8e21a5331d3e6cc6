/** Begins each cap's windows as their time comes. Calendars are worked out here, and passed on as moments. */
import { countsAlike, isTimed, startOf, windowAt } from '@paceline/campaign';
import { type KeyPrices, newKeyPrices } from '@paceline/learners';
import type { Cap, Settings, WindowBegan } from '@paceline/schemas';

export interface Window extends WindowBegan {
  /** The cap that it was begun for, less its overrides. */
  counts: Cap;
  /** Where its keys' plans begin, if the cap came into force during it: a time if it is timed, or else a position. */
  since: number | null;
  prices?: KeyPrices;
  /** Where money is kept back for a fallback: each key's requests, and when the first of all came. */
  arrivals?: { counts: Map<string, number>; since: number };
}

/** Plain data. */
export interface Windows {
  count: number;
  /** Over rounds, durations count from the campaign's first time. */
  origin: number | null;
  byCap: Map<string, Window>;
}

export interface Now {
  time: number | null;
  position: number;
}

function isOver(window: Window, { renewal }: Settings, time: number | null): boolean {
  if (window.period !== null) return window.period !== (renewal?.period ?? 1);
  return window.end !== null && time! >= window.end;
}

function spanOf(
  windows: Windows,
  cap: Cap,
  settings: Settings,
  time: number | null,
): Pick<Window, 'period' | 'start' | 'end'> {
  const { horizon, renewal } = settings;
  const onClock = horizon.timeZone !== null;
  if (isTimed(cap)) {
    const origin = onClock ? startOf(settings) : (windows.origin ??= time!);
    const [start, end] = windowAt(cap, horizon.timeZone ?? 'UTC', origin, time!);
    return { period: null, start, end };
  }
  if (cap.per === 'ever') return { period: null, start: null, end: null };
  return {
    period: renewal?.period ?? 1,
    start: onClock ? horizon.edges[0]! : null,
    end: onClock ? horizon.edges.at(-1)! : null,
  };
}

/** Brings the windows up to date, and gives any that begin. A timed cap has none until there is a time. */
export function openWindows(windows: Windows, settings: Settings, { time, position }: Now): WindowBegan[] | null {
  const { byCap } = windows;
  const begun: WindowBegan[] = [];
  for (const cap of settings.caps) {
    const known = byCap.get(cap.name);
    const before = known && countsAlike(known.counts, cap) ? known : undefined;
    if ((before && !isOver(before, settings, time)) || (isTimed(cap) && time === null)) continue;
    const window = {
      window: ++windows.count,
      cap: cap.name,
      resource: cap.resource,
      ...spanOf(windows, cap, settings, time),
    };
    const since = before ? null : isTimed(cap) ? time : position;
    byCap.set(cap.name, {
      ...window,
      counts: { ...cap, actions: null, overrides: [] },
      since,
      prices: before?.prices && newKeyPrices(before.prices),
    });
    begun.push(window);
  }
  for (const name of byCap.keys()) if (!settings.caps.some((cap) => cap.name === name)) byCap.delete(name);
  return begun.length > 0 ? begun : null;
}
