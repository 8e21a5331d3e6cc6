/** The tables of a campaign's periods and caps. */
import type { Account } from '../data/account.ts';
import { LATEST_PERIODS, NEAREST_KEYS } from '../data/limits.ts';
import { figure, grouped, moment, percent } from '../figures.ts';
import { html, type Markup } from '../markup.ts';
import { bar, table } from './table.ts';

export function periodsView({ periods, settings, summary }: Account): Markup | null {
  if (periods.length === 0) return null;
  const { timeZone } = settings.horizon;
  return html`<section>
    <h2>Periods</h2>
    ${table(periods, [
      { heading: 'Period', numeric: true, cell: ({ period }) => grouped(period) },
      { heading: 'Start', cell: ({ start }) => start && moment(Date.parse(start), timeZone) },
      { heading: 'Resource', cell: ({ resource }) => resource },
      { heading: 'Budget', numeric: true, cell: ({ budget }) => grouped(budget) },
      { heading: 'Carried in', numeric: true, cell: ({ carried }) => grouped(carried) },
      { heading: 'Spent', numeric: true, cell: ({ spent }) => grouped(spent) },
      { heading: 'Overrun', numeric: true, cell: ({ overrun }) => grouped(overrun) },
      { heading: 'Requests', numeric: true, cell: ({ rounds }) => grouped(rounds) },
      {
        heading: 'Stopping time',
        numeric: true,
        cell: ({ rounds, stoppingTime }) => (rounds > 0 ? grouped(stoppingTime) : '–'),
      },
      { heading: 'Reward', numeric: true, cell: ({ reward }) => figure(reward) },
      { heading: 'Regret', numeric: true, cell: ({ regret }) => (regret === null ? '–' : figure(regret)) },
    ])}
    ${summary.period! > LATEST_PERIODS && html`<p class="caption">The latest ${LATEST_PERIODS}. The audit's periods view has them all.</p>`}
  </section>`;
}

export function capsView({ keys, settings }: Account): Markup | null {
  if (settings.caps.length === 0) return null;
  const rows = table(keys, [
    { heading: 'Cap', cell: ({ cap }) => cap },
    { heading: 'Key', cell: ({ key }) => key },
    { heading: 'Window from', cell: ({ since }) => since !== null && moment(since, settings.horizon.timeZone) },
    { heading: 'Counts', cell: ({ resource }) => resource ?? 'grants' },
    { heading: 'Limit', numeric: true, cell: ({ max }) => grouped(max) },
    { heading: 'Spent', numeric: true, cell: ({ spent }) => grouped(spent) },
    { heading: 'Held', numeric: true, cell: ({ held }) => grouped(held) },
    { heading: 'Used', numeric: true, cell: ({ share }) => percent(share) },
    { heading: '', cell: ({ share }) => bar(share, share > 1 ? 'c1' : 'c0') },
  ]);
  return html`<section>
    <h2>Keys nearest their caps</h2>
    ${keys.length > 0 && rows}
    <p class="caption">
      ${keys.length > 0 ? `Up to ${NEAREST_KEYS} for each cap, in its latest window.` : 'No key has used anything in its latest window.'}
      The audit's caps view has them all.
    </p>
  </section>`;
}
