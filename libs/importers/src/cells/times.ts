/** The times of one column, as epoch milliseconds. */
import type { CampaignDocument } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { Ambiguous, BadRow } from '../bad-row.ts';
import { type DateOrder, DAY_MS, parseWallTime, type WallTime } from './calendar.ts';
import { type EpochUnit, fromEpoch, guessEpochUnit } from './epoch.ts';
import { parseIso } from './iso.ts';
import { toAscii } from './numbers.ts';
import { Zone } from './zone.ts';

const MAX_LENGTH = 80;
const NUMERIC = /^\d+(?:[.,]\d+)?(?:e\+?\d\d?)?$/i;
const ORDERED = /\b\d\d?[/-]\d\d?[/-]\d\d/;
const [FIRST_MS, LAST_MS] = [0, Date.UTC(10_000, 0)];

export interface TimeRules {
  zone: string;
  format?: CampaignDocument['format'];
  column?: string;
  /** Cells that may show the order of day and month. */
  sample?: readonly string[];
  /** If the sample does not show it, the order is the one that puts the sample in this span. */
  span?: readonly [number, number];
  /** The order if neither the sample nor the span shows it. Without one, a date that reads both ways is an error. */
  usualOrder?: DateOrder;
  /** The local day of a time that has no date. */
  dayMs?: number;
  /** How far a time may step back within a repeated hour before it counts as that hour's second pass. */
  slackMs?: number;
}

function orderOf({ sample = [], span }: TimeRules): DateOrder | undefined {
  const dates = sample.filter((cell) => cell.length <= MAX_LENGTH && ORDERED.test(cell)).map(toAscii);
  const [dmy, mdy] = (['dmy', 'mdy'] as const).map((order) => dates.map((date) => parseWallTime(date, order).wallMs));
  const lead = (test: (ms: number) => boolean): number => dmy!.filter(test).length - mdy!.filter(test).length;
  const inSpan = (ms: number): boolean => span !== undefined && ms >= span[0] - DAY_MS && ms <= span[1] + DAY_MS;
  const valid = lead(Number.isFinite);
  if (valid !== 0) return valid > 0 ? 'dmy' : 'mdy';
  if (dmy!.every(inSpan) === mdy!.every(inSpan)) return undefined;
  return dmy!.every(inSpan) ? 'dmy' : 'mdy';
}

export class Times {
  /** The offset written in the latest time, or null if it was local. */
  offsetMs: number | null = null;
  /** How many local times fell in an hour that came twice. */
  repeated = 0;
  private readonly zone: Zone;
  private order: DateOrder | undefined;
  private unit: EpochUnit | undefined;
  private previous = -Infinity;

  constructor(private readonly rules: TimeRules) {
    this.zone = new Zone(rules.zone);
    this.order = rules.format?.dateOrder ?? orderOf(rules) ?? rules.usualOrder;
    this.unit = rules.format?.timeUnit;
  }

  read(cell: string): number {
    const { wallMs, offsetMs } = parseIso(cell) ?? this.parse(cell);
    const stated = wallMs - (offsetMs ?? 0);
    if (!(stated >= FIRST_MS && stated < LAST_MS)) {
      throw new BadRow(
        `${quote(cell)} is not a date and time; write one such as 2026-03-08T09:30:00Z`,
        this.rules.column,
      );
    }
    this.offsetMs = offsetMs;
    return (this.previous = offsetMs === null ? this.fromLocal(wallMs, cell) : stated);
  }

  /** Drops the date order and the unit that earlier times showed. */
  forget(): void {
    this.order = this.rules.format?.dateOrder;
    this.unit = this.rules.format?.timeUnit;
  }

  private parse(cell: string): WallTime {
    const text = cell.length <= MAX_LENGTH ? toAscii(cell) : '';
    if (NUMERIC.test(text)) return this.parseNumber(text.replace(',', '.').toLowerCase());
    const { dayMs, column } = this.rules;
    if (this.order || !ORDERED.test(text)) return parseWallTime(text, this.order ?? 'dmy', dayMs);
    const [dmy, mdy] = [parseWallTime(text, 'dmy'), parseWallTime(text, 'mdy')];
    if (Object.is(dmy.wallMs, mdy.wallMs)) return dmy;
    if (Number.isFinite(dmy.wallMs + mdy.wallMs)) {
      throw new Ambiguous(
        `${quote(cell)} could have its day or its month first; set format.dateOrder to dmy or mdy`,
        column,
      );
    }
    this.order = Number.isNaN(dmy.wallMs) ? 'mdy' : 'dmy';
    return this.order === 'dmy' ? dmy : mdy;
  }

  private parseNumber(text: string): WallTime {
    if (/^.{1,7}e/.test(text) && this.unit !== 'days') {
      throw new BadRow(`${quote(text)} has lost the digits of its time; export the column in full`, this.rules.column);
    }
    return fromEpoch(text, (this.unit ??= guessEpochUnit(text, this.rules.column)));
  }

  private fromLocal(wallMs: number, cell: string): number {
    const offsets = this.zone.offsetsAt(wallMs);
    if (offsets.length === 1) return wallMs - offsets[0]!;
    if (offsets.length === 2) {
      this.repeated++;
      return wallMs - offsets[wallMs - offsets[0]! > this.previous - (this.rules.slackMs ?? 60_000) ? 0 : 1]!;
    }
    // Midnight is the start of its day even where the clocks skip it.
    if (wallMs % DAY_MS === 0) return wallMs - this.zone.offsetMs(wallMs - DAY_MS);
    const problem = `${quote(cell)} is skipped when the clocks change in ${this.zone.name}`;
    throw new BadRow(`${problem}; add its UTC offset, or correct horizon.timeZone`, this.rules.column);
  }
}
