/** The local days of a past log, and which of them are unlike the rest. */
import { HOUR_MS, offsetOf } from '@paceline/campaign';
import type { PastLog } from '../../past-log.ts';

export const DAY_MS = 24 * HOUR_MS;
/** With two of a weekday, nothing says which of them is the odd one. */
const LEAST_ALIKE = 3;
/** An odd day is this far from the day that is most like it, and this many times as far as days usually are. */
const ODD = { distance: 0.1, times: 3 };
/** Rounds, reward and cost. */
const MEASURES = 3;

/** What a local clock shows, as milliseconds since 1970. */
function wallTime(time: number, zone: string): number {
  return time + offsetOf(zone, time);
}

/** Local days since 1970. */
export function dayOf(time: number, zone: string): number {
  return Math.floor(wallTime(time, zone) / DAY_MS);
}

export function dateOf(day: number): string {
  return new Date(day * DAY_MS).toISOString().slice(0, 10);
}

const weekdayOf = (day: number): number => ((day % 7) + 7) % 7;

/** Whether the log has enough of every weekday to tell a weekday's habits from one day's luck. */
export function showsWeekdays(times: Float64Array, zone: string): boolean {
  const counts = new Array<number>(7).fill(0);
  for (const day of new Set(times.map((time) => dayOf(time, zone)))) counts[weekdayOf(day)]!++;
  return counts.every((count) => count >= LEAST_ALIKE);
}

/** Each day's measures by hour. They are NaN in hours that the log begins or ends in, or does not reach. */
function profilesOf(log: PastLog, times: Float64Array, zone: string): Map<number, Float64Array> {
  const profiles = new Map<number, Float64Array>();
  let [first, last] = [Infinity, -Infinity];
  times.forEach((time, round) => {
    const hour = Math.floor(wallTime(time, zone) / HOUR_MS);
    const day = Math.floor(hour / 24);
    if (!profiles.has(day)) profiles.set(day, new Float64Array(24 * MEASURES));
    const [profile, at] = [profiles.get(day)!, (hour - 24 * day) * MEASURES];
    profile[at]!++;
    for (const { reward, cost } of log.options(round)) {
      profile[at + 1]! += reward;
      profile[at + 2]! += cost[0]!;
    }
    [first, last] = [Math.min(first, hour), Math.max(last, hour)];
  });
  const [firstDay, lastDay] = [Math.floor(first / 24), Math.floor(last / 24)];
  profiles.get(firstDay)!.fill(NaN, 0, (first - 24 * firstDay + 1) * MEASURES);
  profiles.get(lastDay)!.fill(NaN, (last - 24 * lastDay) * MEASURES);
  return profiles;
}

/** The share by which two days differ hour by hour, in the measure where they differ most. NaN if too few hours compare. */
function distance(one: Float64Array, other: Float64Array): number {
  const shared = [...one.keys()].filter((at) => !Number.isNaN(one[at]! + other[at]!));
  if (shared.length < 6 * MEASURES) return NaN;
  const shares = Array.from({ length: MEASURES }, (_, measure) => {
    const places = shared.filter((at) => at % MEASURES === measure);
    const apart = places.reduce((sum, at) => sum + Math.abs(one[at]! - other[at]!), 0);
    return apart && (2 * apart) / places.reduce((sum, at) => sum + one[at]! + other[at]!, 0);
  });
  return Math.max(...shares);
}

/** At most one day in seven. With `byWeekday`, a day is compared only with its own weekday. */
export function oddDays(log: PastLog, times: Float64Array, zone: string, byWeekday: boolean): number[] {
  const profiles = [...profilesOf(log, times, zone)];
  const nearest = profiles.flatMap(([day, profile]) => {
    const distances = profiles
      .filter(([other]) => other !== day && (!byWeekday || weekdayOf(other) === weekdayOf(day)))
      .map(([, other]) => distance(profile, other))
      .filter((each) => !Number.isNaN(each));
    return distances.length >= LEAST_ALIKE - 1 ? [{ day, away: Math.min(...distances) }] : [];
  });
  nearest.sort((a, b) => b.away - a.away);
  const usual = nearest[nearest.length >> 1]?.away ?? 0;
  return nearest
    .slice(0, Math.ceil(profiles.length / 7))
    .filter(({ away }) => away > Math.max(ODD.distance, ODD.times * usual))
    .map(({ day }) => day)
    .sort((a, b) => a - b);
}
