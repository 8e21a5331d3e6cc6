/** What needs somebody now: the alerts that still stand, and requests that are all being turned away. */
import {
  type Database,
  latestChanges,
  type StandingAlert,
  standingAlerts,
  statement,
  timeOfRound,
} from '@paceline/audit/reading';
import { grouped } from '../figures.ts';
import { REASON_WORDS } from '../vocabulary.ts';
import type { Campaign } from './course.ts';

/** So many requests in a row, or so many times the usual number between grants, are no chance. */
const RUN = 10;
/** The campaign's own plan or state explains these. */
const MEANT = ['closed-slot', 'paused', 'not-started', 'ended'];
const GRAVEST = ['refusing', 'rejecting', 'overrun', 'unbooked-cost'];

export interface Concern extends Omit<StandingAlert, 'kind'> {
  kind: StandingAlert['kind'] | 'refusing' | 'rejecting';
  /** The id of a request that shows it. */
  request?: string;
}

const NO_SUBJECT = { resource: null, cap: null, key: null };

const DECISION = 'SELECT request_id AS request, reason FROM decisions WHERE campaign = ? AND round = ?';
const REJECTED = `SELECT id AS request, time, code FROM (
    SELECT * FROM refusals WHERE name = @name ORDER BY part DESC, sequence DESC LIMIT 100)
  WHERE command = 'request' AND (@rounds = 0 OR time > @since) LIMIT ${RUN}`;

/** A change may have been the cure, so it is silent from then until the next request. */
function refusing(db: Database, { key, settings, totals }: Campaign): Concern[] {
  const { rounds, granted, lastGrantedRound, period } = totals;
  const voids = rounds - (lastGrantedRound ?? 0);
  if (voids < RUN * (granted > 0 ? lastGrantedRound! / granted : 1) || rounds === period?.roundsBefore) return [];
  const last = statement<{ request: string; reason: string }>(db, DECISION).get(settings.id, rounds);
  const [change] = latestChanges<{ round: number }>(db, key, 'round', 1);
  if (!last || MEANT.includes(last.reason) || change?.round === rounds) return [];
  const detail = `The latest ${grouped(voids)} requests were void, the last because ${REASON_WORDS[last.reason]!.because}.`;
  return [{ kind: 'refusing', time: timeOfRound(db, key, rounds), ...NO_SUBJECT, detail, request: last.request }];
}

function rejecting(db: Database, { key, settings, totals: { rounds } }: Campaign): Concern[] {
  if (!statement(db, 'SELECT 1 FROM refusals WHERE name = ?').get(settings.id)) return [];
  const rejected = statement<{ request: string; time: number | null; code: string }>(db, REJECTED).all({
    ...{ name: settings.id, rounds },
    since: timeOfRound(db, key, rounds),
  });
  if (rejected.length < RUN) return [];
  const { request, time, code } = rejected[0]!;
  const detail = `At least the latest ${RUN} requests were rejected, the last as ${code}.`;
  return [{ kind: 'rejecting', time, ...NO_SUBJECT, detail, request }];
}

/** Holders only count their requests, so neither the order nor the reasons are known. */
function turnedAway(db: Database, campaign: Campaign): Concern[] {
  const { status, granted, leased } = campaign.totals;
  if (status !== 'running') return [];
  if (!leased) return [...rejecting(db, campaign), ...refusing(db, campaign)];
  const detail = `Holders have decided ${grouped(leased.requests)} requests, and granted none.`;
  return leased.requests >= RUN && granted + leased.granted === 0
    ? [{ kind: 'refusing', time: null, ...NO_SUBJECT, detail }]
    : [];
}

export function gravityOf({ kind }: Concern): number {
  return GRAVEST.includes(kind) ? 2 : Number(kind !== 'threshold');
}

/** The gravest first, and then the latest. */
export function concernsOf(db: Database, campaign: Campaign): Concern[] {
  return [...turnedAway(db, campaign), ...standingAlerts(db, campaign)].sort((a, b) => gravityOf(b) - gravityOf(a));
}
