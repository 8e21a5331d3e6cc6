/** Times written as one number: since 1970, as a spreadsheet's days since 1900, or as digits such as 20260308. */
import { parseUnits } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { Ambiguous } from '../bad-row.ts';
import { clockMs, dateMs, DAY_MS, type WallTime } from './calendar.ts';

export type EpochUnit = 's' | 'ms' | 'us' | 'ns' | 'days' | 'digits';

const SHIFTS = { s: 3, ms: 0, us: -3, ns: -6 };
const SPREADSHEET_DAYS_TO_1970 = 25_569;
/** Between these years, no number is a time in two of the epoch units. */
const [EARLIEST, LATEST] = [Date.UTC(1990, 0), Date.UTC(2100, 0)];

function fromDigits(text: string): number {
  const [, ...parts] = /^(\d{4})(\d\d)(\d\d)(?:(\d\d)(?:(\d\d)(?:(\d\d)(\d{3})?)?)?)?$/.exec(text) ?? [];
  const [year = NaN, month = 0, day = 0, hour = 0, minute = 0, second = 0, ms = 0] = parts.map((part) =>
    Number(part ?? 0),
  );
  return dateMs(year, month, day) + clockMs(hour, minute, second) + ms;
}

/** A spreadsheet rounds its fractions of a day. A time within that rounding of a whole second is taken as that second. */
function fromDays(text: string): number {
  const ms = (Number(text) - SPREADSHEET_DAYS_TO_1970) * DAY_MS;
  const second = Math.round(ms / 1_000) * 1_000;
  const errorMs = DAY_MS / 2 / 10 ** (text.split('.')[1]?.length ?? 0);
  return Math.abs(ms - second) <= errorMs ? second : Math.round(ms);
}

/** `text` is plain decimal text. */
export function fromEpoch(text: string, unit: EpochUnit): WallTime {
  if (unit === 'digits') return { wallMs: fromDigits(text), offsetMs: null };
  if (unit === 'days') return { wallMs: fromDays(text), offsetMs: null };
  if (text.includes('e')) return { wallMs: Math.floor(Number(text) * 10 ** SHIFTS[unit]), offsetMs: 0 };
  // Like an ISO time, it is cut to the millisecond and not rounded.
  const [whole = '', fraction = ''] = text.split('.');
  const digits = unit === 's' ? whole + fraction.padEnd(3, '0').slice(0, 3) : whole.slice(0, SHIFTS[unit] || undefined);
  return { wallMs: parseUnits(digits || '0', 0), offsetMs: 0 };
}

/** The units in which this number is a plausible time. */
export function epochUnitsOf(text: string): EpochUnit[] {
  return (['s', 'ms', 'us', 'ns', 'days', 'digits'] as const).filter((each) => {
    const { wallMs } = fromEpoch(text, each);
    return wallMs >= EARLIEST && wallMs < LATEST;
  });
}

/** The one unit in which it is plausible. With none or two, the user must say. */
export function guessEpochUnit(text: string, column?: string): EpochUnit {
  const [unit, other] = epochUnitsOf(text);
  if (unit && !other) return unit;
  const remedy = unit ? `${unit} or ${other}` : 's, ms, us or ns since 1970, or write dates';
  throw new Ambiguous(`the unit of the time ${quote(text)} is unclear; set format.timeUnit to ${remedy}`, column);
}
