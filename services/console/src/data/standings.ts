/** Where every campaign stands against its plan, with those that need attention first. */
import {
  bringToPresent,
  type Database,
  presentCampaign,
  statement,
  termsAt,
  type Totals,
} from '@paceline/audit/reading';
import { formatUnits, plannedBy } from '@paceline/campaign';
import type { Status } from '@paceline/engine';
import { recentKinds } from './alerts.ts';
import { type Campaign, type Finish, finishOf, isOver, type LastRequest, lastRequestOf } from './course.ts';
import { type KeyRow, nearestKeys } from './limits.ts';

/** A campaign is off plan once a resource is this share of its budget ahead or behind. */
export const OFF_PLAN = 0.05;
export const PAGE_SIZE = 100;
const MOST_LABELS = 200;

export interface Standing {
  campaign: string;
  status: Status;
  rounds: number;
  reward: number;
  /** The resource that is furthest from its plan. The amounts and the two shares are its own. */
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
  /** The kinds raised lately, latest first. */
  alerts: string[];
  lastRequest: LastRequest | null;
  /** The key that is nearest to its cap. */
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
  label: string;
  status: string;
}

const CAMPAIGNS = `SELECT c.campaign AS key, t.totals FROM openings c JOIN totals t ON t.campaign = c.campaign
  WHERE @among IS NULL OR c.name IN (SELECT value FROM json_each(@among)) ORDER BY c.name`;

function* campaignsOf(db: Database, among: readonly string[] | null, nowMs: number): Iterable<Campaign> {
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
  const { settings, plan, totals } = campaign;
  const { status, rounds, reward, position, budget, spent, overrun } = totals;
  const share = (units: number, i: number): number => (budget[i]! > 0 ? units / budget[i]! : 0);
  const paced = settings.resources.map(({ pace }) => pace);
  const gaps = spent.map((units, i) => (paced[i] ? share(units - plannedBy(plan, i, position), i) : 0));
  const worst = gaps.reduce(
    (best, gap, i) => (Math.abs(gap) > Math.abs(gaps[best]!) ? i : best),
    Math.max(0, paced.indexOf(true)),
  );
  const over = overrun.some((units) => units > 0);
  const { name, decimals } = settings.resources[worst]!;
  return {
    campaign: settings.id,
    status,
    rounds,
    reward,
    resource: name,
    spentShare: share(spent[worst]!, worst),
    gap: gaps[worst]!,
    overrun: over,
    offPlan: over || Math.abs(gaps[worst]!) >= OFF_PLAN,
    budget: formatUnits(budget[worst]!, decimals),
    spent: formatUnits(spent[worst]!, decimals),
    finish: finishOf(campaign, worst),
    labels: settings.labels,
    period: totals.period?.number ?? null,
    timeZone: settings.horizon.timeZone,
    alerts: isOver(status) ? [] : recentKinds(db, campaign),
    lastRequest: lastRequestOf(db, campaign),
    cap: null,
  };
}

/** What can still be put right comes before what is over. */
function urgency({ offPlan, status, overrun, alerts }: Standing): number {
  const alerting = alerts.length > 0;
  return 8 * Number(offPlan || alerting) + 4 * Number(!isOver(status)) + 2 * Number(overrun) + Number(alerting);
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
  const commonest = [...labels].sort(([, a], [, b]) => b - a).slice(0, MOST_LABELS);
  return {
    standings: standings.sort((a, b) => urgency(b) - urgency(a) || Math.abs(b.gap) - Math.abs(a.gap)),
    labels: commonest.map(([text]) => text).sort(),
    withCap(standing) {
      if (!lackingCap.delete(standing)) return standing;
      const keys = nearestKeys(db, presentCampaign(db, standing.campaign, nowMs)!);
      standing.cap = keys.sort((a, b) => b.share - a.share)[0] ?? null;
      return standing;
    },
  };
}

function matches(standing: Standing, { q = '', label = '', status = '' }: Partial<Filters>): boolean {
  return (
    standing.campaign.toLowerCase().includes(q.toLowerCase()) &&
    (label === '' || labelTexts(standing.labels).includes(label)) &&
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
