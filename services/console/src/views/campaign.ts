/** A campaign's page: what needs attention, then its money and its aims, then how well it did, then its history. */
import { PARTIAL_LOG } from '@paceline/campaign';
import { type Account, LATEST } from '../data/account.ts';
import { counted, grouped } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { flightsView, targetsView } from './aims.ts';
import { concernsView, earlierAlertsView } from './alerts.ts';
import { chartsView } from './campaign-charts.ts';
import { changesTable } from './change.ts';
import { headerView } from './header.ts';
import { keysTable } from './keys.ts';
import { leasesView } from './leases.ts';
import { link, type Reader } from './links.ts';
import { moneyView, periodsView } from './money.ts';
import { alarm, caption, noted, section, table } from './parts.ts';
import { rejectionsTable } from './request.ts';
import { rewardView } from './reward.ts';

const CONCERNS_LISTED = 10;

function attention({ concerns, settings, summary }: Account, reader: Reader): Content {
  const { id: campaign, horizon } = settings;
  const placed = concerns.slice(0, CONCERNS_LISTED).map((each) => ({ ...each, campaign, timeZone: horizon.timeZone }));
  const warnings = [...(summary.warnings ?? [])];
  if (summary.regret.reason === PARTIAL_LOG) warnings.push(`The benchmarks are withheld, since ${PARTIAL_LOG}.`);
  return section(
    'Needs attention',
    [concernsView(placed, reader), warnings.map((warning) => html`<p class="alarm">${warning}</p>`)],
    caption(concerns.length > placed.length && `These are the first ${placed.length}.`),
  );
}

function keys({ keys: rows, keyTotals, settings: { id } }: Account, reader: Reader): Content {
  const more = reader && html`<p class="next">${link(reader, 'Find a key', 'keys', { id })}</p>`;
  const totals = table(keyTotals, [
    ['Key', ({ cap, key }) => noted(key || cap, key && cap)],
    ['Spent', ({ spent, resource }) => `${grouped(spent)} ${resource ?? 'grants'}`, 'number'],
    ['Ended past its limit', ({ passed }) => passed > 0 && alarm(counted(passed, 'window')), 'number'],
  ]);
  return [
    section('Keys', keysTable(rows, reader), caption('The most pressing, each in its latest window.'), more),
    section(
      'Keys over all windows',
      totals,
      caption('For each cap, up to 10 that passed their limit or spent the most.'),
    ),
  ];
}

function history({ changes, rejections, summary, settings: { horizon } }: Account, reader: Reader): Content {
  const isPlain = changes.every(({ type, actor, note }) => (type === 'open' || type === 'close') && !actor && !note);
  const rejected = rejections.map((each) => ({ ...each, timeZone: horizon.timeZone }));
  return [
    section('Latest changes', !isPlain && changesTable(changes, horizon.timeZone)),
    section(
      'Rejections',
      rejectionsTable(rejected, reader, false),
      caption(
        `${counted(summary.rejected, 'command')} had no effect.`,
        summary.rejected > LATEST && 'These are the latest.',
      ),
    ),
  ];
}

export function campaignView(account: Account, reader: Reader, anchor = 'campaign'): Markup {
  return html`<article id="${anchor}">
    ${[
      headerView(account, reader, 'campaign'),
      attention(account, reader),
      moneyView(account, reader),
      targetsView(account),
      flightsView(account, reader),
      leasesView(account),
      keys(account, reader),
      periodsView(account, reader),
      chartsView(account),
      rewardView(account),
      history(account, reader),
      earlierAlertsView(account),
    ]}
    <p class="caption">Digest of the ledger's entries: <code>${account.summary.digest}</code></p>
  </article>`;
}
