/** Exact amounts: decimal text outside, whole units of 10^-decimals inside, and never a float in between. */
import { LIMITS } from './limits.ts';

export const MAX_DECIMALS = 15;
const POWERS = Array.from({ length: MAX_DECIMALS + 1 }, (_, exponent) => Number(`1e${exponent}`));
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,4}))?$/;

/** How many units make one of the user's own. */
export function unitsPerWhole(decimals: number): number {
  return POWERS[decimals]!;
}

/** The digits of an amount on either side of the unit's point. */
function split(text: string, decimals: number): { negative: boolean; whole: string; rest: string } | null {
  const match = text.length <= 100 ? DECIMAL.exec(text) : null;
  if (!match) return null;
  const [, sign, before = '', after = '', exponent = '0'] = match;
  const digits = before + after;
  if (digits === '') return null;
  const point = before.length + Number(exponent) + decimals;
  const negative = sign === '-';
  if (point < 0) return { negative, whole: '', rest: '0'.repeat(Math.min(-point, 9)) + digits };
  return { negative, whole: digits.slice(0, point).padEnd(point, '0'), rest: digits.slice(point) };
}

function parseAnyUnits(text: string, decimals: number): number {
  const parts = split(text, decimals);
  if (!parts) return NaN;
  const rounded = Number(parts.whole) + (parts.rest >= '5' ? 1 : 0);
  const size = rounded > LIMITS.units ? Infinity : rounded;
  // An amount below zero stays below it, so that one too small for a unit is not taken for a free one.
  return parts.negative && /[1-9]/.test(parts.whole + parts.rest) ? -size : size;
}

/**
 * Decimal text as units, rounded to the nearest with halves away from zero.
 * Gives NaN for text that is no number, ±Infinity past the limit, and -0 for a negative amount that rounds to nothing.
 */
export function parseUnits(text: string, decimals: number): number {
  let digits = 0;
  let point = -1;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 48 && code <= 57) digits = digits * 10 + (code - 48);
    else if (code === 46 && point < 0 && i > 0) point = i;
    else return parseAnyUnits(text, decimals);
  }
  const shift = decimals - (point < 0 ? 0 : text.length - point - 1);
  const units = shift >= 0 && text !== '' ? digits * POWERS[shift]! : Infinity;
  return units <= LIMITS.units ? units : parseAnyUnits(text, decimals);
}

export const BILLION = 1e9;

/** For text that `parseUnits` reads: the billionths of a unit by which it is above the result. They may be negative. */
export function billionthsOver(text: string, decimals: number): number {
  const point = text.indexOf('.');
  if ((point < 0 || text.length - point - 1 <= decimals) && !/e/i.test(text)) return 0;
  const { negative, rest } = split(text, decimals)!;
  const over = Number(rest.slice(0, 9).padEnd(9, '0')) - (rest >= '5' ? BILLION : 0);
  return negative ? 0 - over : over;
}

/** Whether `parseUnits` read an amount below zero. */
export function isNegative(units: number): boolean {
  return units < 0 || Object.is(units, -0);
}

/** Whether `parseUnits` reads this text without rounding. */
export function isWholeUnits(text: string, decimals: number): boolean {
  return !/[1-9]/.test(split(text, decimals)?.rest ?? '1');
}

const TRIPLES = Array.from({ length: 1000 }, (_, digits) => String(digits).padStart(3, '0'));
const LAST_TRIPLES = TRIPLES.map((digits) => digits.replace(/0+$/, ''));

/** Units as the shortest decimal text. Fractions come from tables, since V8 keeps each text that it makes of a number. */
export function formatUnits(units: number, decimals: number): string {
  const size = Math.abs(units);
  let rest = decimals === 0 ? 0 : size % POWERS[decimals]!;
  if (rest === 0) return String(units / POWERS[decimals]!);
  let text = `${units < 0 ? '-' : ''}${(size - rest) / POWERS[decimals]!}.`;
  for (let after = decimals - 3; after > 0; after -= 3) {
    const triple = Math.floor(rest / POWERS[after]!);
    rest -= triple * POWERS[after]!;
    if (rest === 0) return text + LAST_TRIPLES[triple]!;
    text += TRIPLES[triple]!;
  }
  return text + LAST_TRIPLES[rest * POWERS[(3 - (decimals % 3)) % 3]!]!;
}

/** With every decimal place, and for any size. */
export function formatBigUnits(units: bigint, decimals: number): string {
  const digits = String(units < 0n ? -units : units).padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  return `${units < 0n ? '-' : ''}${digits.slice(0, point)}${decimals > 0 ? `.${digits.slice(point)}` : ''}`;
}
