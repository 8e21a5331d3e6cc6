/** JSON Lines as a table. The keys of the first lines are its header, and `{"a":{"b":1}}` has the column `a.b`. */
import { InputError } from '@paceline/messages';
import { isObject } from '@paceline/schemas/json';
import { BadRow } from '../bad-row.ts';
import type { Source } from '../input/bytes.ts';
import { type Line, linesOf, parseObject } from '../input/json-lines.ts';
import { atLeast, peek } from '../input/peek.ts';
import { READ_LIMITS } from '../limits.ts';
import { type Row, type Table, textTable } from './table.ts';

const MAX_KEYS = 5_000;

function cellOf(value: unknown): string {
  if (typeof value === 'object') return value === null ? '' : '[…]';
  return String(value as string | number | boolean);
}

/** Hands over each cell of a line, and returns the line's fault if it has one. */
function eachCell({ text, tooLong }: Line, take: (column: string, cell: string) => void): string | null {
  if (tooLong) return 'is over 1 MiB long; write one object on each line';
  try {
    for (const [key, value] of Object.entries(parseObject(text))) {
      if (!isObject(value)) take(key, cellOf(value));
      else for (const [inner, cell] of Object.entries(value)) take(`${key}.${inner}`, cellOf(cell));
    }
    return null;
  } catch (error) {
    if (error instanceof BadRow) return error.message;
    throw error;
  }
}

async function* rowsOf(batches: AsyncIterable<Line[]>, columns: Map<string, number>): AsyncGenerator<Row[]> {
  for await (const lines of batches) {
    yield lines.map((line) => {
      const cells = new Array<string>(columns.size).fill('');
      const fault = eachCell(line, (column, cell) => {
        const index = columns.get(column);
        if (index !== undefined) cells[index] = cell;
      });
      return { line: line.number, cells, fault };
    });
  }
}

export async function openJsonRows(source: Source, chunks: AsyncIterable<string>): Promise<Table> {
  const { head, all } = await peek(
    linesOf(chunks, READ_LIMITS.lineLength),
    atLeast(READ_LIMITS.sampleLength, (lines) => lines.reduce((sum, { text }) => sum + text.length, 0)),
  );
  const lines = head.flat();
  const columns = new Map<string, number>();
  const faults = lines.map((line) =>
    eachCell(line, (column) => columns.set(column, columns.get(column) ?? columns.size)),
  );
  const headerLine = lines[0]?.number ?? 1;
  if (columns.size === 0) throw new InputError(`${source.name}:${headerLine}: ${faults[0] ?? 'has no keys; add them'}`);
  if (columns.size > MAX_KEYS) throw new InputError(`${source.name}: has over ${MAX_KEYS} different keys; keep fewer`);
  return textTable(source, { header: [...columns.keys()], headerLine, usesPoint: true }, rowsOf(all, columns));
}
