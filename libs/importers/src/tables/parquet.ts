/** A Parquet file as a table, read a row group at a time and only in the columns that are needed. */
import { InputError, quote } from '@paceline/messages';
import {
  asyncBufferFromFile,
  parquetMetadataAsync,
  type ParquetRowRange,
  parquetScan,
  type ParquetScan,
  parquetSchema,
  type SchemaTree,
} from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { READ_LIMITS } from '../limits.ts';
import { cellsOf, TIME_PARSERS, type ToCell } from './parquet-cells.ts';
import type { Row, Table } from './table.ts';

const BATCH_ROWS = 1_000;

interface Field {
  name: string;
  /** The top-level column that holds it. */
  column: string;
  toCell: ToCell;
}

/** A struct's fields are columns of their own, such as `small.reward`. */
function fieldsOf({ element, children }: SchemaTree, writer: string): Field[] {
  const column = element.name;
  const isStruct = children.length > 0 && !element.converted_type && !element.logical_type;
  if (!isStruct) return [{ name: column, column, toCell: cellsOf(element, writer) }];
  return children
    .flatMap((child) => fieldsOf(child, writer))
    .map(({ name, column: key, toCell }) => {
      const pick: ToCell = (value) => toCell((value as Record<string, unknown> | null)?.[key]);
      return { name: `${column}.${name}`, column, toCell: pick };
    });
}

/** A column that cannot be decoded is an error, except in the sample, which also reads columns that nothing needs. */
async function* rowsIn(
  scan: ParquetScan,
  fields: Field[],
  needed: readonly number[],
  range: ParquetRowRange,
  isSample = false,
): AsyncGenerator<Row[]> {
  const count = range.rowEnd - range.rowStart;
  const columns: ArrayLike<unknown>[] = [];
  for (const index of needed) {
    const { column } = fields[index]!;
    try {
      columns.push(await scan.readColumn({ column, ...range }));
    } catch (cause) {
      if (!isSample) throw new Error(`column ${quote(column)}: ${(cause as Error).message}`, { cause });
      columns.push(new Array<undefined>(count));
    }
  }
  if (columns.some(({ length }) => length !== count)) throw new Error('a column is cut short');
  for (let from = 0; from < count; from += BATCH_ROWS) {
    yield Array.from({ length: Math.min(BATCH_ROWS, count - from) }, (_, row) => {
      const cells = new Array<string>(fields.length).fill('');
      needed.forEach((index, at) => (cells[index] = fields[index]!.toCell(columns[at]![from + row])));
      return { line: range.rowStart + from + row + 1, cells, fault: null };
    });
  }
}

async function sampleOf(scan: ParquetScan, fields: Field[]): Promise<Row[]> {
  const sample: Row[] = [];
  for (const { rowStart, rowEnd } of scan.ranges.filter((range) => range.rowStart < READ_LIMITS.sampleRows)) {
    const range = { rowStart, rowEnd: Math.min(rowEnd, READ_LIMITS.sampleRows) };
    for await (const rows of rowsIn(scan, fields, [...fields.keys()], range, true)) sample.push(...rows);
  }
  return sample;
}

function unreadable(path: string, error: unknown): InputError {
  return new InputError(`${path}: cannot be read as Parquet (${(error as Error).message}); export it again, or as CSV`);
}

async function open(path: string): Promise<Table> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  const fields = parquetSchema(metadata).children.flatMap((child) => fieldsOf(child, metadata.created_by ?? ''));
  const scan = await parquetScan({ file, metadata, compressors, parsers: TIME_PARSERS, utf8: false });
  let rowsRead = 0;
  async function* batches(needed: readonly number[]): AsyncGenerator<Row[]> {
    try {
      for (const range of scan.ranges) {
        for await (const rows of rowsIn(scan, fields, needed, range)) {
          rowsRead += rows.length;
          yield rows;
        }
      }
    } catch (error) {
      throw unreadable(path, error);
    }
  }
  return {
    name: path,
    header: fields.map(({ name }) => name),
    headerLine: 0,
    sample: await sampleOf(scan, fields),
    usesPoint: true,
    batches,
    place: (row) => (row === 0 ? path : `${path}, row ${row}`),
    progress: () => rowsRead / (Number(metadata.num_rows) || 1),
    close: () => {},
  };
}

export function openParquet(path: string): Promise<Table> {
  return open(path).catch((error: unknown) => Promise.reject(unreadable(path, error)));
}
