/** What a campaign has pledged beyond its limits, and how much of that is due at a point. */
import type { Cap, Override, Settings } from '@paceline/schemas';
import { hasFlights, isTimed } from './caps.ts';
import { openMs } from './flights.ts';
import { indexOf } from './overrides.ts';
import { endOf, startOf } from './periods.ts';

/** Positions on the horizon, or times for a cap whose windows go by the clock. */
export type Span = readonly [from: number, to: number];

/** Null where a window has no time. */
export interface WindowTimes {
  start: number | null;
  end: number | null;
}

type Spanning = Pick<Settings, 'horizon' | 'renewal'>;

const minimums = new WeakMap<Cap, Override[]>();

/** The keys that have a `min`. */
export function minimumsOf(cap: Cap): Override[] {
  if (indexOf(cap.overrides).minimums === 0) return [];
  if (!minimums.has(cap))
    minimums.set(
      cap,
      cap.overrides.filter(({ min }) => min > 0),
    );
  return minimums.get(cap)!;
}

export function hasPledges(cap: Cap): boolean {
  return hasFlights(cap) || minimumsOf(cap).length > 0;
}

/** Whether it has a target or a minimum, of a resource or of a key. */
export function hasTargets({ aims, caps }: Pick<Settings, 'aims' | 'caps'>): boolean {
  return Boolean(aims) || caps.some((cap) => minimumsOf(cap).length > 0);
}

const lastEnds = new WeakMap<Cap, number>();

/** When its last target or minimum is over, short of the campaign's own end. */
export function pursuedUntil({ aims, caps }: Pick<Settings, 'aims' | 'caps'>): number {
  let until = aims ? Infinity : -Infinity;
  for (const cap of caps) {
    if (!lastEnds.has(cap))
      lastEnds.set(
        cap,
        minimumsOf(cap).reduce((last, { flight }) => Math.max(last, flight?.end ?? Infinity), -Infinity),
      );
    until = Math.max(until, lastEnds.get(cap)!);
  }
  return until;
}

/** A warning, if its preset does not pursue them. */
export function ignoredTargets(settings: Settings): string[] {
  return hasTargets(settings) && settings.preset !== 'adaptive'
    ? [`The ${settings.preset} preset ignores targets and minimums. Use preset: adaptive to pursue them.`]
    : [];
}

/** What a key's `max` and `min` are for: its window, or else its flight, or else the period. */
export function spanOfKey(settings: Spanning, cap: Cap, flight: Override['flight'], window: WindowTimes): Span {
  const { edges, timeZone } = settings.horizon;
  if (isTimed(cap) && timeZone === null) return [window.start!, window.end!];
  if (!isTimed(cap) && cap.per === null && !flight) return [edges[0]!, edges.at(-1)!];
  const { start, end } = isTimed(cap) ? window : { start: null, end: null };
  return [
    Math.max(startOf(settings), start ?? -Infinity, flight?.start ?? -Infinity),
    Math.min(endOf(settings), end ?? Infinity, flight?.end ?? Infinity),
  ];
}

/** The share of a key's open time in its span that lies in another. NaN if it has none. */
export function openShare({ horizon }: Spanning, flight: Override['flight'], [from, to]: Span, part: Span): number {
  const zone = horizon.timeZone ?? 'UTC';
  return openMs(flight, zone, Math.max(from, part[0]), Math.min(to, part[1])) / openMs(flight, zone, from, to);
}

/** The share of a resource's weights that lies before a position. No revision of the budget moves it. */
export function planShare({ horizon: { edges }, resources }: Settings, resource: number, position: number): number {
  let [gone, all] = [0, 0];
  resources[resource]!.weights.forEach((weight, slot) => {
    gone += weight * Math.min(1, Math.max(0, (position - edges[slot]!) / (edges[slot + 1]! - edges[slot]!)));
    all += weight;
  });
  return all > 0 ? gone / all : Number(position >= edges.at(-1)!);
}
