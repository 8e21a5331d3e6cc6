/** A statement as a page: exact spend for any period or days, grouped as asked. */
import type { Statement, StatementQuery } from '@paceline/audit/reading';
import { formatBigUnits } from '@paceline/campaign';
import type { Campaign } from '../data/course.ts';
import type { Period } from '../data/periods.ts';
import { counted, grouped, percent } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { headerView } from './header.ts';
import { link, type Query, type Viewer } from './links.ts';
import { periodsTable } from './money.ts';
import { bar, caption, type Column, section, table } from './parts.ts';

const LISTED = 200;
const IN_TIME = ['day', 'request_day', 'month', 'period'];

interface Row {
  cells: Record<string, string | number | null>;
  resource: string;
  spent: string;
}

function rowsOf(json: string): Row[] {
  return (JSON.parse(json) as Row['cells'][]).map((cells) => {
    const [resource, spent] = Object.values(cells).slice(-2) as [string, string];
    return { cells, resource, spent };
  });
}

function exactSum(amounts: readonly string[]): string {
  const decimals = amounts.reduce((most, amount) => Math.max(most, amount.split('.')[1]?.length ?? 0), 0);
  const units = amounts
    .map((amount) => amount.split('.'))
    .map(([whole, part = '']) => BigInt(whole! + part.padEnd(decimals, '0')));
  return formatBigUnits(
    units.reduce((sum, each) => sum + each),
    decimals,
  );
}

/** A statement has every decimal place, of which those that no row uses are dropped. */
function shortener(amounts: readonly string[]): (amount: string) => string {
  const used = amounts.reduce(
    (most, amount) => Math.max(most, amount.split('.')[1]?.replace(/0+$/, '').length ?? 0),
    0,
  );
  return (amount) => {
    const [whole, part = ''] = amount.split('.');
    return grouped(used === 0 ? whole! : `${whole}.${part.padEnd(used, '0').slice(0, used)}`);
  };
}

function resourceView(resource: string, rows: Row[], by: readonly string[]): Markup {
  const amounts = rows.map(({ spent }) => spent);
  const [total, shown] = [exactSum(amounts), shortener(amounts)];
  const isInTime = IN_TIME.includes(by[0]!);
  const sorted = isInTime ? rows.toReversed() : rows.toSorted((a, b) => Number(b.spent) - Number(a.spent));
  const most = amounts.reduce((largest, amount) => Math.max(largest, Number(amount)), 0);
  return html`<section>
    <p class="headline">${shown(total)} ${resource}</p>
    ${table(sorted.slice(0, LISTED), [
      ...by.map((name): Column<Row> => [name, ({ cells }) => cells[name] ?? html`<i>none</i>`]),
      ['Spent', ({ spent }) => shown(spent), 'number'],
      ['Share', ({ spent }) => Number(total) > 0 && percent(Number(spent) / Number(total)), 'number'],
      ['', ({ spent }) => bar(Number(spent) / (most || 1), 'c0')],
    ])}
    ${caption(rows.length > LISTED && `The ${isInTime ? 'latest' : 'largest'} ${LISTED} of ${counted(rows.length, 'row')}. The total and the CSV have them all.`)}
  </section>`;
}

function statementView(statement: Statement, by: readonly string[]): Content {
  if ('refusal' in statement) return html`<p class="notice" role="alert">${statement.refusal}</p>`;
  const byResource = new Map<string, Row[]>();
  for (const row of rowsOf(statement.text))
    if (!byResource.get(row.resource)?.push(row)) byResource.set(row.resource, [row]);
  return [
    statement.warning && html`<p class="notice">${statement.warning}</p>`,
    byResource.size === 0 && html`<section><p class="headline">Nothing was spent.</p></section>`,
    Array.from(byResource, ([resource, rows]) => resourceView(resource, rows, by)),
  ];
}

/** A cap's keys are its `by`. */
function groupingsOf(campaign: Campaign | null): string[] {
  if (!campaign) return ['campaign', 'day', 'month', 'action', 'kind'];
  const { caps, learnFrom, renewal } = campaign.settings;
  const keys = caps.flatMap(({ by }) => (by.length > 0 ? [...by, by.join()] : []));
  return [...new Set(['day', 'month', ...(renewal ? ['period'] : []), ...keys, ...learnFrom, 'action', 'kind'])];
}

export interface Spend {
  /** Null for them all. */
  campaign: Campaign | null;
  asked: StatementQuery;
  statement: Statement;
  /** The one that was asked for, if any. */
  periods: Period[];
}

export function spendView({ campaign, asked, statement, periods }: Spend, viewer: Viewer): Markup {
  const { campaign: id, by, from, to, period } = asked;
  const query: Query = { id, by: by.join(), from, to, period };
  const zone = campaign ? (campaign.settings.horizon.timeZone ?? 'UTC') : "its campaign's time zone";
  const latest = campaign?.totals.period?.number;
  return html`<article>
    ${campaign ? headerView(campaign, viewer, 'spend') : html`<header><h1>Spend of all campaigns</h1></header>`}
    <section>
      <form action="spend">
        ${id !== undefined && html`<input type="hidden" name="id" value="${id}" />`}
        <label>Group by <input name="by" value="${by.join()}" required /></label>
        ${latest && html`<label>Period <input name="period" type="number" min="1" max="${latest}" value="${period}" /></label>`}
        <label>First day <input name="from" type="date" value="${from}" /></label>
        <label>Last day <input name="to" type="date" value="${to}" /></label>
        <button>Show</button>
      </form>
      <p class="next">
        By ${groupingsOf(campaign).map((names) => link(viewer, names, 'spend', { ...query, by: names }))}
        ${'text' in statement && html`<span>${link(viewer, 'Download CSV', 'spend', { ...query, format: 'csv' })}</span>`}
      </p>
      ${caption(
        'Any label or context name can group it, and several with commas.',
        `A day is the one on which an amount was booked, in ${zone}. A late cost counts in its request's period. Open holds are left out.`,
      )}
    </section>
    ${statementView(statement, by)} ${campaign && section('The whole period', periodsTable(campaign, periods, null))}
  </article>`;
}
