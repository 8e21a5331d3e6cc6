/**
 * How a file of each older format differs from today's. One description serves twice: a writer changes the file,
 * and a reader, which may not, sees it through temporary views that hide the old tables.
 */
import { offsetOf, QUARTER_MS } from '@paceline/campaign';
import type { Database } from 'better-sqlite3';
import { CONTROL_INDEXES, definitionsOf, KEYS_BY_USE } from './definitions.ts';
import { openedFile, revisedFile, type StoredFile } from './files.ts';
import { MARKED } from './older-benchmarks.ts';
import { sumBookings } from './spend-totals.ts';
import { columnNames, type Table, TABLES } from './tables.ts';
import { createViews } from './views.ts';

/** Kept in `user_version`. */
export const FORMAT = 3;

interface TableChange {
  table: Table;
  /** The columns that it lacks, which are the last ones today, each with the constant that old rows take. */
  added?: Record<string, string>;
  /** The columns that it has beyond today's. */
  dropped?: string[];
  /** Columns whose value was wrong, each with an expression over the old row that gives the right one. */
  corrected?: Record<string, string>;
}

interface OlderFormat {
  tables: TableChange[];
  /** The tables that it lacks, each with a query for the rows that it would have had, if any. */
  missing: { table: Table; rows?: string }[];
  /** The views and indexes that it lacks, and the columns that its own lack, as VIEW.COLUMN. */
  lacks: string[];
}

/** Format 1 ranked a campaign's states in another order than the ledger does. */
const STATUS = `iif(totals ->> 'status' NOT IN ('paused', 'stopped'), totals, json_set(totals, '$.status', CASE
  WHEN totals ->> 'position' < (SELECT slots ->> '$[0][0]' FROM main.plans p WHERE p.campaign = totals.campaign LIMIT 1)
    THEN 'not-started'
  WHEN totals ->> 'paused' THEN 'paused' ELSE 'stopped' END))`;

/** Format 1 stored the whole settings and plan at each revision, and its rows stay so. */
const WHOLE_TERMS = {
  kept_slots: '0',
  grid: 'NULL',
  kept_grid: '0',
  actions: 'NULL',
  kept_actions: '0',
  remainder: 'NULL',
  caps: 'NULL',
  kept_caps: '0',
  period: '1',
  first_slot: '0',
  first_step: '0',
};

const quarters = (table: string): string => `SELECT campaign, time_zone, k.time - k.time % ${QUARTER_MS} AS time
  FROM main.openings JOIN main.${table} k USING (campaign) WHERE time_zone IS NOT NULL AND k.time IS NOT NULL`;

const OFFSETS = `SELECT campaign, time, offset_ms FROM (
  SELECT *, lag(offset_ms, 1, 0) OVER (PARTITION BY campaign ORDER BY time) AS before FROM (
    SELECT campaign, time, CAST(zone_offset(time_zone, time) AS INTEGER) AS offset_ms
    FROM (${['rounds', 'outcome_facts', 'controls'].map(quarters).join(' UNION ')})))
  WHERE offset_ms <> before`;

/** A file that began at a checkpoint lacks the openings before it. */
const FILES = {
  table: TABLES.files,
  rows: `SELECT campaign, max(step), latest_file(name, detail, (SELECT max(period) FROM plans p
      WHERE p.campaign = k.campaign AND p.step <= k.step) ORDER BY step)
    FROM main.openings JOIN main.controls k USING (campaign)
    WHERE type IN ('open', 'revise') AND campaign IN (SELECT campaign FROM main.controls WHERE type = 'open')
    GROUP BY campaign`,
};

const STRETCHLESS: TableChange = { table: TABLES.checkpoints, added: { stretch: '0' } };

const SINCE_FORMAT_3 = [
  FILES,
  ...[
    TABLES.leases,
    TABLES.spanTotals,
    TABLES.spendTotals,
    TABLES.spendNames,
    TABLES.repeats,
    TABLES.firstSamples,
    TABLES.menus,
  ].map((table) => ({ table })),
];

const CONDITIONS = ['decisions.paced', 'decisions.floor', 'decisions.auction'];

