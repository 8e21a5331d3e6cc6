/** The columns of a plan file that name hours of the day or days of the week. */
import { type CampaignDocument, HOUR_MS } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { DateTime } from 'luxon';
import { BadRow } from '../bad-row.ts';
import { parseWallTime } from '../cells/calendar.ts';
import { toAscii } from '../cells/numbers.ts';
import type { Column } from '../tables/table.ts';
import { wallSpan } from './plan-starts.ts';

const WEEKDAYS = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];

/** A column's numbers run from `first`, each covers so many `hours`, and there are `count` of them. */
export interface Cycle {
  names: string[];
  first: number;
  count: number;
  hours: number;
  /** The number of a value that is written out. */
  numberOf(text: string): number;
  wanted: string;
}

export const HOUR: Cycle = {
  names: ['hour', 'hour of day', 'hour of the day'],
  first: 0,
  count: 24,
  hours: 1,
  numberOf: (text) => {
    const { wallMs, offsetMs } = parseWallTime(text, 'dmy', 0);
    return offsetMs === null ? wallMs / HOUR_MS : NaN;
  },
  wanted: 'an hour of the day; give each its own row, from 0 to 23',
};
export const WEEKDAY: Cycle = {
  names: ['weekday', 'dow', 'day of week', 'day of the week', 'day name', 'day'],
  first: 1,
  count: 7,
  hours: 24,
  numberOf: (text) => {
    const name = text.toLowerCase().replace(/\.$/, '');
    return name.length < 2 ? NaN : WEEKDAYS.findIndex((day) => day.startsWith(name)) + 1;
  },
  wanted: 'a day of the week; give each its own row, by name or from Monday as 1 to Sunday as 7',
};
const HOUR_OF_WEEK: Cycle = {
  names: ['hour of week'],
  first: 0,
  count: 168,
  hours: 1,
  numberOf: () => NaN,
  wanted: "an hour of the week; give each its own row, from Monday's first as 0 to 167",
};
export const CYCLES = [HOUR_OF_WEEK, WEEKDAY, HOUR];

export interface CycleColumn extends Column {
  cycle: Cycle;
}

export function wholeNumber(cell: string): number {
  return Number(/^\s*(\d+)(?:[.,:]00?)?\s*$/.exec(cell)?.[1]);
}

/** The row's place in the column's cycle, from 0. */
export function placeIn({ name, index, cycle }: CycleColumn, cells: string[]): number {
  const text = toAscii(cells[index] ?? '');
  const number = wholeNumber(text);
  const place = (Number.isNaN(number) ? cycle.numberOf(text) : number) - cycle.first;
  if (Number.isInteger(place) && place >= 0 && place < cycle.count) return place;
  throw new BadRow(`${quote(text)} is not ${cycle.wanted}. If it only numbers the slots, call the column "slot"`, name);
}

/** In a row that has a start, an hour or a weekday must be that start's. */
export function checkAgrees(column: CycleColumn, cells: string[], start: string, zone = 'UTC'): void {
  const { isValid, weekday, hour } = DateTime.fromISO(start, { zone });
  const { hours, count } = column.cycle;
  if (!isValid || placeIn(column, cells) === Math.floor((24 * (weekday - 1) + hour) / hours) % count) return;
  throw new BadRow("disagrees with the row's start; correct it, or keep one of the two columns", column.name);
}

/** Whether the column counts every hour or day of the horizon, past the end of its cycle: days 1 to 30 of June, say. */
export function countsSlots({ index, cycle }: CycleColumn, rows: string[][], campaign?: CampaignDocument): boolean {
  const [start, end] = wallSpan(campaign);
  const numbers = rows.map((cells) => wholeNumber(cells[index] ?? ''));
  const fitsHorizon = campaign?.horizon.every === undefined && rows.length * cycle.hours * HOUR_MS === end - start;
  return (
    fitsHorizon && numbers.at(-1)! >= cycle.first + cycle.count && numbers.every((n, at) => n === numbers[0]! + at)
  );
}

/** Reads which of the day's 24 hours, or of the week's 168, each row names. No two rows may name the same. */
export function hoursReader(columns: CycleColumn[]): { length: number; read(cells: string[]): number[] } {
  const length = Math.max(...columns.map(({ cycle }) => cycle.count * cycle.hours));
  const taken = new Set<number | undefined>();
  function read(cells: string[]): number[] {
    const places = columns.map((column) => placeIn(column, cells));
    const hours = Array.from({ length }, (_, hour) => hour).filter((hour) =>
      columns.every(({ cycle }, at) => Math.floor(hour / cycle.hours) % cycle.count === places[at]),
    );
    const names = columns.map(({ name }) => quote(name)).join(' and ');
    if (hours.length === 0) throw new BadRow(`its ${names} disagree; correct them, or keep one`);
    if (taken.has(hours[0])) throw new BadRow(`has the ${names} of an earlier row; keep one of the two`);
    taken.add(hours[0]);
    return hours;
  }
  return { length, read };
}
