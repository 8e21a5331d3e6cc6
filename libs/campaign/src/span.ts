/** The stretch of rounds or time that a campaign file's budgets are for: its horizon, or one of its periods. */
import type { Renewal, Settings } from '@paceline/schemas';
import type { CampaignDocument } from './document.ts';
import { endOf, nextPeriodAt, parseRollover, periodStart } from './periods.ts';
import { SettingsError } from './settings-error.ts';
import { checkTimeZone, parseMoment } from './time.ts';

type Stated = CampaignDocument['horizon'];

export interface Span {
  start: number;
  end: number;
  rounds: number;
  timeZone: string | null;
  renewal: Renewal | null;
}

/** A campaign that renews need not end. */
function wholeSpan({ rounds, start, end, timeZone, expectedRounds, every }: Stated): Omit<Span, 'renewal'> {
  if (typeof every === 'string' && rounds !== undefined) {
    throw new SettingsError(['horizon', 'rounds'], `does not go with every: ${every}; give an end, or none`);
  }
  if (rounds !== undefined || typeof every === 'number') {
    if ((start ?? end ?? timeZone ?? expectedRounds) === undefined)
      return { start: 0, end: rounds ?? Infinity, rounds: (every as number | undefined) ?? rounds!, timeZone: null };
    throw new SettingsError(['horizon'], 'has both rounds and a clock; keep rounds, or start, end and expectedRounds');
  }
  if (start === undefined || (end === undefined && !every) || expectedRounds === undefined) {
    const needs = every
      ? `start and expectedRounds with every: ${every}`
      : 'either rounds, or all of start, end and expectedRounds';
    throw new SettingsError(['horizon'], `needs ${needs}`);
  }
  const zone = checkTimeZone(timeZone ?? 'UTC', ['horizon', 'timeZone']);
  const span = {
    start: parseMoment(start, zone, ['horizon', 'start']),
    end: end === undefined ? Infinity : parseMoment(end, zone, ['horizon', 'end']),
  };
  if (span.end <= span.start) throw new SettingsError(['horizon', 'end'], 'must come after the start');
  if (every && span.start < 0) throw new SettingsError(['horizon', 'start'], 'must be in 1970 or later to renew');
  return { ...span, rounds: expectedRounds, timeZone: zone };
}

/** A period's span is whole, even where the campaign ends inside it. */
export function spanOf({ horizon, rollover, plan }: CampaignDocument, period: number): Span {
  const { every } = horizon;
  const whole = wholeSpan(horizon);
  if (every === undefined) {
    if (rollover !== undefined) throw new SettingsError(['rollover'], 'has no effect without horizon.every');
    return { ...whole, renewal: null };
  }
  const renewal: Renewal = {
    period,
    unit: typeof every === 'string' ? every : null,
    rounds: typeof every === 'number' ? every : null,
    origin: whole.start,
    end: whole.end < Infinity ? whole.end : null,
    rollover: parseRollover(rollover),
    learned: plan === 'learned',
  };
  const [start, end] = [period, period + 1].map((each) => periodStart(renewal, whole.timeZone, each));
  return { ...whole, start: start!, end: end!, renewal };
}

/**
 * Where each period after the present one begins, up to a position. The first begins where the present one is on record
 * as ending. The others come from the file, since other time zone data may have resolved the settings.
 */
export function periodsUpTo(
  { document, settings }: { document: CampaignDocument; settings: Settings },
  position: number,
): number[] {
  let start = nextPeriodAt(settings);
  if (start > position) return [];
  const { renewal, timeZone } = spanOf(document, settings.renewal!.period);
  const [starts, end] = [[] as number[], Math.min(endOf(settings), renewal!.end ?? Infinity)];
  while (start <= position && start < end)
    start = periodStart(renewal!, timeZone, renewal!.period + starts.push(start) + 1);
  return starts;
}
