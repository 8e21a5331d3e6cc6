/** What every kind of table file is read into. */
import type { Warn } from '../bad-row.ts';
import type { Source } from '../input/bytes.ts';
import { atLeast, peek } from '../input/peek.ts';
import { READ_LIMITS } from '../limits.ts';

/** A longer header is no name, and would make matching slow. */
export const HEADER_LENGTH = 300;

/** Stands for a list inside a row of JSON or Parquet. */
export const LIST_CELL = '[…]';

export interface Row {
  /** Where it starts, from 1. */
  line: number;
  cells: string[];
  /** Why it could not be cut into the header's cells. */
  fault: string | null;
}

export interface Table {
  name: string;
  header: string[];
  headerLine: number;
  /** The first rows, which `batches` gives too. */
  sample: Row[];
  /** Whether 1.234 is a fraction when nothing else in the file says so. */
  usesPoint: boolean;
  /** The cells of columns that are not `needed` may be left empty. */
  batches(needed: readonly number[]): AsyncIterable<Row[]>;
  /** A line, as messages name it. */
  place(line: number): string;
  progress(): number | null;
  close(): void;
}

export interface TableHints {
  /** Names that the header is likely to have. */
  names: readonly string[];
  warn: Warn;
}

export interface Column {
  name: string;
  index: number;
}

/** A header without its case, spacing or punctuation. */
export function headerKey(name: string): string {
  const key = name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]/gu, '');
  return key === '' ? name.trim() : key;
}

/** A header without a unit in brackets, as in `Cost (USD)`. */
export function withoutUnit(name: string): string {
  return name.slice(0, HEADER_LENGTH).replace(/[([][^()[\]]*[)\]]\s*$/, '');
}

export function bareKey(name: string): string {
  return headerKey(withoutUnit(name));
}

/** The characters that these rows would take as text. */
export function lengthOf(rows: Row[]): number {
  return rows.reduce((total, { cells }) => cells.reduce((sum, cell) => sum + cell.length + 1, total), 0);
}

/** Reads a sample's worth of rows ahead. `isWhole` says that there are no more. */
export async function peekRows(
  rows: AsyncIterable<Row[]>,
): Promise<{ head: Row[]; all: AsyncIterable<Row[]>; isWhole: boolean }> {
  const isMany = atLeast<Row[]>(READ_LIMITS.sampleRows, ({ length }) => length);
  const isLong = atLeast(READ_LIMITS.sampleLength, lengthOf);
  let isEnough = false;
  const { head, all } = await peek(rows, (batch) => (isEnough = isMany(batch) || isLong(batch)));
  return { head: head.flat(), all, isWhole: !isEnough };
}

export async function textTable(
  { name, progress, close }: Source,
  layout: Pick<Table, 'header' | 'headerLine' | 'usesPoint'>,
  rows: AsyncIterable<Row[]>,
): Promise<Table> {
  const { head, all } = await peekRows(rows);
  return {
    ...layout,
    header: layout.header.map((cell) => cell.slice(0, HEADER_LENGTH)),
    name,
    sample: head.slice(0, READ_LIMITS.sampleRows),
    batches: () => all,
    place: (line) => `${name}:${line}`,
    progress,
    close,
  };
}
