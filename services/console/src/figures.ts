/** Numbers and moments as the pages show them. */
import { DateTime } from 'luxon';

const SUFFIXES = ['', 'k', 'M', 'B', 'T'];

/** Commas in the whole part of a number or of exact decimal text. */
export function grouped(amount: string | number): string {
  return String(amount)
    .replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','))
    .replace(/^-/, '−');
}

/** About four digits, and every whole one. */
export function figure(value: number): string {
  const size = Math.abs(value);
  return grouped(size >= 1000 && size < 1e15 ? Math.round(value) : Number(value.toPrecision(4)));
}

/** An exact amount as a sentence gives it: to two places, or to four digits if it is small. */
export function brief(amount: string): string {
  if (!/\.\d{3}/.test(amount)) return grouped(amount.replace(/\.\d$/, '$&0'));
  return Math.abs(Number(amount)) < 10 ? figure(Number(amount)) : grouped(Number(amount).toFixed(2));
}

/** Short enough for an axis. */
export function compact(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return grouped(Number(value.toPrecision(3)).toExponential());
  const thousands = size < 1000 ? 0 : Math.floor(Math.log10(size) / 3);
  return grouped(Number((value / 1000 ** thousands).toPrecision(4))) + SUFFIXES[thousands]!;
}

/** It says 0% and 100% only of shares that are just that. */
export function percent(share: number): string {
  const size = Math.abs(share);
  if (size === 0 || Math.abs(size - 1) < 1e-9) return `${grouped(Math.round(share * 100))}%`;
  if (size < 0.0001) return '<0.01%';
  if (size > 0.9999 && size < 1) return '>99.99%';
  return `${grouped((share * 100).toFixed(size < 0.001 || Math.abs(size - 1) < 0.001 ? 2 : 1))}%`;
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function localTime(timeMs: number, zone: string | null): DateTime {
  return DateTime.fromMillis(timeMs, { zone: zone ?? 'UTC', locale: 'en-US' });
}

/** In the campaign's zone, or UTC where it has none. `time` is in epoch milliseconds or ISO 8601. */
export function moment(time: number | string, zone: string | null, clock = 'HH:mm'): string {
  return localTime(new Date(time).getTime(), zone).toFormat(`yyyy-MM-dd ${clock} ZZZZ`);
}
