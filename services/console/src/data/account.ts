/** All that a campaign's page shows. It comes from the roll-ups, so its cost does not grow with the rounds. */
import {
  type Database,
  iso,
  type Point,
  presentCampaign,
  seriesOf,
  statement,
  type StoredCampaign,
  type Summary,
  summaryOf,
  type SummaryOptions,
} from '@paceline/audit/reading';
import { PARTIAL_LOG } from '@paceline/campaign';
import type { Basis, BenchmarkName } from '@paceline/optima';
import { type AlertRow, latestAlerts } from './alerts.ts';
import { type LastRequest, lastRequestOf } from './course.ts';
import { type KeyRow, latestPeriods, nearestKeys, type PeriodRow } from './limits.ts';

const LATEST_CHANGES = 20;
/** What comes after this share of a horizon, or of the rounds, counts as at the end. */
export const THE_END = 0.99;

/** Cumulative, from the start of the latest period to the end of one of its slots. */
interface RegretRow {
  benchmark: BenchmarkName;
  slot: number;
  optimum: number;
  reward: number;
  basis: Basis;
  /** A caveat, such as an earlier slot that could not be solved. */
  note: string | null;
}

export interface Stop {
  resource: string;
  round: number;
  time: string | null;
}

interface Change {
  time: string | null;
  round: number;
  type: string;
  actor: string | null;
  note: string | null;
  detail: string | null;
}

export interface Account extends Pick<StoredCampaign, 'settings' | 'plan' | 'totals'> {
  summary: Summary;
  /** At least one: the last is the present. */
  series: Point[];
  regret: RegretRow[];
  /** Earliest first. */
  stops: Stop[];
  /** Latest first. */
  changes: Change[];
  periods: PeriodRow[];
  keys: KeyRow[];
  alerts: AlertRow[];
  lastRequest: LastRequest | null;
}

const REGRET = `SELECT benchmark, slot - @firstSlot AS slot, optimum, reward, basis, note FROM regret
  WHERE campaign = @name AND slot >= @firstSlot AND benchmark IN (@against, 'dynamic') AND optimum IS NOT NULL ORDER BY benchmark, slot`;
const STOPS = `SELECT resource, min(round) AS round, time FROM stopping_times
  WHERE campaign = ? AND period = ? GROUP BY resource ORDER BY 2, 1`;
const CHANGES = `SELECT ${iso('time')} AS time, round, type, actor, note,
    iif(type = 'open', NULL, substr(detail, 1, 300)) AS detail
  FROM controls WHERE campaign = ? AND type <> 'unmatched' ORDER BY step DESC LIMIT ${LATEST_CHANGES}`;

export function accountOf(db: Database, name: string, options: SummaryOptions): Account | undefined {
  const campaign = presentCampaign(db, name, options.nowMs);
  if (!campaign) return undefined;
  const { key, settings, plan, totals } = campaign;
  const summary = summaryOf(db, campaign, { ...options, isWary: true });
  return {
    settings,
    plan,
    totals,
    summary,
    series: seriesOf(db, campaign),
    regret: summary.regret.reason === PARTIAL_LOG
      ? []
      : statement<RegretRow>(db, REGRET).all({
          name,
          against: summary.regret.against,
          firstSlot: totals.period?.firstSlot ?? 0,
        }),
    stops: statement<Stop>(db, STOPS).all(name, summary.period ?? 1),
    changes: statement<Change>(db, CHANGES).all(key),
    periods: latestPeriods(db, campaign),
    keys: nearestKeys(db, campaign),
    alerts: latestAlerts(db, key),
    lastRequest: lastRequestOf(db, campaign),
  };
}

/** How much of the horizon has passed at a position. */
export function progressOf({ plan: { edges } }: Pick<Account, 'plan'>, position: number): number {
  return Math.min(1, Math.max(0, (position - edges[0]!) / (edges.at(-1)! - edges[0]!)));
}

/** The requests of the latest period, or of the campaign if it does not renew. */
export function requestsOf({ summary, totals: { period } }: Account): { rounds: number; granted: number } {
  return {
    rounds: summary.rounds - (period?.roundsBefore ?? 0),
    granted: summary.granted - (period?.grantedBefore ?? 0),
  };
}

export function positionOfStop({ settings, plan }: Account, { round, time }: Stop): number {
  if (settings.horizon.timeZone === null) return round;
  return time === null ? plan.edges[0]! : Date.parse(time);
}
