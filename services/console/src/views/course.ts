/** A campaign's course and its alerts, in words. */
import type { Account } from '../data/account.ts';
import { LATEST_ALERTS } from '../data/alerts.ts';
import type { Finish, LastRequest } from '../data/course.ts';
import { counted, grouped, moment, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { table } from './table.ts';
import { inWords } from './vocabulary.ts';

const SPANS: [ms: number, unit: string][] = [
  [86_400_000, 'day'],
  [3_600_000, 'hour'],
  [60_000, 'minute'],
];

export function describeFinish(finish: Finish | null, zone: string | null): Content {
  if (!finish) return '–';
  const { exhaustsAt, isExhausted, finalShare } = finish;
  if (isExhausted) return 'has run out';
  if (typeof exhaustsAt === 'number') return `runs out in round ${grouped(exhaustsAt)}`;
  if (exhaustsAt !== null) return html`runs out <time>${moment(Date.parse(exhaustsAt), zone)}</time>`;
  return finalShare < 1 ? `ends ${percent(finalShare)} spent` : 'lasts to the end';
}

export function describeLastRequest(last: LastRequest | null, zone: string | null): string {
  if (!last) return 'none yet';
  const { time, agoMs } = last;
  if (time === null) return 'not timed';
  if (agoMs === null) return moment(Date.parse(time), zone);
  const span = SPANS.find(([ms]) => agoMs >= ms);
  return span ? `${counted(Math.floor(agoMs / span[0]), span[1])} ago` : 'just now';
}

export function alertsView({ alerts, settings }: Account): Markup | null {
  if (alerts.length === 0) return null;
  return html`<section>
    <h2>Alerts</h2>
    ${table(
      alerts,
      [
        { heading: 'Time', cell: ({ time }) => time && moment(Date.parse(time), settings.horizon.timeZone) },
        { heading: 'Alert', cell: ({ kind }) => html`<b class="alarm">${inWords(kind)}</b>` },
        { heading: 'What happened', cell: ({ detail }) => detail },
      ],
      'cards',
    )}
    ${alerts.length === LATEST_ALERTS && html`<p class="caption">The latest ${LATEST_ALERTS}. The audit's alerts view has them all.</p>`}
  </section>`;
}
