/** What a campaign spent in each local hour, by the time of the request, for a cap that is added later. */
import { HOUR_MS, localHour } from '@paceline/campaign';

/** Any window of a month has begun within this time. */
const KEPT_MS = 35 * 24 * HOUR_MS;

/** An hour's start, then its spend by resource, and so on. The first starts at −∞, and has all that is older. */
export type Hours = number[];

export function hourStart(time: number, zone: string | null): number {
  return time + localHour(time, zone ?? 'UTC').leftMs - HOUR_MS;
}

export function addSpend(hours: Hours, time: number | null, zone: string | null, amounts: readonly number[]): void {
  const width = 1 + amounts.length;
  if (hours.length === 0) hours.push(-Infinity, ...amounts.map(() => 0));
  let at = time === null ? 0 : hours.length - width;
  while (hours[at]! > (time ?? 0)) at -= width;
  if (time !== null && time >= hours[at]! + HOUR_MS)
    hours.splice((at += width), 0, hourStart(time, zone), ...amounts.map(() => 0));
  for (let resource = 0; resource < amounts.length; resource++) hours[at + 1 + resource]! += amounts[resource]!;
  while (hours[width]! < hours[hours.length - width]! - KEPT_MS) {
    const [, ...old] = hours.splice(width, width);
    old.forEach((units, resource) => (hours[1 + resource]! += units));
  }
}

export function widerHours(hours: Hours, before: number, after: number): Hours {
  const more = new Array<number>(after - before).fill(0);
  return hours.flatMap((cell, at) => (at % (1 + before) === before ? [cell, ...more] : cell));
}

/** In the hours that start at a time or later. */
export function spentSince(hours: Hours, resources: number, resource: number, time: number): number {
  let sum = 0;
  for (let at = 0; at < hours.length; at += 1 + resources) if (hours[at]! >= time) sum += hours[at + 1 + resource]!;
  return sum;
}
