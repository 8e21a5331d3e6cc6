/** All that a campaign's page shows. */
import {
  type Database,
  iso,
  type Point,
  seriesOf,
  statement,
  type StoredCampaign,
  type Summary,
  summaryOf,
} from '@paceline/audit/reading';
import { PARTIAL_LOG } from '@paceline/campaign';
import type { Basis, BenchmarkName } from '@paceline/optima';
import { type Change, changesOf } from './change.ts';
import { type Concern, concernsOf } from './concerns.ts';
import { type LastRequest, lastRequestOf } from './course.ts';
import { type FlightRow, flightsOf, type KeyRow, keysIn, type KeyTotal, keyTotalsOf } from './keys.ts';
import { type Lease, leasesOf } from './leases.ts';
import { type Period, periodsOf } from './periods.ts';
import type { Rejection } from './request.ts';

export const LATEST = 20;
const KEYS = 10;
/** Reasons are counted among this many of the latest requests. */
const VOIDS_READ = 10_000;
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

export interface AlertRow {
  time: string | null;
  kind: string;
  detail: string;
}

export interface Account extends Pick<StoredCampaign, 'settings' | 'plan' | 'totals'> {
  summary: Summary;
  /** At least one: the last is the present. */
  series: Point[];
  regret: RegretRow[];
  /** Earliest first. */
  stops: Stop[];
  concerns: Concern[];
  /** These three are the latest, latest first. */
  changes: Change[];
  alerts: AlertRow[];
  rejections: Rejection[];
  periods: Period[];
  keys: KeyRow[];
  /** Only in a report, which cannot link to a statement. */
  keyTotals: KeyTotal[];
  flights: FlightRow[];
  leases: Lease[];
  /** Why the latest requests since the last grant were void, the commonest first. */
  voids: { reason: string; count: number }[];
  lastRequest: LastRequest | null;
}

const REGRET = `SELECT benchmark, slot - @firstSlot AS slot, optimum, reward, basis, note FROM regret
  WHERE campaign = @name AND slot >= @firstSlot AND benchmark IN (@against, 'dynamic') AND optimum IS NOT NULL ORDER BY benchmark, slot`;
const STOPS = `SELECT resource, min(round) AS round, time FROM stopping_times
  WHERE campaign = ? AND period = ? GROUP BY resource ORDER BY 2, 1`;
const ALERTS = `SELECT ${iso('time')} AS time, kind, detail FROM alert_facts WHERE campaign = ?
  ORDER BY number DESC LIMIT ${LATEST}`;
const REJECTIONS = `SELECT name AS campaign, id, ${iso('time')} AS time, command, code, detail FROM refusals
  WHERE name = ? ORDER BY part DESC, sequence DESC LIMIT ${LATEST}`;
const VOIDS = `SELECT reason, count(*) AS count FROM decisions WHERE campaign = ? AND round > ?
  GROUP BY reason ORDER BY count DESC, reason`;

/** Only a report reads every round and window. On a server, that would hold up every other reader. */
export function accountOf(db: Database, campaign: StoredCampaign, isReport: boolean): Account {
  const { key, settings, plan, totals } = campaign;
  const [name, summary] = [settings.id, summaryOf(db, campaign, { solve: isReport, isWary: true })];
  const { against, reason } = summary.regret;
  const firstSlot = totals.period?.firstSlot ?? 0;
  return {
    ...{ settings, plan, totals, summary },
    series: seriesOf(db, campaign),
    regret:
      reason === PARTIAL_LOG || totals.leased ? [] : statement<RegretRow>(db, REGRET).all({ name, against, firstSlot }),
    stops: statement<Stop>(db, STOPS).all(name, summary.period ?? 1),
    concerns: concernsOf(db, campaign),
    changes: changesOf(db, campaign, LATEST),
    alerts: statement<AlertRow>(db, ALERTS).all(key),
    rejections: statement<Rejection>(db, REJECTIONS).all(name),
    periods: periodsOf(db, campaign),
    keys: keysIn(db, campaign, KEYS),
    keyTotals: isReport ? keyTotalsOf(db, campaign) : [],
    flights: flightsOf(db, campaign),
    leases: leasesOf(db, campaign),
    voids: statement<Account['voids'][0]>(db, VOIDS).all(
      name,
      Math.max(totals.lastGrantedRound ?? 0, totals.rounds - VOIDS_READ),
    ),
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
