/**
 * Turns a context into the terms of a model. A text is a level of its name. A number counts only by its rank among
 * those seen, so its scale does not matter, nor does a huge one: it is a slope, and also a level, for what is not a line.
 */
import { ln } from '../../math.ts';
import { isText, keyOfText } from './codes.ts';

/** Ranks are read off a sample of this many numbers. */
const SAMPLE = 63;
/** Numbers fall in this many levels, by rank. */
const BANDS = 6;
/** The log-odds of a rank, times this, have a variance of about 1. */
const UNIT_VARIANCE = 0.57;
/** Steps through the sample's places so that each is replaced in turn, in no order of size. */
const STRIDE = 38;
/** By twice the rank in a full sample. */
const SCORES = Array.from(
  { length: 2 * SAMPLE + 1 },
  (_, twice) => UNIT_VARIANCE * ln((twice + 1) / (2 * SAMPLE + 1 - twice)),
);

/** The evidence on one level or slope. Its `sums` are the model's to lay out. */
export interface Cell {
  seen: number;
  sums: Float64Array;
}

/** The cells of one kind of one name, which are taken to have effects of a like size. */
export interface Family {
  cells: Map<number, Cell>;
  /** The model's evidence on that size. */
  signal: Float64Array;
}

/** Plain data. */
export interface Column {
  /** In order of size. */
  sample: number[];
  numbers: number;
  replaced: number;
  levels: Family;
  slope: Family;
}

export interface Term {
  family: Family;
  /** A band's is below zero, and a text's above. */
  key: number;
  /** 1 for a level. */
  size: number;
  /** Its cell's, or none. */
  sums: Float64Array;
}

const NO_SUMS = new Float64Array();

function termOf(family: Family, key: number, size: number): Term {
  return { family, key, size, sums: family.cells.get(key)?.sums ?? NO_SUMS };
}

export function newColumn(signals: number): Column {
  const family = (): Family => ({ cells: new Map(), signal: new Float64Array(signals) });
  return { sample: [], numbers: 0, replaced: 0, levels: family(), slope: family() };
}

/** How many of the sample are below a number, or with `orEqual` not above it. */
function countBelow(sample: readonly number[], value: number, orEqual: boolean): number {
  let low = 0;
  let high = sample.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sample[middle]! < value || (orEqual && sample[middle] === value)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Once the sample is full, ever fewer numbers enter it, so that ranks settle and can still follow a trend. */
export function noteCode(column: Column, code: number): void {
  if (Number.isNaN(code) || isText(code)) return;
  const { sample } = column;
  if (++column.numbers % Math.ceil(column.numbers / SAMPLE) !== 0) return;
  if (sample.length === SAMPLE) sample.splice((++column.replaced * STRIDE) % SAMPLE, 1);
  sample.splice(countBelow(sample, code, false), 0, code);
}

/** A missing value has no term, so it is forecast as the average. */
export function termsOf(columns: readonly Column[], codes: readonly number[]): Term[] {
  const terms: Term[] = [];
  for (let index = 0; index < columns.length; index++) {
    const { sample, levels, slope } = columns[index]!;
    const code = codes[index]!;
    if (isText(code)) terms.push(termOf(levels, keyOfText(code), 1));
    if (isText(code) || Number.isNaN(code)) continue;
    const below = countBelow(sample, code, false);
    const rank =
      (below + (sample[below] === code ? countBelow(sample, code, true) : below) + 1) / (2 * sample.length + 2);
    terms.push(termOf(slope, 0, SCORES[Math.round(2 * SAMPLE * rank)]!));
    terms.push(termOf(levels, ~Math.floor(BANDS * rank), 1));
  }
  return terms;
}

/** Makes a term's cell if need be. A family that has `most` lets go of the half that was seen least. */
export function cellFor({ family: { cells }, key }: Term, length: number, most: number): Cell {
  let cell = cells.get(key);
  if (!cell && cells.size >= most) {
    const byUse = [...cells].sort(([, a], [, b]) => a.seen - b.seen);
    byUse.forEach(([each, other], place) => (place < byUse.length - most / 2 ? cells.delete(each) : (other.seen /= 2)));
  }
  if (!cell) cells.set(key, (cell = { seen: 0, sums: new Float64Array(length) }));
  if (cell.sums.length < length) {
    const longer = new Float64Array(length);
    longer.set(cell.sums);
    cell.sums = longer;
  }
  cell.seen++;
  return cell;
}
