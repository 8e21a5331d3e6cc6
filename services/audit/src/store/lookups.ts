/** The keyed reads that the writer and the readers share. */
import { planOf, repeated } from '@paceline/campaign';
import type { Statement } from 'better-sqlite3';
import type { Database } from './database.ts';
import type { StoredFile } from './files.ts';
import { decodePeriod } from './period-totals.ts';
import type { PeriodTotals, SlotTotals, Totals } from './records.ts';
import { IS_CHANGE } from './tables.ts';
import { decodeTerms, type StoredTerms, type TermsRow } from './terms.ts';

export interface StoredCampaign extends StoredTerms {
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

interface Planned {
  since: number;
  terms: StoredTerms;
}

/** Terms are asked for at the end of each slot, so a connection goes on from where it was for this many campaigns. */
const CAMPAIGNS_REMEMBERED = 32;
const lastRead = new WeakMap<Database, Map<number, Planned>>();

const TERMS_BETWEEN = 'SELECT * FROM plans WHERE campaign = ? AND step > ? AND step <= ? ORDER BY step DESC';

const REPEAT_BETWEEN = `SELECT period, shift, budgets FROM plan_repeats
  WHERE campaign = ? AND step > ? AND step <= ? ORDER BY step DESC LIMIT 1`;

/** As the rows of `plans` up to a step have them. `since` is the step of the last. */
function plannedAt(db: Database, campaign: number, step: number): Planned {
  if (!lastRead.has(db)) lastRead.set(db, new Map());
  const remembered = lastRead.get(db)!;
  const last = remembered.get(campaign);
  const known = last && last.since <= step ? last : undefined;
  const rows: (TermsRow & { step: number; first_step: number })[] = [];
  for (const row of statement<(typeof rows)[0]>(db, TERMS_BETWEEN).iterate(campaign, known?.since ?? -1, step)) {
    rows.push(row);
    if (row.grid === null || row.step === row.first_step) break;
  }
  if (rows.length === 0) return known!;
  const planned = { since: rows[0]!.step, terms: decodeTerms(known?.terms, rows.toReversed()) };
  remembered.delete(campaign);
  remembered.set(campaign, planned);
  if (remembered.size > CAMPAIGNS_REMEMBERED) remembered.delete(remembered.keys().next().value!);
  return planned;
}

/** The settings and the plan in force at a step. */
export function termsAt(db: Database, campaign: number, step: number): StoredTerms {
  const { since, terms } = plannedAt(db, campaign, step);
  const repeat = statement<{ period: number; shift: number; budgets: string }>(db, REPEAT_BETWEEN).get(
    campaign,
    since,
    step,
  );
  if (!repeat) return terms;
  const settings = repeated(terms.settings, repeat.period, {
    ...repeat,
    budgets: JSON.parse(repeat.budgets) as number[],
  });
  return { settings, plan: planOf(settings), listedSlots: null };
}

export function campaignNames(db: Database): string[] {
  return statement<string>(db, 'SELECT name FROM openings ORDER BY name').pluck().all();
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

/** Undefined if the campaign came into the audit with a checkpoint of format 2, which has no files. */
export function storedFile(db: Database, campaign: number): StoredFile | undefined {
  return parsedRows<StoredFile>(db, 'SELECT file FROM files WHERE campaign = ?', campaign)[0];
}

export function talliesBetween(db: Database, campaign: number, fromSlot: number, throughSlot: number): SlotTotals[] {
  const sql = 'SELECT tally FROM slot_totals WHERE campaign = ? AND slot BETWEEN ? AND ? ORDER BY slot';
  return parsedRows(db, sql, campaign, fromSlot, throughSlot);
}

/** The periods that have ended, oldest first. */
export function periodsBetween(db: Database, campaign: number, from: number, through: number): PeriodTotals[] {
  const sql = 'SELECT totals FROM period_totals WHERE campaign = ? AND period BETWEEN ? AND ? ORDER BY period';
  return statement<string>(db, sql).pluck().all(campaign, from, through).map(decodePeriod);
}

type Window = { number: number; since: number | null; /** Where it goes by the clock. */ until: number | null };

export function latestWindow(db: Database, campaign: number, cap: string, ofFlights = false): Window | undefined {
  const sql = `SELECT number, start_time AS since, iif(period IS NULL, end_time, NULL) AS until
    FROM cap_windows WHERE campaign = ? AND cap = ? AND (kind = 'flights') = ? ORDER BY number DESC LIMIT 1`;
  return statement<Window>(db, sql).get(campaign, cap, Number(ofFlights));
}

export interface Slice {
  number: number;
  start: number;
  end: number;
}

/** The windows of a sliding cap that count with one of them, oldest first. */
export function slicesUpTo(db: Database, campaign: number, window: number): Slice[] {
  const sql = `SELECT s.number, s.start_time AS start, s.end_time AS "end" FROM cap_windows w CROSS JOIN cap_windows s
    WHERE w.campaign = ? AND w.number = ? AND s.campaign = w.campaign AND s.number BETWEEN w.counts_from AND w.number
      AND s.cap = w.cap ORDER BY s.number`;
  return statement<Slice>(db, sql).all(campaign, window);
}

/** Some columns of a campaign's latest changes, latest first. SQLite takes their index only where it needs no other column. */
export function latestChanges<Row>(
  db: Database,
  campaign: number,
  columns: string,
  most: number,
  condition = 'TRUE',
): Row[] {
  const sql = `SELECT ${columns} FROM controls WHERE campaign = @campaign AND step IN (
      SELECT step FROM controls WHERE campaign = @campaign AND ${IS_CHANGE} AND ${condition} ORDER BY step DESC LIMIT @most)
    ORDER BY step DESC`;
  return statement<Row>(db, sql).all({ campaign, most });
}

/** Null if there is no such round, or it had no time. */
export function timeOfRound(db: Database, campaign: number, round: number): number | null {
  const sql = 'SELECT time FROM rounds WHERE campaign = ? AND round = ?';
  return statement<number | null>(db, sql).pluck().get(campaign, round) ?? null;
}
