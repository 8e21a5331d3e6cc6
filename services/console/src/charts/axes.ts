/** What an axis spans, and how its values are written. */
import { utcTicks } from 'd3-time';
import { DateTime } from 'luxon';
import { compact, grouped, localTime, moment } from '../figures.ts';

export interface Axis {
  title: string;
  from: number;
  to: number;
  /** Where they lie, or about how many to put on round values. */
  ticks: number[] | number;
  label(value: number): string;
  /** A value in full, for a tooltip. */
  describe(value: number): string;
}

export const TICKS = 4;
/** The share of an axis that the label of a time needs on a phone. */
const TIME_LABEL = 0.2;

/** It takes in zero. Its end is rounded, so that a sum's last bit cannot add a tick. */
export function valueAxis(title: string, values: readonly number[], describe: Axis['describe'], label = compact): Axis {
  const from = values.reduce((least, value) => Math.min(least, value), 0);
  const most = values.reduce((largest, value) => Math.max(largest, value), 0);
  return { title, from, to: most - from > 1e-300 ? Number(most.toPrecision(9)) : 1, ticks: TICKS, label, describe };
}

export function countAxis(title: 'Round' | 'Period', from: number, to: number): Axis {
  const describe = (at: number): string => `${title} ${grouped(Math.round(at))}`;
  return { title, from, to, ticks: Math.min(TICKS, to - from), label: compact, describe };
}

function timeLabel(time: DateTime): string {
  if (time.second > 0) return time.toFormat('HH:mm:ss');
  if (time.hour + time.minute > 0) return time.toFormat('HH:mm');
  return time.toFormat(time.ordinal > 1 ? 'MMM d' : 'yyyy');
}

/** The ticks are chosen on the wall clock, so they keep to round hours across a change of the clocks. */
export function timeAxis(from: number, to: number, zone: string): Axis {
  const onWall = (time: number): Date => localTime(time, zone).setZone('UTC', { keepLocalTime: true }).toJSDate();
  const ticks: number[] = [];
  for (const wall of utcTicks(onWall(from), onWall(to), TICKS + 1)) {
    const at = DateTime.fromJSDate(wall, { zone: 'UTC' }).setZone(zone, { keepLocalTime: true }).toMillis();
    if (at - (ticks.at(-1) ?? -Infinity) >= TIME_LABEL * (to - from)) ticks.push(at);
  }
  const described = new Map<number, string>();
  const describe = (time: number): string => described.get(time) ?? described.set(time, moment(time, zone)).get(time)!;
  return { title: `Time in ${zone}`, from, to, ticks, label: (time) => timeLabel(localTime(time, zone)), describe };
}
