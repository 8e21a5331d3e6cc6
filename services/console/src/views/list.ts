/** The list of campaigns, under what needs attention. */
import type { Status } from '@paceline/engine';
import { type Filters, labelTexts, OFF_PLAN, PAGE_SIZE, type Standing, type Standings } from '../data/standings.ts';
import { brief, counted, grouped, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { inWords } from '../vocabulary.ts';
import { concernsView } from './alerts.ts';
import { link, type Reader, type Viewer } from './links.ts';
import { describeFinish, describeGap, describeLastRequest } from './money.ts';
import { alarm, caption, noted, section, table } from './parts.ts';

const STATUSES: Status[] = ['running', 'paused', 'not-started', 'stopped', 'ended', 'closed'];
const CONCERNS_LISTED = 6;

function pace({ gap, offPlan, overrun }: Standing): Content {
  return offPlan ? alarm(overrun ? 'overrun' : describeGap(gap)) : describeGap(gap);
}

function spend({ spent, budget, resource, spentShare, period }: Standing): Markup {
  const scope = period === null ? '' : ` in period ${grouped(period)}`;
  return noted(`${brief(spent)} of ${brief(budget)} ${resource}`, percent(spentShare) + scope);
}

function tightest({ cap: row }: Standing, reader: Reader): Content {
  if (!row) return null;
  const { campaign: id, cap, key, state, share } = row;
  const used = state === 'blocked' ? alarm(state) : state === 'outside its flight' ? state : percent(share);
  return noted(used, link(reader, key ? `${cap}: ${key}` : cap, 'key', { id, cap, key }));
}

function headline({ total, offPlan, alerting }: Standings): string {
  if (total === 0) return 'No campaigns.';
  const alerts = alerting > 0 ? `, ${grouped(alerting)} with alerts` : '';
  return `${counted(total, 'campaign')}, ${offPlan > 0 ? grouped(offPlan) : 'none'} off plan${alerts}.`;
}

export function filtersView({ page, total, labels }: Standings, filters: Filters, viewer: Viewer): Markup {
  const pages = Math.ceil(total / PAGE_SIZE);
  const turn = (to: number, label: string): Content =>
    to >= 1 && to <= pages && link(viewer, label, 'campaigns', { ...filters, page: to });
  return html`<nav aria-label="Filters">
    <form action="campaigns">
      <label>Part of an id <input name="q" value="${filters.q}" /></label>
      <label>Label <input name="label" value="${filters.label}" list="labels" placeholder="name=value" /></label>
      <datalist id="labels">${labels.map((label) => html`<option value="${label}"></option>`)}</datalist>
      <label>
        Status
        <select name="status">
          <option value="">any</option>
          ${STATUSES.map((each) => html`<option ${each === filters.status && 'selected'}>${each}</option>`)}
        </select>
      </label>
      <button>Filter</button>
    </form>
    ${pages > 1 && html`<span>${turn(page - 1, 'Previous')} Page ${grouped(page)} of ${grouped(pages)} ${turn(page + 1, 'Next')}</span>`}
  </nav>`;
}

/** In a report, `anchors` has the campaigns that follow in full. */
export function listView(
  standings: Standings,
  reader: Reader,
  controls: Content,
  anchors?: Map<string, string>,
): Markup {
  const { campaigns } = standings;
  const named = (id: string): Content =>
    anchors?.has(id) ? html`<a href="${anchors.get(id)}">${id}</a>` : link(reader, id, 'campaign', { id });
  const gravest = campaigns.flatMap(({ campaign, timeZone, concerns: [first] }) =>
    first ? { ...first, campaign, timeZone } : [],
  );
  const rows = table(campaigns, [
    ['Campaign', ({ campaign, labels }) => noted(named(campaign), labelTexts(labels).join(' · '))],
    ['Status', ({ status }) => inWords(status)],
    ['Alerts', ({ alerts }) => alerts.map((kind) => html`<div>${alarm(inWords(kind))}</div>`)],
    ['Spent', spend, 'number'],
    ['Against plan', pace],
    ['Projected finish', ({ finish, timeZone }) => describeFinish(finish, timeZone)],
    [
      'Granted',
      ({ granted, requests, lastRequest, timeZone }) =>
        noted(`${grouped(granted)} of ${grouped(requests)}`, describeLastRequest(lastRequest, timeZone)),
      'number',
    ],
    ['Tightest key', (standing) => tightest(standing, reader)],
  ]);
  const rule = `Off plan means an overrun, or at least ${100 * OFF_PLAN}% of a budget ahead or behind. The amounts are of a resource with an overrun, or else of the furthest from its plan. Under the grants is the time of the latest request.`;
  return html`<article>
    <header><h1>${headline(standings)}</h1></header>
    ${section(
      'Needs attention',
      concernsView(gravest.slice(0, CONCERNS_LISTED), reader, named),
      caption(
        gravest.length > CONCERNS_LISTED &&
          `The gravest alert of each of the first ${CONCERNS_LISTED} campaigns. The table has the others.`,
      ),
    )}
    <section>${controls}${rows}${caption(rows && rule)}</section>
  </article>`;
}
