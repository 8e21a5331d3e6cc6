/** When a key's flight is open. Every option of a request asks, so nothing here works out a calendar. */
import type { Flight } from '@paceline/schemas';
import { HOUR_MS } from './time.ts';
import { steadyOffsetAt } from './zones.ts';

/** From the Monday before 1970 began. */
const SINCE_MONDAY_MS = 72 * HOUR_MS;
const WEEK_MS = 168 * HOUR_MS;
/** Later changes of the clocks are left out of a span, so that a far end costs no more than a near one. */
const EXACT_MS = 105 * WEEK_MS;

const sumsByHours = new WeakMap<readonly number[], number[]>();

/** The weight before each hour, and then the total. */
function sumsOf(hours: readonly number[]): number[] {
  let sums = sumsByHours.get(hours);
  if (!sums) {
    sumsByHours.set(hours, (sums = [0]));
    for (const weight of hours) sums.push(sums.at(-1)! + weight);
  }
  return sums;
}

/** Counts hours from a Monday's midnight. */
function hourOf(localMs: number): number {
  return Math.floor((localMs + SINCE_MONDAY_MS) / HOUR_MS);
}

function weighed(hours: readonly number[], sums: readonly number[], fromLocalMs: number, toLocalMs: number): number {
  const { length } = hours;
  const first = hourOf(fromLocalMs);
  const last = hourOf(toLocalMs);
  const cycles = Math.floor(last / length) - Math.floor(first / length);
  const whole = cycles * sums[length]! + sums[last % length]! - sums[first % length]!;
  const before = hours[first % length]! * (fromLocalMs + SINCE_MONDAY_MS - first * HOUR_MS);
  return whole * HOUR_MS - before + hours[last % length]! * (toLocalMs + SINCE_MONDAY_MS - last * HOUR_MS);
}

/** A key with no flight is always open. */
export function isOpen(flight: Flight | null, timeZone: string, time: number): boolean {
  if (!flight) return true;
  const { start, end, hours } = flight;
  if (time < (start ?? -Infinity) || time >= (end ?? Infinity)) return false;
  return !hours || hours[hourOf(time + steadyOffsetAt(timeZone, time).offsetMs) % hours.length]! > 0;
}

/** The time between two moments that is inside a flight, with each hour times its weight. */
export function openMs(flight: Flight | null, timeZone: string, from: number, to: number): number {
  const first = Math.max(from, flight?.start ?? -Infinity);
  const last = Math.min(to, flight?.end ?? Infinity);
  const hours = flight?.hours;
  if (!hours || last <= first) return Math.max(0, last - first);
  const sums = sumsOf(hours);
  if (last === Infinity) return sums[hours.length]! > 0 ? Infinity : 0;
  let total = 0;
  for (let at = first; at < last;) {
    const { offsetMs, until } = steadyOffsetAt(timeZone, at);
    const next = at - first > EXACT_MS ? last : Math.min(until, last);
    total += weighed(hours, sums, at + offsetMs, next + offsetMs);
    at = next;
  }
  return Math.max(0, total);
}

/** The first moment from a time on at which a flight is open, if there is one. */
export function nextOpening(flight: Flight | null, timeZone: string, time: number): number | null {
  if (flight?.hours?.every((weight) => weight === 0)) return null;
  for (let at = Math.max(time, flight?.start ?? time); at < (flight?.end ?? Infinity);) {
    if (isOpen(flight, timeZone, at)) return at;
    const { offsetMs, until } = steadyOffsetAt(timeZone, at);
    at = Math.min(until, (hourOf(at + offsetMs) + 1) * HOUR_MS - SINCE_MONDAY_MS - offsetMs);
  }
  return null;
}
