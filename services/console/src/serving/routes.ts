/** What the server can be asked. Each address is a page, and the same under /api is its JSON. */
import { randomUUID } from 'node:crypto';
import type { Database, Reading } from '@paceline/audit/reading';
import { quote } from '@paceline/messages';
import { type Account, accountOf } from '../data/account.ts';
import { isOver } from '../data/course.ts';
import { requestOf } from '../data/request.ts';
import { pageOf, rankingOf } from '../data/standings.ts';
import { campaignView } from '../views/campaign.ts';
import { changeView, controlsView } from '../views/change.ts';
import { filtersView } from '../views/filters.ts';
import { listView } from '../views/list.ts';
import type { Page } from '../views/page.ts';
import { requestView } from '../views/request.ts';
import { linkTo, navigation, type PAGE_PATHS, type Viewer } from './frame.ts';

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

type Route = (reading: Reading, query: URLSearchParams, viewer: Viewer) => Answer;

function idIn(query: URLSearchParams): string {
  const id = query.get('id');
  if (!id) throw new HttpError(400, 'The address needs an id, as in ?id=spring-sale.');
  return id;
}

function accountIn(db: Database, query: URLSearchParams, { campaigns }: Viewer): Account {
  const id = idIn(query);
  if (campaigns && !campaigns.includes(id))
    throw new HttpError(403, `Your token is not for the campaign ${quote(id)}.`);
  // Solving reads every round, which would hold up every other reader.
  const account = accountOf(db, id, { solve: false });
  if (!account) throw new HttpError(404, `There is no campaign ${quote(id)}.`);
  return account;
}

const campaigns: Route = (reading, query, viewer) => {
  const number = query.get('page') ?? '1';
  if (!/^[1-9]\d{0,8}$/.test(number)) throw new HttpError(400, 'The page must be a whole number from 1.');
  const filters = { q: query.get('q') ?? '', label: query.get('label') ?? '', status: query.get('status') ?? '' };
  const among = viewer.campaigns;
  const ranking = reading.once(`ranking ${JSON.stringify(among)}`, () => rankingOf(reading.db, among));
  const standings = pageOf(ranking, filters, Number(number));
  const page = (): Page => ({
    title: 'Campaigns',
    navigation: navigation(),
    body: listView(standings, linkTo, filtersView(standings, filters)),
    refreshSeconds: LIST_REFRESH_SECONDS,
  });
  return { status: 200, json: standings, page };
};

const campaign: Route = ({ db }, query, viewer) => {
  const account = accountIn(db, query, viewer);
  const { summary, series, regret, stops, changes, alerts } = account;
  const page = (): Page => ({
    title: summary.campaign,
    navigation: navigation(summary.campaign),
    body: campaignView(account, 'campaign', viewer.mayChange && controlsView(account, randomUUID)),
    refreshSeconds: isOver(summary.status) && summary.regret.value !== null ? undefined : CAMPAIGN_REFRESH_SECONDS,
  });
  return { status: 200, json: { summary, series, regret, stoppingTimes: stops, changes, alerts }, page };
};

/** A page of its own, since a reload would clear what is being typed. */
const change: Route = ({ db }, query, viewer) => {
  if (!viewer.mayChange) throw new HttpError(403, 'Only an admin of paceline serve may change a campaign.');
  const account = accountIn(db, query, viewer);
  const { campaign: id } = account.summary;
  const page = (): Page => ({
    title: `Change ${id}`,
    navigation: navigation(id),
    body: changeView(account, linkTo(id), randomUUID),
  });
  return { status: 200, json: null, page };
};

const request: Route = ({ db }, query, viewer) => {
  const within = query.get('campaign') || undefined;
  const among =
    within === undefined ? viewer.campaigns : [within].filter((id) => viewer.campaigns?.includes(id) ?? true);
  const record = requestOf(db, idIn(query), among);
  const page = (): Page => ({
    title: `Request ${record.id}`,
    navigation: navigation(within),
    body: requestView(record, linkTo),
  });
  return { status: record.decisions.length + record.rejections.length > 0 ? 200 : 404, json: record, page };
};

export const ROUTES: Record<(typeof PAGE_PATHS)[number], Route> = {
  '/': campaigns,
  '/campaigns': campaigns,
  '/campaign': campaign,
  '/request': request,
  '/change': change,
};