const OLDER: Record<number, OlderFormat> = {
  1: {
    tables: [
      { table: TABLES.openings, added: { rules: '1' } },
      { table: TABLES.refusals, added: { cost: 'NULL' } },
      STRETCHLESS,
      { table: TABLES.plans, added: WHOLE_TERMS },
      { table: TABLES.totals, corrected: { totals: STATUS } },
      { table: TABLES.regrets, added: { period: '1' }, corrected: MARKED },
      { table: TABLES.resources, added: { paced: '1' } },
      { table: TABLES.rounds, added: { extra: 'NULL' } },
      { table: TABLES.outcomes, added: { taken: 'NULL' } },
      { table: TABLES.controls, added: { extra: 'NULL' } },
    ],
    missing: [
      ...[TABLES.periodTotals, TABLES.capWindows, TABLES.capLimits, TABLES.capTotals].map((table) => ({ table })),
      ...[TABLES.alerts, TABLES.deliveries, TABLES.shares].map((table) => ({ table })),
      ...[TABLES.beginnings, TABLES.origins, TABLES.broughtForward].map((table) => ({ table })),
      { table: TABLES.offsets, rows: OFFSETS },
      ...SINCE_FORMAT_3,
    ],
    lacks: [
      ...CONDITIONS,
      ...Object.keys(CONTROL_INDEXES),
      ...['periods', 'caps', 'context', 'labels', 'alerts', 'leases'],
      ...['campaigns.rules', 'rejections.cost', 'decisions.limiting_cap', 'decisions.taken_action', 'spend.local_date'],
      ...['decisions', 'spend', 'pacing', 'regret', 'stopping_times'].map((view) => `${view}.period`),
    ],
  },
  2: {
    tables: [
      { table: TABLES.refusals, dropped: ['rules'] },
      STRETCHLESS,
      { table: TABLES.capWindows, added: { kind: "'usual'", counts_from: 'NULL' } },
      { table: TABLES.capTotals, added: { refused: '0' } },
    ],
    missing: SINCE_FORMAT_3,
    lacks: [...CONDITIONS, ...Object.keys(CONTROL_INDEXES), 'cap_totals_by_use', 'caps.span_spent', 'leases'],
  },
};

export function formatOf(db: Database): number {
  return db.pragma('main.user_version', { simple: true }) as number;
}

/** Undefined for a file of today's format. */
export function olderFormatOf(db: Database): OlderFormat | undefined {
  return OLDER[formatOf(db)];
}

function addFunctions(db: Database): void {
  db.function('zone_offset', { deterministic: true }, (zone: unknown, time: unknown) =>
    offsetOf(zone as string, time as number),
  );
  db.aggregate<StoredFile | null>('latest_file', {
    start: null,
    varargs: true,
    step(file, ...values: unknown[]) {
      const [id, json, period] = values as [string, string, number];
      return file ? revisedFile(file, json, period) : openedFile(id, json);
    },
    result: (file) => JSON.stringify(file),
  });
}

/** Makes an older file read as today's, on this connection alone. A name with no schema finds a temporary view first. */
export function readAsToday(db: Database): void {
  const older = olderFormatOf(db);
  if (!older) return;
  for (const { table, added, corrected } of older.tables) {
    const columns = columnNames(table).map((name) => `${added?.[name] ?? corrected?.[name] ?? name} AS ${name}`);
    db.exec(`CREATE TEMP VIEW ${table.name} AS SELECT ${columns.join(', ')} FROM main.${table.name}`);
  }
  addFunctions(db);
  for (const { table, rows } of older.missing) {
    const columns = columnNames(table);
    db.exec(
      `CREATE TEMP VIEW ${table.name} (${columns.join()}) AS ${rows ?? `SELECT ${columns.map(() => 'NULL').join()} WHERE FALSE`}`,
    );
  }
  createViews(db, 'temp');
}

/** The table's guard against updates is lifted for the one statement, and put back as it was. */
function correct(db: Database, { name }: Table, column: string, value: string): void {
  const guard = db.prepare('SELECT sql FROM sqlite_schema WHERE name = ?').pluck().get(`${name}_no_update`);
  db.exec(`DROP TRIGGER IF EXISTS ${name}_no_update`);
  db.exec(`UPDATE ${name} SET ${column} = ${value} WHERE ${column} IS NOT ${value}`);
  if (guard) db.exec(guard as string);
}

/** Call it inside one transaction, so that a migration that is killed leaves the file as it was. */
export function migrate(db: Database): void {
  const older = olderFormatOf(db);
  if (!older) return;
  for (const { table, added = {}, dropped = [], corrected = {} } of older.tables) {
    for (const name of dropped) db.exec(`ALTER TABLE ${table.name} DROP COLUMN ${name}`);
    for (const [name, value] of Object.entries(added)) {
      const definition = table.columns[columnNames(table).indexOf(name)]!;
      db.exec(`ALTER TABLE ${table.name} ADD COLUMN ${definition} DEFAULT ${value}`);
    }
    for (const [name, value] of Object.entries(corrected)) correct(db, table, name, value);
  }
  addFunctions(db);
  for (const { table, rows } of older.missing) {
    for (const definition of definitionsOf(table)) db.exec(definition);
    if (rows) db.exec(`INSERT INTO ${table.name} ${rows}`);
  }
  for (const index of [KEYS_BY_USE, ...Object.values(CONTROL_INDEXES)]) db.exec(index);
  sumBookings(db);
  createViews(db, 'main');
  db.pragma(`user_version = ${FORMAT}`);
}
