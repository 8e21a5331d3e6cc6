/**
 * Turns a context into the terms of a model. A text is a level of its name. A number counts only by its rank among
 * those seen, so its scale does not matter, nor does a huge one: it is a slope, and also a level, for what is not a line.
 *
 * The evidence on each level or slope is a cell. All cells share one array, as a decision reads over a hundred of them.
 */
import { ln } from '../../../math.ts';
import { NUMBER_BANDS } from '../../constants.ts';
import { isText, keyOfText } from './codes.ts';
import { newSample, offerNumber, rankIn, SAMPLE, type Sample } from './ranks.ts';

/** A name's numbers have a cell for the slope, and then one for each band. */
const NUMBER_CELLS = 1 + NUMBER_BANDS;
/** The log-odds of a rank, times this, have a variance of about 1. */
const UNIT_VARIANCE = 0.57;
/** By twice the rank in a full sample. */
const SCORES = Float64Array.from(
  { length: 2 * SAMPLE + 1 },
  (_, twice) => UNIT_VARIANCE * ln((twice + 1) / (2 * SAMPLE + 1 - twice)),
);
/** The cell of whatever has had no lesson. It stays empty. */
const UNSEEN = 0;
/** When the cells are moved, they get this many times the room that they need. */
const SLACK = 1.25;

interface Column {
  sample: Sample;
  /** The first of its numbers' cells. */
  numbers: number;
  texts: Map<number, { cell: number; seen: number }>;
}

/** Plain data. */
export interface Table {
  columns: Column[];
  /** Each cell has `width` of them, which are the model's to lay out. */
  sums: Float64Array;
  width: number;
  /** How many cells have been given out, with those of texts that were let go since the last move. */
  cells: number;
}

/** Scratch space, by term. A family is the levels of one name, or its slope, whose effects are of a like size. */
export interface Terms {
  count: number;
  families: Int32Array;
  /** Where its cell begins in the sums. */
  starts: Int32Array;
  /** 1 for a level. */
  sizes: Float64Array;
}

export const familiesOf = ({ columns }: Table): number => 2 * columns.length;

export function newTable(names: number): Table {
  const columns = Array.from({ length: names }, (): Column => ({
    sample: newSample(),
    numbers: UNSEEN,
    texts: new Map(),
  }));
  return { columns, sums: new Float64Array(), width: 0, cells: 1 };
}

export function newTerms(most: number): Terms {
  return { count: 0, families: new Int32Array(most), starts: new Int32Array(most), sizes: new Float64Array(most) };
}

function addTerm(terms: Terms, family: number, start: number, size: number): void {
  terms.families[terms.count] = family;
  terms.starts[terms.count] = start;
  terms.sizes[terms.count++] = size;
}

/** A missing value has no term, so it is forecast as the average. */
export function findTerms({ columns, width }: Table, codes: readonly number[], terms: Terms): void {
  terms.count = 0;
  for (let index = 0; index < columns.length; index++) {
    const { sample, numbers, texts } = columns[index]!;
    const code = codes[index]!;
    if (isText(code)) addTerm(terms, 2 * index, width * (texts.get(keyOfText(code))?.cell ?? UNSEEN), 1);
    else if (!Number.isNaN(code)) {
      const rank = rankIn(sample, code);
      const band = numbers === UNSEEN ? UNSEEN : numbers + 1 + Math.floor(NUMBER_BANDS * rank);
      addTerm(terms, 2 * index + 1, width * numbers, SCORES[Math.floor(2 * SAMPLE * rank + 0.5)]!);
      addTerm(terms, 2 * index, width * band, 1);
    }
  }
}

/** Moves the cells that are in use to a new array, with room for more. */
function moveCells(table: Table, width: number): void {
  const { columns, sums: old, width: oldWidth } = table;
  const used = columns.reduce(
    (sum, { numbers, texts }) => sum + texts.size + (numbers === UNSEEN ? 0 : NUMBER_CELLS),
    1,
  );
  Object.assign(table, { sums: new Float64Array(width * Math.ceil(SLACK * used + NUMBER_CELLS)), width, cells: 1 });
  const move = (first: number, count: number): number => {
    for (let cell = first; cell < first + count; cell++)
      table.sums.set(old.subarray(cell * oldWidth, (cell + 1) * oldWidth), width * table.cells++);
    return table.cells - count;
  };
  for (const column of columns) {
    if (column.numbers !== UNSEEN) column.numbers = move(column.numbers, NUMBER_CELLS);
    for (const text of column.texts.values()) text.cell = move(text.cell, 1);
  }
}

/** Gives the first. */
function newCells(table: Table, count: number): number {
  if ((table.cells + count) * table.width > table.sums.length) moveCells(table, table.width);
  return (table.cells += count) - count;
}

/** Keeps half of `most`: the texts that were seen most. */
function letGo({ texts }: Column, most: number): void {
  const byUse = [...texts].sort(([, a], [, b]) => a.seen - b.seen);
  byUse.forEach(([key, text], place) => (place < byUse.length - most / 2 ? texts.delete(key) : (text.seen /= 2)));
}

function noteText(table: Table, column: Column, key: number, most: number): void {
  const text = column.texts.get(key);
  if (text) return void text.seen++;
  if (column.texts.size >= most) letGo(column, most);
  column.texts.set(key, { cell: newCells(table, 1), seen: 1 });
}

/** Gives a lesson's context its cells, of `width` sums each. A name keeps `most` texts at most. */
export function noteCodes(table: Table, codes: readonly number[], width: number, most: number): void {
  const { columns } = table;
  if (width > table.width) {
    for (const column of columns) if (column.texts.size > most) letGo(column, most);
    moveCells(table, width);
  }
  for (let index = 0; index < columns.length; index++) {
    const column = columns[index]!;
    const code = codes[index]!;
    if (isText(code)) noteText(table, column, keyOfText(code), most);
    else if (!Number.isNaN(code)) {
      if (column.numbers === UNSEEN) column.numbers = newCells(table, NUMBER_CELLS);
      offerNumber(column.sample, code);
    }
  }
}
