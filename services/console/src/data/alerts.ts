/** A campaign's alerts, latest first. */
import { type Database, iso, statement, type StoredCampaign } from '@paceline/audit/reading';

export const LATEST_ALERTS = 20;
const RECENT_MS = 86_400_000;

export interface AlertRow {
  time: string | null;
  kind: string;
  detail: string;
}

const LATEST = `SELECT ${iso('time')} AS time, kind, detail FROM alert_facts WHERE campaign = ?
  ORDER BY number DESC LIMIT ${LATEST_ALERTS}`;
/** A silence counts for as long as it lasts, and no longer. */
const RECENT = `SELECT kind FROM alert_facts WHERE campaign = ?
    AND iif(kind = 'silent', scope ->> 0 = ?, coalesce(time >= ?, TRUE))
  GROUP BY kind ORDER BY max(number) DESC`;

export function latestAlerts(db: Database, campaign: number): AlertRow[] {
  return statement<AlertRow>(db, LATEST).all(campaign);
}

/** The kinds raised in the last day of the campaign's clock. */
export function recentKinds(db: Database, { key, totals }: Pick<StoredCampaign, 'key' | 'totals'>): string[] {
  const rounds = totals.status === 'running' ? totals.rounds : -1;
  return statement<string>(db, RECENT)
    .pluck()
    .all(key, rounds, totals.time === null ? null : totals.time - RECENT_MS);
}
