/** The `start` column of a plan file: round numbers, or times. */
import type { CampaignDocument } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { IANAZone } from 'luxon';
import { BadRow } from '../bad-row.ts';
import { DAY_MS, parseWallTime } from '../cells/calendar.ts';
import { toAscii } from '../cells/numbers.ts';
import { Times } from '../cells/times.ts';
import type { Column } from '../tables/table.ts';

const ROUND = /^(\d+|\d{1,3}(?:[,.' ]\d{3})+)(?:[.,]0{1,2})?$/;

function readRound(cell: string, column: string): number {
  const digits = ROUND.exec(toAscii(cell))?.[1]?.replace(/\D/g, '') ?? (/^[\d.]+e\+?\d+$/i.test(cell) ? cell : '');
  if (Number.isSafeInteger(Number(digits)) && Number(digits) >= 1) return Number(digits);
  throw new BadRow(`${quote(cell)} is not a round; over a horizon in rounds, give each slot's first, from 1`, column);
}

/** The local start and end of a clock horizon, or NaN for any other. */
export function wallSpan(campaign: CampaignDocument | undefined): [number, number] {
  const { start = '', end = '' } = campaign?.horizon ?? {};
  return [parseWallTime(start, 'dmy').wallMs, parseWallTime(end, 'dmy').wallMs];
}

/** Without a campaign, as in a revision, local times stay local, for the primal to place in the campaign's zone. */
export function startReader(
  sample: string[],
  column: Column,
  campaign?: CampaignDocument,
): (cell: string) => string | number {
  const overRounds = campaign ? campaign.horizon.start === undefined : Number(sample[0]) === 1;
  if (overRounds) return (cell) => readRound(cell, column.name);
  const timeZone = campaign?.horizon.timeZone ?? 'UTC';
  const span = wallSpan(campaign);
  const times = new Times({
    zone: IANAZone.isValidZone(timeZone) ? timeZone : 'UTC',
    format: campaign?.format,
    column: column.name,
    sample,
    span,
    dayMs: span[0] - (span[0] % DAY_MS),
    slackMs: 0,
  });
  return (cell) => {
    const moment = new Date(times.read(cell)).toISOString().replace('.000', '');
    return campaign || times.offsetMs !== null ? moment : moment.slice(0, -1);
  };
}
