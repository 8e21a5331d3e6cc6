/** What the server can be asked. Each address is a page, and the same under /api is its JSON. */
import { quote } from '@paceline/messages';
import type { Database } from '../../store/database.ts';
import { accountOf } from '../data/account.ts';
import { requestOf } from '../data/request.ts';
import { isOver, PAGE_SIZE, type Standings, standingsOf } from '../data/standings.ts';
import { grouped } from '../figures.ts';
import { html, type Markup } from '../markup.ts';
import { campaignView } from '../views/campaign.ts';
import { listView } from '../views/list.ts';
import type { Page } from '../views/page.ts';
import { requestView } from '../views/request.ts';

const CAMPAIGN_REFRESH_SECONDS = 10;
const LIST_REFRESH_SECONDS = 30;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Answer {
  status: number;
  json: unknown;
  page: () => Page;
}

export type Route = (db: Database, query: URLSearchParams) => Answer;

/** Links are relative, so that the pages also work under a proxy's path. */
const linkTo = (id: string): string => `campaign?${new URLSearchParams({ id }).toString()}`;

export function navigation(campaign?: string): Markup {
  return html`<a class="brand" href="campaigns">Paceline · Campaigns</a>
    <form action="request" role="search">
      <input name="id" required placeholder="Request id" aria-label="Request id" />
      ${campaign !== undefined && html`<input type="hidden" name="campaign" value="${campaign}" />`}
      <button>Look up</button>
    </form>`;
}

function idIn(query: URLSearchParams): string {
  const id = query.get('id');
  if (!id) throw new HttpError(400, 'The address needs an id, as in ?id=spring-sale.');
  return id;
}

function listControls({ page, total }: Standings, q: string): Markup {
  const pages = Math.ceil(total / PAGE_SIZE);
  const turn = (to: number, label: string): Markup | false =>
    to >= 1 &&
    to <= pages &&
    html`<a href="campaigns?${new URLSearchParams({ q, page: String(to) }).toString()}">${label}</a>`;
  return html`<nav>
    <form action="campaigns">
      <input name="q" value="${q}" placeholder="Part of a campaign id" aria-label="Part of a campaign id" />
      <button>Filter</button>
    </form>
    ${pages > 1 && html`<span>${turn(page - 1, 'Previous')} Page ${grouped(page)} of ${grouped(pages)} ${turn(page + 1, 'Next')}</span>`}
  </nav>`;
}

const campaigns: Route = (db, query) => {
  const [q, number] = [query.get('q') ?? '', query.get('page') ?? '1'];
  if (!/^[1-9]\d{0,8}$/.test(number)) throw new HttpError(400, 'The page must be a whole number from 1.');
  const standings = standingsOf(db, q, Number(number));
  const page = (): Page => ({
    title: 'Campaigns',
    navigation: navigation(),
    body: listView(standings, linkTo, listControls(standings, q)),
    refreshSeconds: LIST_REFRESH_SECONDS,
  });
  return { status: 200, json: standings, page };
};

const campaign: Route = (db, query) => {
  const id = idIn(query);
  // Solving reads every round, which would hold up every other reader.
  const account = accountOf(db, id, { solve: false });
  if (!account) throw new HttpError(404, `There is no campaign ${quote(id)}.`);
  const { summary, series, regret, stops, changes } = account;
  const page = (): Page => ({
    title: id,
    navigation: navigation(id),
    body: campaignView(account),
    refreshSeconds: isOver(summary.status) && summary.regret.value !== null ? undefined : CAMPAIGN_REFRESH_SECONDS,
  });
  return { status: 200, json: { summary, series, regret, stoppingTimes: stops, changes }, page };
};

const request: Route = (db, query) => {
  const within = query.get('campaign') || undefined;
  const record = requestOf(db, idIn(query), within);
  const page = (): Page => ({
    title: `Request ${record.id}`,
    navigation: navigation(within),
    body: requestView(record, linkTo),
  });
  return { status: record.decisions.length + record.rejections.length > 0 ? 200 : 404, json: record, page };
};

export const ROUTES: Record<string, Route> = {
  '/': campaigns,
  '/campaigns': campaigns,
  '/campaign': campaign,
  '/request': request,
};
