/** JSON objects as a table. The keys of the first ones are its header, and `{"a":{"b":1}}` has the column `a.b`. */
import { InputError } from '@paceline/messages';
import { isObject, type JsonObject } from '@paceline/schemas/json';
import { BadRow } from '../bad-row.ts';
import type { Source } from '../input/bytes.ts';
import { type Line, linesOf, parseObject } from '../input/json-lines.ts';
import { atLeast, peek } from '../input/peek.ts';
import { READ_LIMITS } from '../limits.ts';
import { HEADER_LENGTH, LIST_CELL, type Row, type Table, textTable } from './table.ts';

const MAX_KEYS = 5_000;

export interface JsonRecord {
  line: number;
  /** The characters that were read for it. */
  length: number;
  object: JsonObject;
  fault?: string;
}

function cellOf(value: unknown): string {
  if (typeof value === 'object') return value === null ? '' : LIST_CELL;
  return String(value as string | number | boolean);
}

function eachCell(object: JsonObject, take: (column: string, cell: string) => void, prefix = ''): void {
  for (const [key, value] of Object.entries(object)) {
    if (isObject(value) && prefix.length < HEADER_LENGTH) eachCell(value, take, `${prefix}${key}.`);
    else take(prefix + key, cellOf(value));
  }
}

async function* rowsOf(batches: AsyncIterable<JsonRecord[]>, columns: Map<string, number>): AsyncGenerator<Row[]> {
  for await (const records of batches) {
    yield records.map(({ line, object, fault = null }) => {
      const cells = new Array<string>(columns.size).fill('');
      eachCell(object, (column, cell) => {
        const index = columns.get(column);
        if (index !== undefined) cells[index] = cell;
      });
      return { line, cells, fault };
    });
  }
}

export async function openJsonRecords(source: Source, batches: AsyncIterable<JsonRecord[]>): Promise<Table> {
  const { head, all } = await peek(
    batches,
    atLeast(READ_LIMITS.sampleLength, (records) => records.reduce((sum, { length }) => sum + length, 0)),
  );
  const records = head.flat();
  const columns = new Map<string, number>();
  for (const { object } of records)
    eachCell(object, (column) => columns.set(column, columns.get(column) ?? columns.size));
  const { line: headerLine = 1, fault = 'has no object with keys; write one for each row' } = records[0] ?? {};
  if (columns.size === 0) throw new InputError(`${source.name}:${headerLine}: ${fault}`);
  if (columns.size > MAX_KEYS) throw new InputError(`${source.name}: has over ${MAX_KEYS} different keys; keep fewer`);
  return textTable(source, { header: [...columns.keys()], headerLine, usesPoint: true }, rowsOf(all, columns));
}

function recordOf({ number: line, text, tooLong }: Line): JsonRecord {
  try {
    if (tooLong) throw new BadRow('is over 1 MiB long; write one object on each line');
    return { line, length: text.length, object: parseObject(text) };
  } catch (error) {
    if (error instanceof BadRow) return { line, length: text.length, object: {}, fault: error.message };
    throw error;
  }
}

export function openJsonLines(source: Source, chunks: AsyncIterable<string>): Promise<Table> {
  async function* records(): AsyncGenerator<JsonRecord[]> {
    for await (const lines of linesOf(chunks, READ_LIMITS.lineLength)) yield lines.map(recordOf);
  }
  return openJsonRecords(source, records());
}
