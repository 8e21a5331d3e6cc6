/** Moments and durations as a campaign file writes them. */
import { DateTime, IANAZone } from 'luxon';
import { quote } from '@paceline/messages';
import { type Path, SettingsError } from './settings-error.ts';
import { zoneNamed } from './zones.ts';

export const HOUR_MS = 3_600_000;
const UNIT_MS: Record<string, number> = { ms: 1, s: 1_000, m: 60_000, h: HOUR_MS, d: 24 * HOUR_MS };

/** NaN if the text is no duration. */
export function durationMsOf(text: string): number {
  const [, size, unit = ''] = /^(\d{1,12}(?:\.\d{1,6})?) ?(ms|s|m|h|d)$/.exec(text) ?? [];
  return Math.round(Number(size) * (UNIT_MS[unit] ?? NaN));
}

export function parseDuration(text: string, path: Path): number {
  const durationMs = durationMsOf(text);
  if (durationMs >= 1 && durationMs <= 366 * 24 * HOUR_MS) return durationMs;
  throw new SettingsError(path, `${quote(text)} is not a duration from 1ms to 366d; write one such as 90s, 10m or 2h`);
}

export function checkHours(hours: number[], path: Path): number[] {
  if (hours.length === 24 || hours.length === 168) return hours;
  throw new SettingsError(path, `has ${hours.length} weights; give 24, or 168 from Monday`);
}

export function checkTimeZone(zone: string, path: Path): string {
  // Newer versions of Node also take an offset, such as +05:00, and every version has to give the same answer.
  if (/^[a-z]/i.test(zone) && IANAZone.isValidZone(zone)) return zone;
  throw new SettingsError(path, `${quote(zone)} is not an IANA time zone; write one such as America/New_York or UTC`);
}

/** Epoch milliseconds. A time without an offset is local to the zone, and must name exactly one moment there. */
export function parseMoment(text: string, zone: string, path: Path): number {
  const iso = text.trim().replace(/^(\d{4}-\d\d-\d\d) +/, '$1T');
  const moment = /^\d{4}-\d\d-\d\d(T.{2,30})?$/.test(iso) ? DateTime.fromISO(iso, { zone: zoneNamed(zone) }) : null;
  if (!moment?.isValid) {
    throw new SettingsError(path, `${quote(text)} is not a date and time; write one such as 2026-03-08 00:00`);
  }
  if (/T.*[Z+-]/.test(iso)) return moment.toMillis();
  const possible = moment.getPossibleOffsets();
  const repeated = possible.length > 1;
  // Midnight is the start of its day even where the clocks skip or repeat it.
  if (!/T.*[1-9]/.test(iso)) return Math.min(...possible.map((each) => each.toMillis()));
  if (repeated || DateTime.fromISO(iso, { zone: 'UTC' }).toMillis() !== moment.toMillis() + moment.offset * 60_000) {
    const fault = repeated ? 'comes twice' : 'is skipped';
    throw new SettingsError(path, `${quote(text)} ${fault} when the clocks change in ${zone}; add its UTC offset`);
  }
  return moment.toMillis();
}

/** The local hour that a moment is in: its number in the week from Monday, and how much of it is left. */
export function localHour(timeMs: number, zone: string): { ofWeek: number; leftMs: number } {
  const { weekday, hour, minute, second, millisecond } = DateTime.fromMillis(timeMs, { zone: zoneNamed(zone) });
  return { ofWeek: (weekday - 1) * 24 + hour, leftMs: HOUR_MS - (minute * 60_000 + second * 1_000 + millisecond) };
}
