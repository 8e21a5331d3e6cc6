/** What the servers can be asked. Each address is a page, and in `audit serve` the same under /api is its JSON. */
import type { Reading, Statement } from '@paceline/audit/reading';
import { LIMITS } from '@paceline/campaign';
import { accountOf } from '../data/account.ts';
import { keyLimit } from '../data/change.ts';
import { type Campaign, isOver } from '../data/course.ts';
import { byPressure, cappedNames, isTight, keyOf, keysIn, requestsOf, windowsOf } from '../data/keys.ts';
import { periodsOf } from '../data/periods.ts';
import { requestOf } from '../data/request.ts';
import { campaignsOf, pageOf, rankingOf } from '../data/standings.ts';
import { campaignView } from '../views/campaign.ts';
import { changeView } from '../views/change.ts';
import { keysView, keyView } from '../views/keys.ts';
import { filtersView, listView } from '../views/list.ts';
import { requestView } from '../views/request.ts';
import { spendView } from '../views/spend.ts';
import { campaignIn, countIn, HttpError, idIn, keyIn, statementIn } from './address.ts';
import { formIn } from './forms.ts';
import type { PagePath, Shown, Visit } from './frame.ts';

const KEYS_LISTED = 100;
/** A search of every campaign reads the caps of this many. */
const CAMPAIGNS_SEARCHED = 1_000;

export interface Answer {
  status?: number;
  json: unknown;
  page: () => Shown;
}

/** A statement is worked out beforehand, since `paceline serve` has a thread for that. */
type Route = (reading: Reading, visit: Visit, statement?: Statement) => Answer;

const campaigns: Route = (reading, visit) => {
  const { query, viewer } = visit;
  const filters = { q: query.get('q') ?? '', label: query.get('label') ?? '', status: query.get('status') ?? '' };
  const [among, page] = [viewer.campaigns, countIn(visit, 'page')];
  const ranking = reading.once(`ranking ${JSON.stringify(among)}`, () => rankingOf(reading.db, among));
  const json = pageOf(ranking, filters, page);
  return {
    json,
    page: () => ({
      title: 'Campaigns',
      body: listView(json, viewer, filtersView(json, filters, viewer)),
      canBeWatched: true,
    }),
  };
};

const campaign: Route = ({ db }, visit) => {
  const account = accountOf(db, campaignIn(db, visit), false);
  const { settings, summary, series, regret, stops, changes, alerts, concerns } = account;
  return {
    json: { summary, series, regret, stoppingTimes: stops, changes, alerts, concerns },
    page: () => ({
      title: settings.id,
      body: campaignView(account, visit.viewer),
      campaign: settings,
      canBeWatched: true,
    }),
  };
};

const keys: Route = ({ db }, visit) => {
  const { query, viewer } = visit;
  const [q, tight] = [query.get('q') ?? '', query.has('tight')];
  if (q.length > LIMITS.contextText)
    throw new HttpError(400, `A search may have ${LIMITS.contextText} characters at most.`);
  const one = query.has('id') ? campaignIn(db, visit) : null;
  const isSearched = ({ settings, totals }: Campaign): boolean => settings.caps.length > 0 && !isOver(totals.status);
  const all = one ? [one] : [...campaignsOf(db, viewer.campaigns ?? cappedNames(db), Date.now())].filter(isSearched);
  const found = all
    .slice(0, CAMPAIGNS_SEARCHED)
    .flatMap((each) => keysIn(db, each, KEYS_LISTED + 1, q))
    .filter((row) => !tight || isTight(row))
    .sort(byPressure);
  const cuts = [
    found.length > KEYS_LISTED && `These are the ${KEYS_LISTED} most pressing. Search for others.`,
    all.length > CAMPAIGNS_SEARCHED && `Only the first ${CAMPAIGNS_SEARCHED} campaigns with caps were searched.`,
  ].filter((cut) => cut !== false);
  const json = { keys: found.slice(0, KEYS_LISTED), cuts };
  return {
    json,
    page: () => ({
      title: 'Keys',
      body: keysView({ q, tight, ...json }, one, viewer),
      campaign: one?.settings,
      canBeWatched: true,
    }),
  };
};

const key: Route = ({ db }, visit) => {
  const own = campaignIn(db, visit);
  const [cap, name] = keyIn(own, visit);
  const [row, { later }] = [keyOf(db, own, cap, name), keyLimit(db, own, cap, name)];
  const history = { later, windows: windowsOf(db, own, cap, row), requests: requestsOf(db, own, cap, name) };
  return {
    json: { ...row, ...history },
    page: () => ({
      title: name || cap.name,
      body: keyView({ cap, row, ...history }, own, visit.viewer),
      campaign: own.settings,
      canBeWatched: true,
    }),
  };
};

const spend: Route = ({ db }, visit, given) => {
  const [asked, statement] = [statementIn(db, visit), given!];
  const own = asked.campaign === undefined ? null : campaignIn(db, visit);
  const periods =
    own && asked.period ? periodsOf(db, own, asked.period).filter(({ number }) => number === asked.period) : [];
  return {
    status: 'refusal' in statement ? 400 : 200,
    json: 'refusal' in statement ? { error: statement.refusal } : (JSON.parse(statement.text) as unknown),
    page: () => ({
      title: 'Spend',
      body: spendView({ campaign: own, asked, statement, periods }, visit.viewer),
      campaign: own?.settings,
    }),
  };
};

const change: Route = ({ db }, visit) => {
  const form = formIn(db, visit);
  const { settings } = form.campaign;
  return {
    json: null,
    page: () => ({ title: `Change ${settings.id}`, body: changeView(form, visit.viewer), campaign: settings }),
  };
};

const request: Route = ({ db }, visit) => {
  const { query, viewer } = visit;
  const within = query.get('campaign');
  const among = within ? [within].filter((id) => viewer.campaigns?.includes(id) ?? true) : viewer.campaigns;
  const record = requestOf(db, idIn(visit), among);
  const horizon = { timeZone: record.decisions[0]?.timeZone ?? null };
  return {
    status: record.decisions.length + record.costs.length + record.rejections.length > 0 ? 200 : 404,
    json: record,
    page: () => ({
      title: `Request ${record.id}`,
      body: requestView(record, viewer),
      campaign: within ? { id: within, horizon } : undefined,
    }),
  };
};

export const ROUTES: Record<PagePath, Route> = {
  '/': campaigns,
  '/campaigns': campaigns,
  '/campaign': campaign,
  '/keys': keys,
  '/key': key,
  '/spend': spend,
  '/request': request,
  '/change': change,
};
