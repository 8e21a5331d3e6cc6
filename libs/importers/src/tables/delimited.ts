/** CSV and TSV as people and spreadsheets save them: the data rows, without titles, units, totals, footers or blanks. */
import { InputError } from '@paceline/messages';
import type { Source } from '../input/bytes.ts';
import { READ_LIMITS } from '../limits.ts';
import { type Dialect, findDialect, isFiller } from './dialect.ts';
import { Footers } from './footers.ts';
import { Splitter } from './splitter.ts';
import { peekRows, type Row, type Table, type TableHints, textTable } from './table.ts';
import { Totals } from './totals.ts';

/** Few enough rows at a time that they are garbage before the collector has to move them. */
const PIECE_LENGTH = 8_192;
const TOTALS_SHOWN = 10;
const MISSING = /^\s*(?:#.*|n\/?a|nan|null|none|true|false|-?inf\w*)\s*$/i;

async function* split(chunks: AsyncIterable<string>, delimiter: string, name: string): AsyncGenerator<Row[]> {
  const splitter = new Splitter(delimiter);
  const refuse = (problem: string): InputError => new InputError(`${name}:${splitter.line}: ${problem}`);
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_LENGTH) yield splitter.push(chunk.slice(at, at + PIECE_LENGTH));
    if (splitter.rest.length > READ_LIMITS.lineLength) {
      throw refuse('the row is over 1 MiB long; look for a quote that is never closed');
    }
  }
  yield splitter.end();
  if (splitter.rest !== '') throw refuse('a quote is never closed; close it, or remove it');
}

function widthFault(cells: string[], { header, width, leastWidth, delimiter }: Dialect): string | null {
  const named = header.cells.length;
  if (cells.length < leastWidth)
    return `has ${cells.length} of the header's ${named} cells; complete or remove the row`;
  if (cells.length <= width && cells.slice(named).every((cell) => cell.trim() === '')) return null;
  return `has ${cells.length} cells for the header's ${named}; put quotes around any value with ${JSON.stringify(delimiter)} in it`;
}

function isData(row: Row, dialect: Dialect): boolean {
  const { cells } = row;
  const names = dialect.header.cells;
  if (row.line <= dialect.header.line || isFiller(row)) return false;
  // Files that were joined repeat their header, perhaps after a byte-order mark.
  if (cells[names.length - 1] === names.at(-1) && names.every((name, at) => name.trim() === cells[at]!.trim()))
    return false;
  if (cells.length !== names.length) row.fault ??= widthFault(cells, dialect);
  return true;
}

function isUnits({ cells }: Row): boolean {
  return cells.length > 1 && !cells.some((cell) => /\p{Nd}/u.test(cell) || MISSING.test(cell));
}

/** Rows that could be notes are held back, since only the end of the file shows them to be. */
async function* aboveFooters(batches: AsyncIterable<Row[]>, dialect: Dialect): AsyncGenerator<Row[]> {
  const { head, all } = await peekRows(batches);
  const footers = new Footers(head, dialect.leastWidth);
  const notes: Row[] = [];
  let line = dialect.header.line;
  for await (const batch of all) {
    const rows: Row[] = [];
    for (const row of batch) {
      const isApart = row.line > line + 1 || notes.length > 0;
      if (notes.length < READ_LIMITS.titleRows && footers.couldBe(row, isApart)) notes.push(row);
      else if (notes.length > 0) rows.push(...notes.splice(0), row);
      else rows.push(row);
      line = row.line;
    }
    yield rows;
  }
}

async function* belowHeader(batches: AsyncIterable<Row[]>, dialect: Dialect): AsyncGenerator<Row[]> {
  for await (const batch of batches) yield batch.filter((row) => isData(row, dialect));
}

/** The last row is held back until the next comes, since totals with no label are known by being first or last. */
async function* dataRows(
  batches: AsyncIterable<Row[]>,
  dialect: Dialect,
  leaveOut: (row: Row, what: string) => void,
): AsyncGenerator<Row[]> {
  const { head, all, isWhole } = await peekRows(aboveFooters(belowHeader(batches, dialect), dialect));
  const units = head[0] && isUnits(head[0]) ? head.shift() : undefined;
  if (units) leaveOut(units, 'units');
  const totals = new Totals(head, isWhole, dialect.delimiter === ',');
  function isKept(row: Row, edge: 'last' | null): boolean {
    if (!totals.has(row, edge ?? (row === head[0] ? 'first' : null))) return true;
    leaveOut(row, 'totals');
    return false;
  }
  let last: Row | undefined;
  for await (const batch of all) {
    const rows = batch.filter((row) => row !== units);
    if (last) rows.unshift(last);
    last = rows.pop();
    yield rows.filter((row) => isKept(row, null));
  }
  if (last && isKept(last, 'last')) yield [last];
}

/** `start` is how `chunks` begins. */
export async function openDelimited(
  source: Source,
  start: string,
  chunks: AsyncIterable<string>,
  { names, warn }: TableHints,
): Promise<Table> {
  const dialect = findDialect(start, names);
  if (!dialect) throw new InputError(`${source.name}:1: found no header; add a first row that names the columns`);
  let leftOut = 0;
  const rows = dataRows(split(chunks, dialect.delimiter, source.name), dialect, ({ line }, what) => {
    const more = ++leftOut === TOTALS_SHOWN ? '; any more like it are left out too' : '';
    if (leftOut <= TOTALS_SHOWN)
      warn(`${source.name}:${line}: left out this row, which looks like a row of ${what}${more}`);
  });
  const header = dialect.header.cells.map((cell) => cell.trim());
  return textTable(source, { header, headerLine: dialect.header.line, usesPoint: dialect.delimiter === ',' }, rows);
}
