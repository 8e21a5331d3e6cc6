/** Runs a user's SQL, strictly for reading, and gives the result as text a piece at a time. */
import { InputError } from '@paceline/messages';
import type { Statement } from 'better-sqlite3';
import { type Database, openAudit } from '../store/database.ts';
import { sqliteCode, storageFault } from '../store/faults.ts';
import { VIEWS } from '../store/views.ts';
import { type Cell, FORMATS, inPieces, type QueryFormat } from './query-formats.ts';

const ONLY_READS = 'audit query only reads; give one SELECT statement';

function explain(db: Database, error: unknown): unknown {
  const { message } = error as Error;
  if (error instanceof RangeError || error instanceof TypeError) {
    return new InputError(/statement/.test(message) ? ONLY_READS : 'the query has a parameter; write its value in');
  }
  if (!/^SQLITE_(ERROR|READONLY|TOOBIG|MISMATCH|RANGE)/.test(sqliteCode(error))) return storageFault(db.name, error);
  if (/cannot modify|readonly/.test(message)) return new InputError(ONLY_READS);
  const views = /no such table/.test(message) ? `; the views are ${Object.keys(VIEWS).join(', ')}` : '';
  const columns = /no such column/.test(message)
    ? "; list a view's with: SELECT name FROM pragma_table_info('VIEW')"
    : '';
  return new InputError(`the query failed on ${db.name}: ${message}${views}${columns}`);
}

function prepare(db: Database, sql: string): Statement<[], Cell[]> {
  const prepared = db.prepare<[], Cell[]>(sql);
  // SQLite counts ATTACH as read-only, but it gives no rows.
  if (!prepared.readonly || !prepared.reader) throw new InputError(ONLY_READS);
  return prepared.raw().safeIntegers();
}

export function* query(path: string, sql: string, format: QueryFormat): Generator<string> {
  const db = openAudit(path);
  let rows: IterableIterator<Cell[]> | undefined;
  try {
    db.pragma('query_only = ON');
    const prepared = prepare(db, sql);
    const columns = prepared.columns().map(({ name }) => name);
    yield* inPieces(FORMATS[format](columns, (rows = prepared.iterate())));
  } catch (error) {
    throw explain(db, error);
  } finally {
    rows?.return?.();
    db.close();
  }
}
