/** An Excel workbook, read as the CSV that its likeliest sheet would be saved as. */
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { InputError, quote } from '@paceline/messages';
import Papa from 'papaparse';
import readSheets from 'read-excel-file/node';
import { fromBufferPromise } from 'yauzl';
import type { Source } from '../input/bytes.ts';
import { READ_LIMITS } from '../limits.ts';
import { openDelimited } from './delimited.ts';
import { findDialect } from './dialect.ts';
import type { Table, TableHints } from './table.ts';

const BATCH_ROWS = 200;
const FILLED_CELL = /<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!\/)>/g;
const TOO_LARGE = `unpacks to over ${READ_LIMITS.workbookBytes / 2 ** 20} MiB; save the sheet as CSV`;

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

/** The cells from A1 to the last row and column that are filled. The reader keeps the empty ones too. */
function areaOf(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of xml.matchAll(FILLED_CELL)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      [...letters!].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * columns;
}

/** The reader holds a whole workbook in memory. yauzl stops at a part that outgrows its stated size. */
async function checkSize(bytes: Buffer, name: string): Promise<void> {
  const zip = await fromBufferPromise(bytes);
  let [size, area, isWorkbook] = [0, 0, false];
  for await (const entry of zip.eachEntry()) {
    isWorkbook ||= entry.fileName === 'xl/workbook.xml';
    if (!/\.(?:xml|rels)$/.test(entry.fileName)) continue;
    if ((size += entry.uncompressedSize) > READ_LIMITS.workbookBytes) throw new InputError(`${name}: ${TOO_LARGE}`);
    area += areaOf(await text(await zip.openReadStreamPromise(entry)));
  }
  if (!isWorkbook) throw new InputError(`${name}: is a zip archive but no .xlsx; unzip it, or save the sheet as CSV`);
  if (area <= READ_LIMITS.workbookCells) return;
  const most = READ_LIMITS.workbookCells.toLocaleString('en-US');
  throw new InputError(`${name}: spans over ${most} cells; clear any far from the table, or save the sheet as CSV`);
}

/** A workbook's times are local, and a time of day is one on its day zero. */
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

async function sheetsOf(source: Source): Promise<{ sheet: string; data: Cells }[]> {
  const bytes = await bytesOf(source);
  try {
    await checkSize(bytes, source.name);
    return await readSheets(bytes);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = (error as Error).message.slice(0, 200);
    throw new InputError(`${source.name}: cannot be read as a workbook (${cause}); save it again, or as CSV`);
  }
}

/** Reads the first of the sheets whose header has the most of the expected names. */
export async function openWorkbook(source: Source, hints: TableHints): Promise<Table> {
  const sheets = (await sheetsOf(source))
    .filter(({ data }) => data.length > 0)
    .map(({ sheet, data }) => {
      const start = csvOf(data.slice(0, BATCH_ROWS));
      return { title: quote(sheet), data, start, known: findDialect(start, hints.names)?.known ?? -1 };
    });
  const most = Math.max(...sheets.map(({ known }) => known));
  const [best, ...rivals] = sheets.filter(({ known }) => known === most);
  if (!best) throw new InputError(`${source.name}: is empty; export it again`);
  if (rivals.length > 0) {
    const others = rivals.map(({ title }) => title).join(' or ');
    hints.warn(`${source.name}: read only the sheet ${best.title}, and not ${others}; to read another, move it first`);
  }
  let share = 0;
  const name = sheets.length > 1 ? `${source.name}, sheet ${best.title}` : source.name;
  const chunks = Readable.from(chunksOf(best.data, (read) => (share = read)));
  return openDelimited({ ...source, name, progress: () => share }, best.start, chunks, hints);
}
