/** Axes whose ticks fall on round numbers and round local times. */
import type { DurationUnit } from 'luxon';
import { compact, grouped, localTime, moment } from '../figures.ts';

export interface Axis {
  title: string;
  from: number;
  to: number;
  ticks: { at: number; label: string }[];
  /** A value in full, for a tooltip. */
  describe(value: number): string;
}

const TICKS = 5;

/** Counts of a unit between ticks, and how those are labelled. */
const TIME_STEPS: [
  unit: DurationUnit & ('second' | 'minute' | 'hour' | 'day' | 'month'),
  unitMs: number,
  counts: number[],
  format: string,
][] = [
  ['second', 1_000, [1, 5, 15, 30], 'HH:mm:ss'],
  ['minute', 60_000, [1, 2, 5, 10, 15, 30], 'HH:mm'],
  ['hour', 3_600_000, [1, 2, 3, 6, 12], 'HH:mm'],
  ['day', 86_400_000, [1, 2, 4, 7, 14], 'MMM d'],
  ['month', 2_629_800_000, [1, 2, 3, 6, 12, 60, 600, 24_000], 'MMM yyyy'],
];

function roundStep(span: number): number {
  const power = 10 ** Math.floor(Math.log10(span / TICKS));
  return power * [1, 2, 2.5, 5, 10].find((multiple) => multiple * power * TICKS >= span * (1 - 1e-9))!;
}

function ticksOf(from: number, to: number, step: number, label: (value: number) => string): Axis['ticks'] {
  const first = Math.ceil(from / step - 1e-9);
  const values = Array.from({ length: Math.floor(to / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
  return values.map((at) => ({ at, label: label(at) }));
}

/** It takes in zero, and ends on ticks. */
export function valueAxis(title: string, values: readonly number[], describe: Axis['describe'], label = compact): Axis {
  const low = values.reduce((least, value) => Math.min(least, value), 0);
  const most = values.reduce((largest, value) => Math.max(largest, value), 0);
  const high = most - low > 1e-300 ? most : 1;
  const step = roundStep(high - low);
  const [from, to] = [Math.floor(low / step + 1e-9) * step, Math.ceil(high / step - 1e-9) * step];
  return { title, from, to, ticks: ticksOf(from, to, step, label), describe };
}

export function roundAxis(from: number, to: number): Axis {
  const ticks = ticksOf(from, to, Math.ceil(roundStep(to - from)), compact);
  return { title: 'Round', from, to, ticks, describe: (round) => `Round ${grouped(Math.round(round))}` };
}

export function timeAxis(from: number, to: number, zone: string): Axis {
  const steps = TIME_STEPS.flatMap(([unit, unitMs, counts, format]) =>
    counts.map((count) => ({ unit, unitMs, count, format })),
  );
  const { unit, count, format } =
    steps.find((step) => step.unitMs * step.count * (TICKS + 0.5) >= to - from) ?? steps.at(-1)!;
  const ticks: Axis['ticks'] = [];
  const start = localTime(from, zone).startOf(unit);
  const aligned =
    unit === 'day' || unit === 'month' ? start : start.set({ [unit]: start[unit] - (start[unit] % count) });
  // Stepping the wall clock keeps the ticks on round hours across a change of the clocks.
  for (let wall = aligned.setZone('UTC', { keepLocalTime: true }); ; wall = wall.plus({ [unit]: count })) {
    const at = wall.setZone(zone, { keepLocalTime: true }).toMillis();
    if (!(at <= to)) break;
    if (at >= from) ticks.push({ at, label: wall.toFormat(unit === 'hour' && wall.hour === 0 ? 'MMM d' : format) });
  }
  const described = new Map<number, string>();
  const describe = (time: number): string => described.get(time) ?? described.set(time, moment(time, zone)).get(time)!;
  return { title: `Time in ${zone}`, from, to, ticks, describe };
}
