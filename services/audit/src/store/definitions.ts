/** The SQL that makes the tables, their indexes, and the triggers that keep them append-only. */
import { IS_CHANGE, type Table, TABLES } from './tables.ts';

/** Each index covers every column that a search of keys needs, so the table itself is not read. */
export const KEYS_BY_USE = `
  CREATE INDEX cap_totals_by_use ON cap_totals (campaign, number, spent + held DESC, key, spent, held, refused);
  CREATE INDEX span_totals_by_use ON span_totals (campaign, cap, spent + held DESC, key, spent, held, refused)`;

export const CONTROL_INDEXES = {
  controls_by_change: `CREATE INDEX controls_by_change ON controls (campaign, step, type) WHERE ${IS_CHANGE}`,
  controls_by_id: 'CREATE INDEX controls_by_id ON controls (id) WHERE id IS NOT NULL',
};

const INDEXES = [
  KEYS_BY_USE,
  ...Object.values(CONTROL_INDEXES),
  'CREATE UNIQUE INDEX openings_by_name ON openings (name)',
  // Every round has an id. Saying so keeps the planner from scanning all rounds in the order of this index.
  'CREATE INDEX rounds_by_request ON rounds (request_id) WHERE request_id IS NOT NULL',
];

/** It refuses with FAIL, which keeps a statement's earlier rows. ABORT would undo them, and so copy each page first. */
function trigger({ name }: Table, event: string, condition: string): string {
  return `CREATE TRIGGER ${name}_no_${event.toLowerCase()} BEFORE ${event} ON ${name} WHEN ${condition}
  BEGIN SELECT RAISE(FAIL, 'the audit is append-only: a row of ${name} cannot be changed, deleted or replaced'); END`;
}

function sameKey(columns: readonly string[], row: 'NEW' | 'OLD'): string {
  return columns.map((column) => `${column} = ${row}.${column}`).join(' AND ');
}

/** REPLACE deletes without firing delete triggers, so an insert is refused too if its key is taken. */
function guardsOf(table: Table): string[] {
  const exists = (condition: string): string => `EXISTS (SELECT 1 FROM ${table.name} WHERE ${condition})`;
  const update = trigger(table, 'UPDATE', 'TRUE');
  if (!table.bookmark) {
    const unique = table === TABLES.openings ? 'name' : table.index;
    const keys = unique ? [table.key, [unique]] : [table.key];
    const taken = keys.map((key) => exists(sameKey(key, 'NEW'))).join(' OR ');
    return [update, trigger(table, 'DELETE', 'TRUE'), trigger(table, 'INSERT', taken)];
  }
  const version = table.key.at(-1)!;
  const versions = (comparison: string, row: 'NEW' | 'OLD'): string =>
    `${sameKey(table.key.slice(0, -1), row)} AND ${version} ${comparison} ${row}.${version}`;
  return [
    update,
    trigger(table, 'DELETE', `NOT ${exists(versions('>', 'OLD'))}`),
    trigger(table, 'INSERT', exists(versions('>=', 'NEW'))),
    `CREATE TRIGGER ${table.name}_superseded AFTER INSERT ON ${table.name}
  BEGIN DELETE FROM ${table.name} WHERE ${versions('<', 'NEW')}; END`,
  ];
}

/** A function that only the writer's connection has. It is never called, but without it no write can be compiled. */
export const WRITERS_KEY = 'the audit is append-only';

function lockOf({ name }: Table): string[] {
  return ['INSERT', 'UPDATE', 'DELETE'].map(
    (event) => `CREATE TRIGGER ${name}_no_${event.toLowerCase()} BEFORE ${event} ON ${name} WHEN FALSE
  BEGIN SELECT "${WRITERS_KEY}"(); END`,
  );
}

/** The statements that make a table, with its guards. */
export function definitionsOf(table: Table): string[] {
  return [
    `CREATE TABLE ${table.name} (${table.columns.join(', ')}, PRIMARY KEY (${table.key.join(', ')})) STRICT, WITHOUT ROWID`,
    ...(table.index ? [`CREATE UNIQUE INDEX ${table.name}_by_${table.index} ON ${table.name} (${table.index})`] : []),
    ...(table.merge ? lockOf(table) : guardsOf(table)),
  ];
}

export function tableDefinitions(): string[] {
  return [...Object.values(TABLES).flatMap(definitionsOf), ...INDEXES];
}
