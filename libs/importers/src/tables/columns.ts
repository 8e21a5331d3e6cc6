/** Finds a table's columns by name. */
import { InputError, quote } from '@paceline/messages';
import { bareKey, type Column, headerKey, LIST_CELL, type Table } from './table.ts';

type Spell = (name: string) => string;

const exact: Spell = (name) => name;
const lower: Spell = (name) => name.toLowerCase();
/** How to spell a header and the name sought, from the closest match to the loosest. */
const MATCHES: [Spell, Spell][] = [
  [exact, exact],
  [lower, lower],
  [headerKey, headerKey],
  [bareKey, headerKey],
];

/** Each header's columns by spelling, since a wide log has thousands to look up. */
const indexes = new WeakMap<string[], Map<string, Column[]>[]>();

function indexBy(header: string[], spell: Spell): Map<string, Column[]> {
  const columns = new Map<string, Column[]>();
  for (const [index, name] of header.entries()) {
    const key = spell(name);
    columns.set(key, [...(columns.get(key) ?? []).slice(0, 1), { name, index }]);
  }
  return columns;
}

/** The closest spelling wins, and two that are equally close are an error. */
export function findColumn(table: Table, name: string): Column | undefined {
  const { header } = table;
  if (!indexes.has(header))
    indexes.set(
      header,
      MATCHES.map(([spell]) => indexBy(header, spell)),
    );
  for (const [at, columns] of indexes.get(header)!.entries()) {
    const [column, twin] = columns.get(MATCHES[at]![1](name)) ?? [];
    if (column && twin) {
      const both = `columns ${column.index + 1} and ${twin.index + 1} could both be ${quote(name)}`;
      throw new InputError(`${table.place(table.headerLine)}: ${both}; rename one`);
    }
    if (column) return column;
  }
  return undefined;
}

export function missingColumn(table: Table, name: string, remedy: string): InputError {
  const shown = table.header.slice(0, 20).map(quote).join(', ') + (table.header.length > 20 ? ', …' : '');
  const list = table.header[table.sample[0]?.cells.indexOf(LIST_CELL) ?? -1];
  const orList = list ? `. If the rows are in the list ${quote(list)}, pipe in that list alone, as jq gives it` : '';
  return new InputError(
    `${table.place(table.headerLine)}: no column ${quote(name)} among ${shown}; ${remedy}${orList}`,
  );
}

/** The sample's cells in these columns. */
export function sampleCells(table: Table, columns: readonly Column[]): string[] {
  return table.sample.flatMap(({ cells, fault }) => (fault ? [] : columns.map(({ index }) => cells[index] ?? '')));
}

/** A column of times, after the table's `date` or `day` column if it holds only times of day. */
export function withDate(table: Table, time: Column): Column[] {
  const lacksDate = /^\s*\d\d?:\d\d/.test(sampleCells(table, [time]).find((cell) => cell.trim()) ?? '');
  const date = lacksDate ? (findColumn(table, 'date') ?? findColumn(table, 'day')) : undefined;
  return date && date.index !== time.index ? [date, time] : [time];
}

/** A row's time as one text, from the columns that `withDate` gave. */
export function timeCell(time: readonly Column[], cells: readonly string[]): string {
  if (time.length === 0) return '';
  const first = cells[time[0]!.index] ?? '';
  // A data frame keeps a date as its midnight.
  return time.length === 1 ? first : `${first.replace(/[T ]00:00:00(?:\.0+)?$/, '')} ${cells[time[1]!.index] ?? ''}`;
}
