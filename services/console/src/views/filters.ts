/** The filters and the page turner above the live list of campaigns. */
import type { Status } from '@paceline/engine';
import { type Filters, PAGE_SIZE, type Standings } from '../data/standings.ts';
import { grouped } from '../figures.ts';
import { html, type Markup } from '../markup.ts';

const STATUSES: Status[] = ['running', 'paused', 'not-started', 'stopped', 'ended', 'closed'];

function select(name: string, chosen: string, choices: readonly string[]): Markup {
  const all = chosen === '' || choices.includes(chosen) ? choices : [chosen, ...choices];
  return html`<select name="${name}" aria-label="Filter by ${name}">
    <option value="">Any ${name}</option>
    ${all.map((value) => html`<option value="${value}" ${value === chosen && 'selected'}>${value}</option>`)}
  </select>`;
}

export function filtersView({ page, total, labels }: Standings, filters: Filters): Markup {
  const pages = Math.ceil(total / PAGE_SIZE);
  const turn = (to: number, label: string): Markup | false =>
    to >= 1 &&
    to <= pages &&
    html`<a href="campaigns?${new URLSearchParams({ ...filters, page: String(to) }).toString()}">${label}</a>`;
  return html`<nav>
    <form action="campaigns">
      <input name="q" value="${filters.q}" placeholder="Part of a campaign id" aria-label="Part of a campaign id" />
      ${(labels.length > 0 || filters.label !== '') && select('label', filters.label, labels)}
      ${select('status', filters.status, STATUSES)}
      <button>Filter</button>
    </form>
    ${pages > 1 && html`<span>${turn(page - 1, 'Previous')} Page ${grouped(page)} of ${grouped(pages)} ${turn(page + 1, 'Next')}</span>`}
  </nav>`;
}
