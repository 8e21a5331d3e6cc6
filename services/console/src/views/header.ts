/** The top of each page of a campaign. */
import { type Campaign, isOver } from '../data/course.ts';
import { counted, grouped, moment } from '../figures.ts';
import { type Content, html, type Markup } from '../markup.ts';
import { inWords } from '../vocabulary.ts';
import { addressOf, changeLink, type Reader } from './links.ts';

type Shown = Omit<Campaign, 'key'>;

function terms({ settings: { feedback, preset, horizon, renewal, labels }, plan: { edges } }: Shown): string {
  const { timeZone, rounds } = horizon;
  const span =
    timeZone === null
      ? counted(rounds, 'round')
      : `${moment(edges[0]!, timeZone)} to ${moment(edges.at(-1)!, timeZone)}`;
  return [
    renewal ? `Period ${grouped(renewal.period)}: ${span}` : span,
    ...(timeZone === null ? [] : [timeZone]),
    `${feedback} feedback`,
    `${preset} preset`,
    ...Object.entries(labels).map(([name, text]) => `${name}: ${text}`),
  ].join(' · ');
}

export function headerView(campaign: Shown, reader: Reader, current?: 'campaign' | 'keys' | 'spend'): Markup {
  const [{ id, caps }, { status, paused }] = [campaign.settings, campaign.totals];
  const tab = (label: string, path: string): Content =>
    html`<a href="${addressOf(path, { id })}" ${path === current && html`aria-current="page"`}>${label}</a>`;
  const changes = !isOver(status) && [
    changeLink(reader, 'Change a budget', { id }),
    changeLink(reader, paused ? 'Resume' : 'Pause', { id, to: paused ? 'resume' : 'pause' }),
  ];
  const tabs = html`<nav class="tabs" aria-label="Campaign">
    ${tab('Overview', 'campaign')}${caps.length > 0 && tab('Keys', 'keys')}${tab('Spend', 'spend')}
    <span>${changes}</span>
  </nav>`;
  return html`<header>
    <h1>${id} <span class="tag ${status}">${inWords(status)}</span></h1>
    <p class="terms">${terms(campaign)}</p>
    ${reader && tabs}
  </header>`;
}
