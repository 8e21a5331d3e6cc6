/** Begins each cap's windows as their time comes. Calendars are worked out here, and passed on as moments. */
import { countsAlike, hasFlights, isTimed, startOf, windowAt } from '@paceline/campaign';
import type { Cap, Settings, WindowBegan } from '@paceline/schemas';
import { flightsLane, goesByPeriod, keepLanes, laneOf } from '../lanes.ts';

type Slice = Pick<WindowBegan, 'window' | 'end'>;

export interface Window extends WindowBegan {
  /** The cap that it was begun for, less its overrides. */
  counts: Cap;
  /** Where its keys' plans begin, if the cap came into force during it: a time if it is timed, or else a position. */
  since: number | null;
  /** Of a sliding cap: the earlier slices that count with it, oldest first. */
  earlier?: Slice[];
}

/** Plain data. */
export interface Windows {
  count: number;
  /** Over rounds, durations count from the campaign's first time. */
  origin: number | null;
  /** By lane. */
  byCap: Map<string, Window>;
}

export interface Now {
  time: number | null;
  position: number;
}

type Span = Pick<Window, 'period' | 'start' | 'end'>;

const FOR_EVER: Span = { period: null, start: null, end: null };

/** A cap's latest window, unless the cap now counts something else. */
function latestOf(windows: Windows | undefined, cap: Cap, lane = cap.name): Window | undefined {
  const known = windows?.byCap.get(lane);
  return known && countsAlike(known.counts, cap) ? known : undefined;
}

function isOver(window: Window, { renewal }: Settings, time: number | null): boolean {
  if (window.period !== null) return window.period !== (renewal?.period ?? 1);
  return window.end !== null && time! >= window.end;
}

/**
 * Other time zone data may put a boundary a little way from where the last window is on record as ending. The record
 * stands, and the sliver between the two joins the next window, so that no key gets its limit twice in a day.
 */
function timedSpan(at: (time: number) => [number, number], time: number, endedAt: number): Span {
  const [start, end] = at(time);
  if (start >= endedAt) return { period: null, start, end };
  return { period: null, start: endedAt, end: end - endedAt < endedAt - start ? at(end)[1] : end };
}

function spanOf(windows: Windows | undefined, cap: Cap, settings: Settings, time: number | null): Span {
  const { horizon, renewal } = settings;
  const onClock = horizon.timeZone !== null;
  if (isTimed(cap)) {
    const origin = onClock ? startOf(settings) : (windows?.origin ?? time!);
    const at = (moment: number): [number, number] => windowAt(cap, horizon.timeZone ?? 'UTC', origin, moment);
    return timedSpan(at, time!, latestOf(windows, cap)?.end ?? -Infinity);
  }
  if (cap.per === 'ever' || cap.per === 'open') return FOR_EVER;
  return {
    period: renewal?.period ?? 1,
    start: onClock ? horizon.edges[0]! : null,
    end: onClock ? horizon.edges.at(-1)! : null,
  };
}

function slicesOf(latest: Window | undefined): Slice[] {
  return latest ? [...latest.earlier!, { window: latest.window, end: latest.end }] : [];
}

function lacksFlightsWindow(windows: Windows | undefined, cap: Cap, { renewal }: Settings): boolean {
  if (!renewal || !goesByPeriod(cap)) return false;
  const lane = flightsLane(cap.name);
  return windows?.byCap.has(lane) ? !latestOf(windows, cap, lane) : hasFlights(cap);
}

/** The windows that begin now. A timed cap has none until there is a time. Changes nothing. */
export function dueWindows(windows: Windows | undefined, settings: Settings, { time }: Now): WindowBegan[] | null {
  let due: WindowBegan[] | null = null;
  function begin({ name, resource }: Cap, kind: Window['kind'], span: Span, earlier?: Slice[]): void {
    const window = (windows?.count ?? 0) + (due ??= []).length + 1;
    due.push({
      window,
      cap: name,
      resource,
      ...span,
      kind,
      countsFrom: earlier ? (earlier[0]?.window ?? window) : null,
    });
  }
  for (const cap of settings.caps) {
    if (lacksFlightsWindow(windows, cap, settings)) begin(cap, 'flights', FOR_EVER);
    const latest = latestOf(windows, cap);
    if ((latest && !isOver(latest, settings, time)) || (isTimed(cap) && time === null)) continue;
    const span = spanOf(windows, cap, settings, time);
    const earlier = cap.sliding ? slicesOf(latest).filter(({ end }) => end! > span.start! - cap.perMs!) : undefined;
    begin(cap, cap.per === 'open' ? 'open' : 'usual', span, earlier);
  }
  return due;
}

/** Takes some windows in, and drops those of caps that the settings no longer have. */
export function beginWindows(
  windows: Windows | undefined,
  { caps, horizon }: Settings,
  begun: readonly WindowBegan[],
  { time, position }: Now,
): Windows | undefined {
  if (!windows && begun.length === 0) return undefined;
  windows ??= { count: 0, origin: null, byCap: new Map() };
  for (const { window, cap: name, resource, period, start, end, kind, countsFrom } of begun) {
    const lane = laneOf({ cap: name, kind });
    const cap = caps.find((each) => each.name === name)!;
    const since = latestOf(windows, cap, lane) ? null : isTimed(cap) ? time : position;
    const counts = { ...cap, actions: null, overrides: [] };
    const slid = cap.sliding && {
      earlier: slicesOf(latestOf(windows, cap)).filter((each) => each.window >= countsFrom!),
    };
    windows.byCap.set(lane, {
      window,
      cap: name,
      resource,
      period,
      start,
      end,
      kind,
      countsFrom,
      counts,
      since,
      ...slid,
    });
    windows.count = window;
    if (isTimed(cap) && horizon.timeZone === null) windows.origin ??= time;
  }
  keepLanes(windows.byCap, caps);
  return windows;
}
