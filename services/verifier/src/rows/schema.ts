/** Checks that the tables, views and guards of an audit do what a new file's do, however their SQL is written. */
import { type Database, olderFormatOf, sqliteCode } from '@paceline/audit/store';

export interface SchemaDifference {
  type: 'table' | 'view' | 'index' | 'trigger';
  name: string;
  fault: 'was removed' | 'was changed' | 'was added';
}

interface Definition {
  type: SchemaDifference['type'];
  name: string;
  /** Its own name, or that of the table that it guards. */
  owner: string;
  /** In the audit, if it is there, and in the fresh one. */
  stored: string | null;
  wanted: string;
}

const DEFINITIONS = `SELECT type, name, b.tbl_name AS owner, a.sql AS stored, b.sql AS wanted
  FROM fresh.sqlite_schema b LEFT JOIN main.sqlite_schema a USING (type, name) WHERE b.sql IS NOT NULL`;

/** Indexes, views and tables of a user's own do no harm, but a trigger could drop rows. */
const ADDED = `SELECT type, name, 'was added' AS fault FROM main.sqlite_schema
  WHERE type = 'trigger' AND name NOT IN (SELECT name FROM fresh.sqlite_schema WHERE type = 'trigger')`;

function columnsOf(db: Database, source: string): string[] {
  const statement = db.prepare(`SELECT * FROM ${source}`);
  return statement.columns().map(({ name }) => name);
}

/** Runs the stored view's own query beside today's, on the same rows. */
function showsTheSame(db: Database, { name, stored, wanted }: Definition): boolean {
  const [theirs, ours] = [stored!, wanted].map((sql) => `(${sql.replace(/^[^]*?\bAS\b/i, '')}\n)`) as [string, string];
  const lacks = olderFormatOf(db)?.lacks ?? [];
  const columns = columnsOf(db, ours).filter((column) => !lacks.includes(`${name}.${column}`));
  if (columnsOf(db, theirs).join() !== columns.join()) return false;
  const counted = (from: string): string =>
    `SELECT ${columns.join()}, count(*) FROM ${from} GROUP BY ${columns.join()}`;
  const differs = (a: string, b: string): unknown => db.prepare(`${counted(a)} EXCEPT ${counted(b)} LIMIT 1`).get();
  return !differs(theirs, ours) && !differs(ours, theirs);
}

/**
 * A guard cannot be tried on a file that is only read, so its logic is compared, without its spacing and words.
 * Those of format 1 refuse with ABORT.
 */
function logicOf(sql: string): string {
  return sql
    .replace(/'[^']*'|\s+/g, '')
    .toLowerCase()
    .replace('raise(abort', 'raise(fail');
}

function actsTheSame(db: Database, definition: Definition): boolean {
  const { type, name, stored, wanted } = definition;
  try {
    if (type === 'table') return columnsOf(db, name).join() === columnsOf(db, `fresh.${name}`).join();
    return type === 'view' ? showsTheSame(db, definition) : logicOf(stored!) === logicOf(wanted);
  } catch (error) {
    if (sqliteCode(error) === 'SQLITE_ERROR') return false;
    throw error;
  }
}

export function schemaDifferences(db: Database): SchemaDifference[] {
  const { missing = [], lacks = [] } = olderFormatOf(db) ?? {};
  const newer = [...missing.map(({ table }) => table.name), ...lacks];
  const changed = db
    .prepare<[], Definition>(DEFINITIONS)
    .all()
    .filter(({ owner, name }) => !newer.includes(owner) && !newer.includes(name))
    .filter((each) => each.stored !== each.wanted && (each.stored === null || !actsTheSame(db, each)))
    .map(({ type, name, stored }): SchemaDifference => ({
      type,
      name,
      fault: stored === null ? 'was removed' : 'was changed',
    }));
  return [...changed, ...db.prepare<[], SchemaDifference>(ADDED).all()];
}
