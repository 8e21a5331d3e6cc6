/** Finds a delimited file's delimiter and its header row, below any titles. */
import { READ_LIMITS } from '../limits.ts';
import { Splitter } from './splitter.ts';
import { bareKey, headerKey, type Row } from './table.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const ROWS_COMPARED = 20;
const VALUE = /^[\s\p{Sc}(+-]*[.,]?\d[\d\s.,:/TZeE%)+\p{Sc}-]*$/u;

export interface Dialect {
  delimiter: string;
  header: Row;
  /** How many of the expected names the header has. */
  known: number;
  /** The cells in a usual row, which may have empty ones past the header's. */
  width: number;
  /** A row may leave out the cells after this many, since they hold no values. */
  leastWidth: number;
}

/** Blank rows, bare delimiters, the fence around pasted text, and the end-of-file mark of DOS. */
export function isFiller({ cells }: Row): boolean {
  const first = cells[0]!.charCodeAt(0);
  if (first > 32 && first < 96) return false;
  return cells[0]!.startsWith('```') || cells.every((cell) => cell.trim() === '' || cell === '\x1a');
}

/** Whether a cell holds a number or a time, and so no name. */
function isValue(cell: string): boolean {
  return cell.length < 100 && VALUE.test(cell);
}

function usualWidth(rows: Row[], header: Row): number {
  const fitting = rows.filter(({ cells }) => cells.slice(header.cells.length).every((cell) => cell.trim() === ''));
  const padded = fitting.length > 1 && fitting.every(({ cells }) => cells.length === fitting[0]!.cells.length);
  return Math.max(header.cells.length, padded ? fitting[0]!.cells.length : 0);
}

/** Higher is likelier, and earlier figures count first. Null for a row that is no header. */
function likelihood(header: Row, below: Row[], names: Set<string>): number[] | null {
  const cells = [...new Set(header.cells.map((cell) => cell.trim()))].filter((cell) => cell !== '');
  const known = cells.filter((cell) => names.has(headerKey(cell)) || names.has(bareKey(cell))).length;
  const values = cells.filter(isValue).length;
  if (values > 0 && known < 2) return null;
  const width = usualWidth(below, header);
  const fits = below.filter((row) => row.cells.length === width).length * 2 >= below.length;
  return [
    known,
    Number(fits && cells.length > 1),
    cells.length,
    Number(fits),
    Number(below[0]?.cells.some(isValue) ?? 0),
  ];
}

function beats(score: number[], best: number[]): boolean {
  const at = score.findIndex((figure, index) => figure !== best[index]);
  return at >= 0 && score[at]! > best[at]!;
}

function describe(delimiter: string, header: Row, below: Row[], known: number): Dialect {
  const lastValues = below.map(({ cells }) => cells.slice(0, header.cells.length).findLastIndex(isValue));
  return { delimiter, header, known, width: usualWidth(below, header), leastWidth: Math.max(0, ...lastValues) + 1 };
}

/** `sample` is the start of the file. Null if nothing in it can be a header. */
export function findDialect(sample: string, expected: readonly string[]): Dialect | null {
  const names = new Set(expected.map(headerKey));
  const stated = /^"?sep=([^"\n])"?\n/i.exec(sample)?.[1];
  const top = `${sample.split('\n', 4 * READ_LIMITS.titleRows).join('\n')}\n`;
  const data: Row[] = [];
  let best = { score: [-1], dialect: null as Dialect | null };
  for (const delimiter of stated ? [stated] : DELIMITERS.filter((each) => each !== '|' || top.includes(each))) {
    const rows = new Splitter(delimiter).push(top).filter((row) => !isFiller(row) && !(stated && row.line === 1));
    for (const [index, header] of rows.slice(0, READ_LIMITS.titleRows + 1).entries()) {
      const below = rows.slice(index + 1, index + 1 + ROWS_COMPARED);
      const score = likelihood(header, below, names);
      if (!score) data.push(header);
      if (score && beats(score, best.score)) best = { score, dialect: describe(delimiter, header, below, score[0]!) };
    }
  }
  if (!best.dialect || best.dialect.known > 0) return best.dialect;
  // With no name that is known, it may be a title, or a row of data that was cut at the wrong delimiter.
  const { line, cells } = best.dialect.header;
  const isData = (row: Row): boolean =>
    cells.length === 1 ? row.cells.length > 1 : row.line === line && row.cells.length >= cells.length;
  return data.some(isData) ? null : best.dialect;
}
