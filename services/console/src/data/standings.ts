/** Where every campaign stands against its plan, with those that need attention first. */
import {
  bringToPresent,
  type Database,
  presentCampaign,
  statement,
  termsAt,
  type Totals,
} from '@paceline/audit/reading';
import type { Status } from '@paceline/engine';
import { type Concern, concernsOf, gravityOf } from './concerns.ts';
import {
  allRequestsOf,
  amountsOf,
  type Campaign,
  type Finish,
  finishOf,
  gapsOf,
  isOver,
  type LastRequest,
  lastRequestOf,
  tellingResource,
} from './course.ts';
import { type KeyRow, keysIn } from './keys.ts';

/** A campaign is off plan once a resource is this share of its budget ahead or behind. */
export const OFF_PLAN = 0.05;
export const PAGE_SIZE = 100;
const LABELS_SUGGESTED = 200;

export interface Standing {
  campaign: string;
  status: Status;
  rounds: number;
  /** These two include the requests that holders decided. */
  requests: number;
  granted: number;
  reward: number;
  /** One with an overrun, or else the furthest from its plan. The amounts and the two shares are its own. */
  resource: string;
  spentShare: number;
  /** Spend less plan, now. */
  gap: number;
  overrun: boolean;
  offPlan: boolean;
  budget: string;
  spent: string;
  finish: Finish | null;
  labels: Record<string, string>;
  /** Where budgets renew. */
  period: number | null;
  timeZone: string | null;
  concerns: Concern[];
  /** Their kinds. */
  alerts: string[];
  lastRequest: LastRequest | null;
  /** Its most pressing key. */
  cap: KeyRow | null;
}

/** All the campaigns that a reader may see, most urgent first. It lasts as long as its connection. */
export interface Ranking {
  standings: readonly Standing[];
  /** The commonest, as `NAME=VALUE`. */
  labels: string[];
  /** Fills in `cap`, which takes too long to find for every campaign. */
  withCap: (standing: Standing) => Standing;
}

export interface Standings extends Pick<Ranking, 'labels'> {
  /** Of all that match, on any page. */
  total: number;
  offPlan: number;
  alerting: number;
  page: number;
  campaigns: Standing[];
}

/** An empty one lets every campaign through. */
export interface Filters {
  /** Part of the id. */
  q: string;
  /** `NAME=VALUE`, or a name or a value alone. */
  label: string;
  status: string;
}

const CAMPAIGNS = `SELECT c.campaign AS key, t.totals FROM openings c JOIN totals t ON t.campaign = c.campaign
  WHERE @among IS NULL OR c.name IN (SELECT value FROM json_each(@among)) ORDER BY c.name`;

/** At the present, by id. */
export function* campaignsOf(db: Database, among: readonly string[] | null, nowMs: number): Iterable<Campaign> {
  for (const row of statement<{ key: number; totals: string }>(db, CAMPAIGNS).iterate({
    among: among && JSON.stringify(among),
  })) {
    const totals = JSON.parse(row.totals) as Totals;
    const campaign = { key: row.key, totals, ...termsAt(db, row.key, totals.step) };
    bringToPresent(campaign, nowMs);
    yield campaign;
  }
}

export function labelTexts(labels: Record<string, string>): string[] {
  return Object.entries(labels).map(([name, text]) => `${name}=${text}`);
}

function standingOf(db: Database, campaign: Campaign): Standing {
  const { settings, totals } = campaign;
  const { status, rounds, reward, budget, spent } = totals;
  const [i, concerns] = [tellingResource(campaign), concernsOf(db, campaign)];
  const [gap, overrun, text] = [gapsOf(campaign)[i]!, totals.overrun[i]! > 0, amountsOf(settings, i)];
  return {
    ...{ campaign: settings.id, status, rounds, reward, gap, overrun, concerns },
    ...allRequestsOf(totals),
    resource: settings.resources[i]!.name,
    spentShare: budget[i]! > 0 ? spent[i]! / budget[i]! : 0,
    offPlan: overrun || Math.abs(gap) >= OFF_PLAN,
    budget: text(budget[i]!),
    spent: text(spent[i]!),
    finish: finishOf(campaign, i),
    labels: settings.labels,
    period: totals.period?.number ?? null,
    timeZone: settings.horizon.timeZone,
    alerts: [...new Set(concerns.map(({ kind }) => kind))],
    lastRequest: lastRequestOf(db, campaign),
    cap: null,
  };
}

/** What can still be put right comes before what is over. */
function urgency({ offPlan, status, overrun, concerns: [gravest] }: Standing): number {
  const trouble = overrun ? 4 : gravest ? 2 + gravityOf(gravest) : Number(offPlan);
  return 16 * Number(trouble > 0) + 8 * Number(!isOver(status)) + trouble;
}

/** Reads every campaign, or only those that `among` names. */
export function rankingOf(db: Database, among: readonly string[] | null = null, nowMs = Date.now()): Ranking {
  const standings: Standing[] = [];
  const labels = new Map<string, number>();
  const lackingCap = new Set<Standing>();
  for (const campaign of campaignsOf(db, among, nowMs)) {
    const standing = standingOf(db, campaign);
    standings.push(standing);
    for (const text of labelTexts(standing.labels)) labels.set(text, (labels.get(text) ?? 0) + 1);
    if (campaign.settings.caps.length > 0) lackingCap.add(standing);
  }
  const commonest = [...labels].sort(([, a], [, b]) => b - a).slice(0, LABELS_SUGGESTED);
  return {
    standings: standings.sort((a, b) => urgency(b) - urgency(a) || Math.abs(b.gap) - Math.abs(a.gap)),
    labels: commonest.map(([text]) => text).sort(),
    withCap(standing) {
      if (!lackingCap.delete(standing)) return standing;
      const [first] = keysIn(db, presentCampaign(db, standing.campaign, nowMs)!, 1);
      standing.cap = first && first.state !== 'ended' ? first : null;
      return standing;
    },
  };
}

function matches(standing: Standing, { q = '', label = '', status = '' }: Partial<Filters>): boolean {
  return (
    standing.campaign.toLowerCase().includes(q.toLowerCase()) &&
    (label === '' || Object.entries(standing.labels).some((pair) => [...pair, pair.join('=')].includes(label))) &&
    (status === '' || standing.status === status)
  );
}

/** One page, from 1, of the campaigns that match. */
export function pageOf({ standings, labels, withCap }: Ranking, filters: Partial<Filters> = {}, page = 1): Standings {
  const matching = standings.filter((standing) => matches(standing, filters));
  return {
    total: matching.length,
    offPlan: matching.filter(({ offPlan }) => offPlan).length,
    alerting: matching.filter(({ alerts }) => alerts.length > 0).length,
    page,
    campaigns: matching.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map(withCap),
    labels,
  };
}
