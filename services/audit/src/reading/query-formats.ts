/** Rows as a table, CSV or JSON. Each holds a bounded number of rows in memory. */
import { printableLine } from '@paceline/messages';

export type Cell = bigint | number | string | Buffer | null;
export type QueryFormat = keyof typeof FORMATS;
type Rows = IterableIterator<Cell[]>;

/** A table's columns are as wide as these first rows need. */
const ROWS_MEASURED = 1000;
const WIDEST_PADDING = 60;

/** A spreadsheet would take such text for a formula, even after spaces or quotes. */
const FORMULA = /^[\s"']*[=+\-@＝＋－＠]|^[\t\r\n]/;
const NUMBER = /^-\d+(\.\d+)?$/;

function textOf(cell: Cell): string {
  return Buffer.isBuffer(cell) ? cell.toString('hex') : String(cell ?? '');
}

function csvField(cell: Cell): string {
  if (typeof cell !== 'string') return textOf(cell);
  const text = FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell;
  // Semicolons and tabs are quoted too, since some spreadsheets split on them.
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function* csv(columns: string[], rows: Rows): Generator<string> {
  yield `${columns.map(csvField).join()}\n`;
  for (const row of rows) yield `${row.map(csvField).join() || '""'}\n`;
}

function jsonValue(cell: Cell): string {
  if (typeof cell === 'bigint') return String(cell);
  return typeof cell === 'number' || cell === null ? JSON.stringify(cell) : printableLine(JSON.stringify(textOf(cell)));
}

/** A repeated name gets a suffix, so that no column is lost. */
function distinct(columns: string[]): string[] {
  const names = new Set<string>();
  for (const column of columns) {
    let name = column;
    for (let copy = 1; names.has(name); copy++) name = `${column}:${copy}`;
    names.add(name);
  }
  return [...names];
}

function* json(columns: string[], rows: Rows): Generator<string> {
  const keys = distinct(columns).map(jsonValue);
  let before = '[';
  for (const row of rows) {
    yield `${before}\n{${row.map((cell, column) => `${keys[column]}:${jsonValue(cell)}`).join()}}`;
    before = ',';
  }
  yield before === '[' ? '[]\n' : '\n]\n';
}

function* table(columns: string[], rows: Rows): Generator<string> {
  const first: Cell[][] = [];
  for (let row; first.length < ROWS_MEASURED && !(row = rows.next()).done;) first.push(row.value);
  const widths = columns.map((name, column) => {
    const lengths = [name, ...first.map((row) => row[column]!)].map((cell) => printableLine(textOf(cell)).length);
    return Math.min(WIDEST_PADDING, Math.max(...lengths));
  });
  const numeric = columns.map((_, column) => first.some((row) => /number|bigint/.test(typeof row[column])));
  const line = (row: Cell[]): string => {
    const cells = row.map((cell, column) =>
      printableLine(textOf(cell))[numeric[column] ? 'padStart' : 'padEnd'](widths[column]!),
    );
    return `${cells.join('  ').trimEnd()}\n`;
  };
  yield* [columns, widths.map((width) => '-'.repeat(width)), ...first].map(line);
  if (first.length === ROWS_MEASURED) for (const row of rows) yield line(row);
}

export const FORMATS = { table, csv, json };

/** Lines, joined so that each write is worth its cost. */
export function* inPieces(lines: Iterable<string>): Generator<string> {
  let piece = '';
  for (const line of lines) {
    piece += line;
    if (piece.length < 1 << 16) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}
