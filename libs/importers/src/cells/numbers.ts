/** Numbers as people write them, turned into plain decimal text without passing through a float. */
import { MAX_DECIMALS, unitsPerWhole } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { Ambiguous, BadRow } from '../bad-row.ts';
import { headerKey } from '../tables/table.ts';

export type DecimalMark = '.' | ',';

const MAX_LENGTH = 90;
const PARTS = /^([+-]?)([^\d.,+-]*)([+-]?)([\d.,](?:[\d.,' ]*[\d.,])?)([eE][+-]?\d{1,3})?(\D*)$/;
const CURRENCY = /^(?:[A-Z]{0,3}\p{Sc}[A-Z]{0,3}|kr\.?|zł|Kč|Ft|Fr\.|Rs\.?|lei|руб\.?|元|円|원)$/u;
/** Thousands in threes, or in India's twos before the last three. */
const WITH_MARK = {
  '.': /^(\d*|[1-9]\d{0,2}(?:([,' ])\d{3})(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/,
  ',': /^(\d*|[1-9]\d{0,2}(?:([.' ])\d{3})(?:\2\d{3})*)(?:,(\d*))?$/,
};
/** Beside these, the comma of $1,250 groups thousands. */
const POINT_CURRENCIES = ['$', '£', '¥', '₹'];
const BLANK = /^\s*(?:[-–—]{1,3}|#?n\/?a|nan|null|none|\\N)?\s*$/i;
const MARK_NAMES = { '.': 'point', ',': 'comma' };

interface Written {
  sign: string;
  /** Digits with their separators. */
  digits: string;
  exponent: number;
  unit: string;
}

/** Folds full-width characters and typographic spaces, minuses and apostrophes. NFKC would also make 10² into 102. */
export function toAscii(text: string): string {
  return text
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/\s+/g, ' ')
    .replaceAll('\u2212', '-')
    .replaceAll('\u2019', "'")
    .replace(/[\0\u200b\u200e\u200f]/g, '')
    .trim();
}

function takeApart(cell: string): Written | null {
  const text = toAscii(cell.slice(0, 4 * MAX_LENGTH))
    .replace(/^(\p{Sc}?) ?\((.*)\)$/u, '-$1$2')
    // Accounting formats show zero as a dash beside the currency.
    .replace(/^(\p{Sc}) ?-$|^- ?(\p{Sc})$/u, (_, before?: string, after?: string) => `0${before ?? after}`)
    .replace(/^true$/i, '1')
    .replace(/^false$/i, '0');
  const match = text.length <= MAX_LENGTH ? PARTS.exec(text) : null;
  if (!match) return null;
  const [, outer = '', before = '', inner = '', digits = '', exponent = 'e0', after = ''] = match;
  if ((outer && inner) || (before.trim() && after.trim()) || !/\d/.test(digits)) return null;
  const unit = (before + after).trim();
  const power = Number(exponent.slice(1)) - (unit === '%' ? 2 : 0);
  return { sign: outer + inner === '-' ? '-' : '', digits, exponent: power, unit: unit === '%' ? '' : unit };
}

function plainDigits(digits: string, mark: DecimalMark): string | null {
  const [, whole, , fraction] = WITH_MARK[mark].exec(digits) ?? [];
  return whole === undefined ? null : `${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}`;
}

/** The decimal mark that these digits must be using, if only one makes sense of them. */
function markShownBy(digits: string): DecimalMark | null {
  const [point, comma] = [plainDigits(digits, '.'), plainDigits(digits, ',')];
  return (point === null) === (comma === null) ? null : point === null ? ',' : '.';
}

function isPlain(text: string, pointsAllowed: number): boolean {
  let points = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if ((code < 48 || code > 57) && (code !== 46 || i === 0 || ++points > pointsAllowed)) return false;
  }
  return text.length > 0 && text.length <= MAX_LENGTH;
}

/** `Number(text)`, but faster for up to 15 plain digits, where one division rounds correctly. */
export function toNumber(text: string): number {
  if (text.length > MAX_DECIMALS) return Number(text);
  let digits = 0;
  let places = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 48 && code <= 57) digits = digits * 10 + (code - 48);
    else if (code === 46 && places === 0) places = text.length - i - 1;
    else return Number(text);
  }
  return digits / unitsPerWhole(places);
}

function isCurrency(unit: string): boolean {
  return CURRENCY.test(unit) || Intl.supportedValuesOf('currency').includes(unit.toUpperCase());
}

/** Whether a cell is empty, or has what a database or a spreadsheet writes for no value. */
export function isBlank(cell: string): boolean {
  const first = cell.charCodeAt(0);
  return !(first >= 48 && first <= 57) && BLANK.test(cell);
}

/** Whether a cell is a number under either decimal mark. */
export function isNumber(cell: string): boolean {
  const written = takeApart(cell);
  if (!written || (written.unit !== '' && !isCurrency(written.unit))) return false;
  return (plainDigits(written.digits, '.') ?? plainDigits(written.digits, ',')) !== null;
}

/** The numbers of one file, which share a decimal mark. */
export class Numbers {
  private mark: DecimalMark | null;

  /** Without a `stated` mark, it is the one that most of the sample shows, or else the first that a number shows. */
  constructor(
    stated: 'point' | 'comma' | undefined,
    sample: readonly string[],
    private readonly usesPoint: boolean,
  ) {
    this.mark = stated ? (stated === 'point' ? '.' : ',') : Numbers.markOf(sample);
  }

  private static markOf(sample: readonly string[]): DecimalMark | null {
    let lead = 0;
    for (const cell of sample) {
      const mark = /[.,]/.test(cell) ? markShownBy(takeApart(cell)?.digits ?? '') : null;
      if (mark) lead += mark === '.' ? 1 : -1;
      if (Math.abs(lead) >= 20) break;
    }
    return lead === 0 ? null : lead > 0 ? '.' : ',';
  }

  /**
   * Reads one column. A number may have a currency or the column's `units` beside it, the same in every row.
   * `remedy` is for a cell that has words instead.
   */
  reader(column: string, units: readonly string[] = [], remedy?: string): (cell: string) => string {
    const ownUnits = [column, ...units, /[([](.*)[)\]]$/.exec(column)?.[1] ?? column].map(headerKey);
    let usualUnit = '';
    return (cell) => {
      if (isPlain(cell, this.mark === '.' ? 1 : 0)) return cell;
      const written = takeApart(cell);
      if (!written) throw notNumber(cell, column, remedy);
      const { sign, exponent, unit } = written;
      if (unit !== '' && unit !== usualUnit) {
        if (!ownUnits.includes(headerKey(unit)) && !isCurrency(unit)) throw notNumber(cell, column);
        if (usualUnit)
          throw new BadRow(`${quote(cell)} is not in ${usualUnit}, as earlier rows are; convert it`, column);
        usualUnit = unit;
      }
      return `${sign}${this.plain(written, cell, column)}${exponent === 0 ? '' : `e${exponent}`}`;
    };
  }

  private plain({ digits, unit }: Written, cell: string, column: string): string {
    const known = this.mark && plainDigits(digits, this.mark);
    if (known) return known;
    const [point, comma] = [plainDigits(digits, '.'), plainDigits(digits, ',')];
    if (point === null && comma === null) throw notNumber(cell, column);
    if (this.mark) {
      const rule = `this file's numbers have a decimal ${MARK_NAMES[this.mark]}, and ${quote(cell)} does not fit that`;
      throw new BadRow(`${rule}; correct it, or set format.decimalMark`, column);
    }
    if (point === comma) return point!;
    const isUsual = this.usesPoint && (digits.includes('.') || POINT_CURRENCIES.includes(unit));
    this.mark = markShownBy(digits) ?? (isUsual ? '.' : null);
    if (this.mark) return plainDigits(digits, this.mark)!;
    throw new Ambiguous(
      `${quote(cell)} could be ${point} or ${comma}; set format.decimalMark to point or comma`,
      column,
    );
  }
}

function notNumber(cell: string, column: string, remedy = 'write one such as 12.50'): BadRow {
  if (cell.trim() === '') return new BadRow('is empty; write its real value', column);
  return new BadRow(`${quote(cell)} is not a number; ${remedy}`, column);
}
