/** Targets and flights, each against its aim. */
import { aimText, targetName, valueText } from '@paceline/campaign';
import type { Account } from '../data/account.ts';
import type { FlightRow } from '../data/keys.ts';
import { counted, grouped, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { keyName } from './keys.ts';
import type { Reader } from './links.ts';
import { alarm, bar, caption, noted, section, table, when } from './parts.ts';

const LISTED = 20;

export function targetsView({ summary: { targets = [], period } }: Account): Markup | null {
  const rows = targets.filter((each) => each.period === (period ?? 1) || each.met === false).toReversed();
  const verdict = ({ met, reason, short, keys }: (typeof rows)[0]): Content => {
    if (met === null) return `not known yet, since ${reason}`;
    return met ? 'met' : alarm(`missed${short ? ` by ${grouped(short)} of ${counted(keys!, 'key')}` : ''}`);
  };
  return section(
    'Targets',
    table(rows.slice(0, LISTED), [
      ['Target', targetName],
      ['Period', (each) => period && grouped(each.period), 'number'],
      ['Aim', aimText, 'number'],
      ['Stands at', valueText, 'number'],
      ['Verdict', verdict],
    ]),
    caption(rows.length > LISTED && `The latest ${LISTED} of ${grouped(rows.length)}.`),
  );
}

function dates({ flight, timeZone }: FlightRow): Content {
  if (!flight) return null;
  const edge = (word: string, time: number | null): Content =>
    time !== null && html`<div>${word} ${when(time, timeZone)}</div>`;
  return noted([edge('from', flight.start), edge('until', flight.end)], flight.hours && 'by the hour');
}

export function flightsView({ flights }: Account, reader: Reader): Markup | null {
  return section(
    'Flights',
    table(flights.slice(0, LISTED), [
      ['Key', (row) => keyName(row, reader)],
      ['Flight', dates],
      [
        'Aim',
        ({ min, max, resource }) =>
          `${min === null ? `up to ${grouped(max)}` : `at least ${grouped(min)}`} ${resource ?? 'grants'}`,
        'number',
      ],
      ['Spent', ({ spent }) => grouped(spent), 'number'],
      ['Of its aim', ({ delivered }) => [percent(delivered), bar(delivered, 'c0')], 'number'],
      ['Of its time', ({ gone }) => gone !== null && [percent(gone), bar(gone, 'faint')], 'number'],
    ]),
    caption(
      'Keys with a flight or a minimum, the furthest behind their time first.',
      flights.length > LISTED && `These are ${LISTED} of ${grouped(flights.length)}.`,
    ),
  );
}
