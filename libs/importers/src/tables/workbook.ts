/** An Excel workbook, read as the CSV that its likeliest sheet would be saved as. */
import { Readable } from 'node:stream';
import { InputError, quote } from '@paceline/messages';
import Papa from 'papaparse';
import readSheets from 'read-excel-file/node';
import { isUncomputed, whyUncomputed } from '../cells/uncomputed.ts';
import type { Source } from '../input/bytes.ts';
import { READ_LIMITS } from '../limits.ts';
import { openDelimited } from './delimited.ts';
import { findDialect } from './dialect.ts';
import type { Row, Table, TableHints } from './table.ts';
import { inspectSheets, type SheetFacts, TOO_LARGE } from './workbook-parts.ts';

const BATCH_ROWS = 200;

type Cells = unknown[][];

async function bytesOf({ name, chunks }: Source): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > READ_LIMITS.workbookBytes) throw new InputError(`${name}: ${TOO_LARGE}`);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

/** A workbook's times are local. It stores a bare time of day with its earliest date, around 1900 or 1904. */
function dateCell(date: Date): string {
  // The reader rounds down, so a whole second may come a millisecond short.
  const whole = new Date(date.getTime() + Number(date.getUTCMilliseconds() === 999));
  const [day = '', time = ''] = whole.toJSON()?.slice(0, -1).replace('.000', '').split('T') ?? ['out of range'];
  return day < '1905' ? time : `${day} ${time}`.replace(' 00:00:00', '');
}

function cellOf(value: unknown): string {
  if (value instanceof Date) return dateCell(value);
  // A spreadsheet shows 15 digits, and the rest of a fraction is a float's noise.
  if (typeof value === 'number' && !Number.isInteger(value)) return String(Number(value.toPrecision(15)));
  // On one line, so that messages give the sheet's own row numbers.
  return String((value as string | number | boolean | null) ?? '').replace(/[\r\n]+/g, ' ');
}

function csvOf(rows: Cells): string {
  return `${Papa.unparse(
    rows.map((cells) => cells.map(cellOf)),
    { newline: '\n' },
  )}\n`;
}

function* chunksOf(rows: Cells, onRead: (share: number) => void): Generator<string> {
  for (let from = 0; from < rows.length; from += BATCH_ROWS) {
    onRead(Math.min(1, (from + BATCH_ROWS) / rows.length));
    yield csvOf(rows.slice(from, from + BATCH_ROWS));
  }
}

/** The reader leaves these cells empty, and cuts off the rows and columns that have no others. */
function withUncomputed(rows: Cells, { uncomputed }: SheetFacts): Cells {
  for (const { row, column, cell } of uncomputed) (rows[row] ??= [])[column] = cell;
  if (uncomputed.length === 0) return rows;
  const length = rows.reduce((most, cells) => Math.max(most, cells.length), 0);
  return Array.from(rows, (cells: unknown[] = []) => Array.from({ length }, (_, at) => cells[at]));
}

async function sheetsOf(source: Source): Promise<{ title: string; data: Cells; isHidden: boolean }[]> {
  const bytes = await bytesOf(source);
  try {
    const facts = await inspectSheets(bytes, source.name);
    // A chart sheet has no data.
    const sheets: { sheet: string; data?: Cells }[] = await readSheets(bytes);
    return sheets.map(({ sheet, data = [] }, at) => ({
      title: quote(sheet),
      data: withUncomputed(data, facts[at]!),
      isHidden: facts[at]!.isHidden,
    }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = (error as Error).message.slice(0, 200);
    throw new InputError(`${source.name}: cannot be read as a workbook (${cause}); save it again, or as CSV`);
  }
}

/** A cell with no value spoils its row only where its column is read. */
async function* checkedRows(table: Table, needed: readonly number[]): AsyncGenerator<Row[]> {
  for await (const rows of table.batches(needed)) {
    yield rows.map((row) => {
      const at = needed.find((index) => isUncomputed(row.cells[index] ?? ''));
      return at === undefined
        ? row
        : { ...row, fault: `its ${quote(table.header[at]!)} ${whyUncomputed(row.cells[at]!)}` };
    });
  }
}

/** Reads the first of the visible sheets whose header has the most of the expected names. */
export async function openWorkbook(source: Source, hints: TableHints): Promise<Table> {
  const sheets = (await sheetsOf(source))
    .filter(({ data }) => data.length > 0)
    .map((sheet) => {
      const start = csvOf(sheet.data.slice(0, BATCH_ROWS));
      return { ...sheet, start, known: findDialect(start, hints.names)?.known ?? -1 };
    });
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  const most = Math.max(...visible.map(({ known }) => known));
  const [best, ...rivals] = visible.filter(({ known }) => known === most);
  for (const { title } of sheets.filter(({ isHidden, known }) => isHidden && known >= most))
    hints.warn(`${source.name}: did not read the hidden sheet ${title}; to read it, unhide it and move it first`);
  if (!best) throw new InputError(`${source.name}: is empty; export it again`);
  if (rivals.length > 0) {
    const others = rivals.map(({ title }) => title).join(' or ');
    hints.warn(`${source.name}: read only the sheet ${best.title}, and not ${others}; to read another, move it first`);
  }
  let share = 0;
  const name = sheets.length > 1 ? `${source.name}, sheet ${best.title}` : source.name;
  const chunks = Readable.from(chunksOf(best.data, (read) => (share = read)));
  const table = await openDelimited({ ...source, name, progress: () => share }, best.start, chunks, hints);
  return { ...table, batches: (needed) => checkedRows(table, needed) };
}
