/** The rows of alerts. They are rare, so each is written at once. */
import type { Database } from './database.ts';
import { statement } from './lookups.ts';

export const ALERT_KINDS = [
  'threshold',
  'running-out',
  'overrun',
  'silent',
  'outcomes-stopped',
  'unbooked-cost',
  'too-many-keys',
  'off-target',
  'lease-expired',
] as const;

export interface Alert {
  kind: (typeof ALERT_KINDS)[number];
  /** With the kind, what it is raised once for. */
  scope: readonly (string | number)[];
  time: number | null;
  resource?: string | undefined;
  cap?: string;
  key?: string;
  detail: string;
}

const RAISE = `INSERT INTO alert_facts
  SELECT @campaign, @scope, (SELECT coalesce(max(number), 0) + 1 FROM alert_facts), @time, @kind, @resource, @cap, @key, @detail
  WHERE NOT EXISTS (SELECT 1 FROM alert_facts WHERE campaign = @campaign AND scope = @scope)`;

/** False if it was raised before. */
export function raise(db: Database, campaign: number, alert: Alert): boolean {
  const { kind, time, detail, resource = null, cap = null, key = null } = alert;
  const scope = JSON.stringify([...alert.scope, kind]);
  return statement(db, RAISE).run({ campaign, scope, time, kind, resource, cap, key, detail }).changes > 0;
}

/** How many have a scope that begins so. */
export function countRaised(db: Database, campaign: number, scope: Alert['scope']): number {
  const start = JSON.stringify(scope).slice(0, -1);
  const sql = 'SELECT count(*) FROM alert_facts WHERE campaign = ? AND scope > ? AND scope < ?';
  return statement<number>(db, sql).pluck().get(campaign, `${start},`, `${start}-`)!;
}

export const percent = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;
export const shareOf = (spent: number, most: number): number => (spent > 0 ? spent / most : 0);
