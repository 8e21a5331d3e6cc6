/**
 * The totals of a period that has ended, as a JSON array of their values. Even an idle campaign adds a row each period,
 * and the names would take two thirds of it. A row of format 2 is a JSON object, and is read as well.
 */
import type { PeriodTotals } from './records.ts';

const REQUIRED = [
  ...['number', 'step', 'firstStep', 'endStep', 'firstSlot', 'slots', 'planSlots', 'start', 'end'],
  ...['roundsBefore', 'rounds', 'granted', 'reward', 'stoppingTime', 'finalTask'],
  ...['budget', 'carried', 'spent', 'held', 'overrun', 'ceilings', 'drift'],
];
const NAMES = [...REQUIRED, 'stated', 'pursuit'] as (keyof PeriodTotals)[];

export function encodePeriod(period: PeriodTotals): string {
  return JSON.stringify(NAMES.map((name) => period[name]));
}

export function decodePeriod(text: string): PeriodTotals {
  const stored = JSON.parse(text) as PeriodTotals | unknown[];
  if (!Array.isArray(stored)) return stored;
  const entries = NAMES.map((name, at) => [name, stored[at]]);
  return Object.fromEntries(entries.filter(([, value], at) => at < REQUIRED.length || value !== null)) as PeriodTotals;
}

/** SQL for one value of such a column. `index` is SQL for a place in a list. */
export function ofPeriod(column: string, name: keyof PeriodTotals, index?: string): string {
  const path = `iif(${column} GLOB '{*', '$.${name}', '$[${NAMES.indexOf(name)}]')`;
  return `json_extract(${column}, ${index ? `${path} || '[' || ${index} || ']'` : path})`;
}
