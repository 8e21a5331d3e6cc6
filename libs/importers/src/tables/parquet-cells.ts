/** Parquet values as the text that a CSV export of them would hold, with no digit lost or invented. */
import { formatBigUnits } from '@paceline/campaign';
import type { ParquetParsers, SchemaElement } from 'hyparquet';
import { DAY_MS } from '../cells/calendar.ts';
import { LIST_CELL } from './table.ts';

export type ToCell = (value: unknown) => string;

const utf8 = new TextDecoder();
const TIME_TYPES = ['TIMESTAMP', 'TIMESTAMP_MILLIS', 'TIMESTAMP_MICROS', 'INT96'];

/** Times as epoch milliseconds, which take far less of a row group's memory than dates. */
export const TIME_PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (ms) => Number(ms),
  timestampFromMicroseconds: (us) => Number(us / 1_000n),
  timestampFromNanoseconds: (ns) => Number(ns / 1_000_000n),
  dateFromDays: (days) => days * DAY_MS,
};

function plainCell(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Uint8Array) return utf8.decode(value);
  return typeof value === 'object' ? LIST_CELL : String(value as string | number | bigint | boolean);
}

/** The shortest text for a 32-bit float: 0.1, where its double would show 0.10000000149. */
function floatCell(value: unknown): string {
  if (typeof value !== 'number') return plainCell(value);
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

function decimalCell(value: unknown, scale: number): string {
  if (value === null || value === undefined) return '';
  const units =
    value instanceof Uint8Array
      ? BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
      : BigInt(value as number | bigint);
  return formatBigUnits(units, scale);
}

/** Rows come in runs of one minute, which is formatted once. */
function timeCells(zone: 'Z' | ''): ToCell {
  let [minute, start] = [NaN, ''];
  return (value) => {
    if (typeof value !== 'number') return '';
    const minuteMs = Math.floor(value / 60_000) * 60_000;
    if (minuteMs !== minute) [minute, start] = [minuteMs, new Date(minuteMs).toJSON()?.slice(0, -7) ?? 'out of range '];
    const digits = String(100_000 + value - minuteMs);
    return `${start}${digits.slice(1, 3)}.${digits.slice(3)}${zone}`;
  };
}

function dateCell(value: unknown): string {
  return typeof value === 'number' ? (new Date(value).toJSON()?.slice(0, -14) ?? 'out of range') : '';
}

function timeOfDayCells(unit: string, zone: 'Z' | ''): ToCell {
  const perMs = unit.endsWith('NANOS') ? 1e6 : unit.endsWith('MICROS') ? 1e3 : 1;
  return (value) => {
    if (value === null || value === undefined) return '';
    return `${new Date(Math.floor(Number(value) / perMs)).toJSON()?.slice(11, -1) ?? 'out of range'}${zone}`;
  };
}

/** Changes a decimal's schema, so that hyparquet hands over its integer and not a float. */
export function cellsOf(element: SchemaElement, writer: string): ToCell {
  const { type, converted_type: converted, logical_type: logical } = element;
  if (converted === 'DECIMAL' || logical?.type === 'DECIMAL') {
    const scale = logical?.type === 'DECIMAL' ? logical.scale : (element.scale ?? 0);
    delete element.converted_type;
    delete element.logical_type;
    return (value) => decimalCell(value, scale);
  }
  if (converted === 'DATE') return dateCell;
  if (logical?.type === 'TIME') {
    // Arrow has no time of day with a zone, yet many of its releases mark every one as UTC.
    return timeOfDayCells(logical.unit, logical.isAdjustedToUTC && writer.startsWith('DuckDB') ? 'Z' : '');
  }
  if (converted?.startsWith('TIME_')) return timeOfDayCells(converted, '');
  const isLocal = logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC;
  if (TIME_TYPES.includes(converted ?? logical?.type ?? type ?? '')) return timeCells(isLocal ? '' : 'Z');
  return type === 'FLOAT' ? floatCell : plainCell;
}
