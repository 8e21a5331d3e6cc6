/** The dates of a campaign file or a revision, from any spelling that a log may have to the one that the services read. */
import { type CampaignDocument, type Path, SettingsError } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { Ambiguous, BadRow } from '../bad-row.ts';
import { parseWallTime } from '../cells/calendar.ts';
import { Times } from '../cells/times.ts';

const ISO = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?)?$/;

/** A local time, without the zeros at its end. */
function written(ms: number): string {
  return new Date(ms)
    .toISOString()
    .replace(/(?:(?:T00:00)?:00)?\.000Z|Z/, '')
    .replace('T', ' ');
}

/** `sample` has the file's dates, of which one may settle the order of day and month. Any other text is left as it is. */
export function momentReader(
  sample: string[],
  format: CampaignDocument['format'],
): (value: string | number, path: Path) => string | number {
  const times = new Times({ zone: 'UTC', format, sample });
  return (value, path) => {
    const text = String(value).trim();
    if (ISO.test(text)) return value;
    try {
      const ms = times.read(text);
      return times.offsetMs === null ? written(ms) : new Date(ms).toISOString().replace('.000', '');
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      const readings = (['dmy', 'mdy'] as const).map((order) => parseWallTime(text, order).wallMs);
      if (!(error instanceof Ambiguous) || readings.some(Number.isNaN)) return value;
      throw new SettingsError(
        path,
        `${quote(text)} could be ${readings.map(written).join(' or ')}; write one of those`,
      );
    }
  };
}
