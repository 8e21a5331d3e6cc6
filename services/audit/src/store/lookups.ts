/** The keyed reads that the writer and the readers share. */
import type { Plan } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import type { Statement } from 'better-sqlite3';
import type { Database } from './database.ts';
import { decodePlan, type SlotTotals, type Totals } from './records.ts';

export interface Terms {
  settings: Settings;
  plan: Plan;
}

export interface StoredCampaign extends Terms {
  key: number;
  partition: number;
  totals: Totals;
  hash: Buffer;
}

const prepared = new WeakMap<Database, Map<string, Statement>>();

/** A statement that is prepared once for each connection. */
export function statement<Row = unknown>(db: Database, sql: string): Statement<unknown[], Row> {
  let statements = prepared.get(db);
  if (!statements) prepared.set(db, (statements = new Map<string, Statement>()));
  if (!statements.has(sql)) statements.set(sql, db.prepare(sql));
  return statements.get(sql) as Statement<unknown[], Row>;
}

/** The results of a query for one JSON column. */
export function parsedRows<Row>(db: Database, sql: string, ...values: unknown[]): Row[] {
  const texts = statement<string>(db, sql)
    .pluck()
    .all(...values);
  return texts.map((text) => JSON.parse(text) as Row);
}

/** A plan of many slots is asked for at the end of each, and is slow to parse. */
const lastRead = new WeakMap<Database, { campaign: number; since: number; terms: Terms }>();

/** The settings and the plan in force at a step. */
export function termsAt(db: Database, campaign: number, step: number): Terms {
  const latest = statement<number>(db, 'SELECT max(step) FROM plans WHERE campaign = ? AND step <= ?');
  const since = latest.pluck().get(campaign, step)!;
  const known = lastRead.get(db);
  if (known?.campaign === campaign && known.since === since) return known.terms;
  const { settings, slots } = statement<{ settings: string; slots: string }>(
    db,
    'SELECT settings, slots FROM plans WHERE campaign = ? AND step = ?',
  ).get(campaign, since)!;
  const terms = { settings: JSON.parse(settings) as Settings, plan: decodePlan(slots) };
  lastRead.set(db, { campaign, since, terms });
  return terms;
}

export function findCampaign(db: Database, name: string): StoredCampaign | undefined {
  const row = statement<{ key: number; partition: number; totals: string; hash: Buffer }>(
    db,
    'SELECT campaign AS key, part AS partition, totals, hash FROM openings JOIN totals USING (campaign) WHERE name = ?',
  ).get(name);
  if (!row) return undefined;
  const totals = JSON.parse(row.totals) as Totals;
  return { ...row, totals, ...termsAt(db, row.key, totals.step) };
}

export function talliesBetween(db: Database, campaign: number, fromSlot: number, throughSlot: number): SlotTotals[] {
  const sql = 'SELECT tally FROM slot_totals WHERE campaign = ? AND slot BETWEEN ? AND ? ORDER BY slot';
  return parsedRows(db, sql, campaign, fromSlot, throughSlot);
}
