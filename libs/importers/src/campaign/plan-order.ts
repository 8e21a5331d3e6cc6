/** Without a `start` column a row's place is its slot, so a row that is missing or moved would shift the plan unseen. */
import { type CampaignDocument, HOUR_MS } from '@paceline/campaign';
import { InputError, quote } from '@paceline/messages';
import type { Warn } from '../bad-row.ts';
import { findColumn } from '../tables/columns.ts';
import type { Table } from '../tables/table.ts';
import { wallSpan } from './plan-starts.ts';

/** The first place where a step differs from the first step, or -1. `wrap` is where the numbers may start again. */
function firstUneven(numbers: number[], wrap = Infinity): number {
  const steps = numbers.slice(1).map((number, at) => number - numbers[at]!);
  const wrapped = steps.map((step) => (step < 0 && wrap < Infinity ? step + wrap : step));
  const at = wrapped.findIndex((step) => step !== wrapped[0] || step <= 0 || (step > wrap / 2 && wrapped.length > 1));
  return at < 0 ? -1 : at + 1;
}

function checkNoBlank(table: Table): void {
  const lines = [table.headerLine, ...table.sample.map(({ line }) => line)];
  const gap = lines.findIndex((line, at) => at > 0 && line > lines[at - 1]! + 1);
  // Some programs leave a blank line after every row.
  if (gap < 0 || firstUneven(lines) < 0) return;
  throw new InputError(
    `${table.place(lines[gap]! - 1)}: is blank, which may be a slot or not; write 0, or remove the line`,
  );
}

/** The column's numbers, if it has only whole ones. */
function numbersIn(table: Table, name: string): number[] | undefined {
  const column = findColumn(table, name);
  const cells =
    column && table.sample.map(({ cells: row }) => /^\s*(\d+)(?:[.,:]00?)?\s*$/.exec(row[column.index] ?? '')?.[1]);
  return cells?.every((cell) => cell !== undefined) ? cells.map(Number) : undefined;
}

export function checkHours(table: Table, column: string): void {
  const hours = numbersIn(table, column);
  if (hours?.length === 168 && hours.every((hour, at) => hour === at)) return;
  throw new InputError(
    `${table.name}, column ${quote(column)}: needs a row for each hour from 0, Monday's first, to 167`,
  );
}

/** Whether a plan covers a stretch of time that is not one day. Where budgets renew, it covers one period. */
function plansOtherThanADay(campaign: CampaignDocument | undefined): boolean {
  const every = campaign?.horizon.every;
  if (typeof every === 'string') return every !== 'day';
  const [start, end] = wallSpan(campaign);
  return !Number.isNaN(end - start) && end - start !== 24 * HOUR_MS;
}

export function checkOrder(table: Table, campaign: CampaignDocument | undefined, warn: Warn): void {
  if (table.header.length === 1) return checkNoBlank(table);
  const label = ['slot', 'hour'].find(
    (name) => !Object.hasOwn(campaign?.resources ?? {}, name) && numbersIn(table, name),
  );
  if (label === undefined) return;
  const numbers = numbersIn(table, label)!;
  const uneven = firstUneven(numbers, label === 'hour' ? 24 : Infinity);
  if (uneven >= 0) {
    const where = `${table.place(table.sample[uneven]!.line)}, column ${quote(findColumn(table, label)!.name)}`;
    throw new InputError(
      `${where}: ${numbers[uneven]} follows ${numbers[uneven - 1]}; give every slot a row in order, or add a start column`,
    );
  }
  if (label === 'hour' && numbers.length === 24 && plansOtherThanADay(campaign)) {
    warn(
      `${table.name}: its 24 rows cut the horizon into equal slots, which are not hours; use plan.hours for hours of the day`,
    );
  }
}
