/** The columns of a plan file that nothing reads. Ignoring one that holds times would spend at the wrong times. */
import { InputError, quote } from '@paceline/messages';
import type { Warn } from '../bad-row.ts';
import { parseWallTime } from '../cells/calendar.ts';
import { sampleCells } from '../tables/columns.ts';
import { bareKey, type Column, type Table } from '../tables/table.ts';
import { HOUR, WEEKDAY, wholeNumber } from './plan-hours.ts';

const NOTE = /^(?:note|comment)/;
const WHEN =
  /hour|day|dow$|week|month|year|date|time|start|begin|^(?:end|from|to$|until|till|thr|stop|h$|hr)|duration|minute|period/;
const REMEDY =
  'give a row to each "hour" or "day", or to each "start", which lasts until the next, with 0 for a gap. ' +
  'If the column is only a remark, call it "note"';

/** Whether the text is an hour, a day or a date, or begins a range or a list of them. */
function isWhen(text: string): boolean {
  return [text, text.split(/[-–,;/]| to /)[0]!.trim()].some(
    (part) =>
      wholeNumber(part) <= HOUR.count || WEEKDAY.numberOf(part) > 0 || parseWallTime(part, 'dmy', 0).wallMs >= 0,
  );
}

/** A `slot` column of numbers, or the nameless index of a data frame. */
export function numbersRows(table: Table, column: Column): boolean {
  const cells = sampleCells(table, [column]);
  if (bareKey(column.name) === 'slot') return cells.every((cell) => !cell.includes(':') && wholeNumber(cell) >= 0);
  return column.name === '' && cells.every((cell, at) => wholeNumber(cell) === at);
}

/** An unread column is an error if it looks like times, or if no other column says when the rows apply (`isPlaced`). */
export function checkUnread(table: Table, unread: Column[], isPlaced: boolean, warn: Warn): void {
  for (const column of unread) {
    const cells = sampleCells(table, [column]).flatMap((cell) => cell.trim() || []);
    const key = bareKey(column.name);
    if (cells.length === 0 || NOTE.test(key) || numbersRows(table, column)) continue;
    const problem = `${table.place(table.headerLine)}: the column ${quote(column.name)} is not read`;
    if (!isPlaced || WHEN.test(key) || cells.filter(isWhen).length * 2 > cells.length)
      throw new InputError(`${problem}, but may say when a row applies; ${REMEDY}`);
    warn(`${problem}; if it is only a remark, call it "note"`);
  }
}
