/** Opens an audit database, and refuses any file that this version cannot read. */
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '@paceline/messages';
import { tableDefinitions, WRITERS_KEY } from './definitions.ts';
import { sqliteCode, storageFault } from './faults.ts';
import { FORMAT, formatOf, migrate, readAsToday } from './migrations.ts';
import { checkShare, type Share, storeShare } from './shares.ts';
import { createViews } from './views.ts';
import Sqlite from 'better-sqlite3';

export type Database = Sqlite.Database;

/** "PACE", kept in `application_id`. */
export const APPLICATION_ID = 0x50414345;

function isBlank(db: Database): boolean {
  return db.prepare('SELECT count(*) FROM sqlite_schema').pluck().get() === 0;
}

export function checkFormat(db: Database, path: string): void {
  if (db.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new InputError(`${path} is not a Paceline audit; name the audit.db of a run`);
  }
  const format = formatOf(db);
  if (format > FORMAT) {
    throw new InputError(`${path} has format ${format}, newer than this release reads (${FORMAT}): upgrade Paceline`);
  }
}

function open(path: string, options: Sqlite.Options, prepare: (db: Database) => void): Database {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${path} is a folder; name the database, such as ${path.replace(/\/$/, '')}/audit.db`);
  }
  let db: Database | undefined;
  try {
    db = new Sqlite(resolve(path), options);
    prepare(db);
    return db;
  } catch (error) {
    db?.close();
    const code = sqliteCode(error);
    if (code === 'SQLITE_NOTADB') throw new InputError(`${path} is not a SQLite database; name the audit.db of a run`);
    if (/CANTOPEN|READONLY/.test(code)) {
      throw new InputError(`${path} cannot be opened; check the permissions of the file and of its folder`);
    }
    throw storageFault(path, error);
  }
}

/** A read-only connection to one consistent state, of any format. It may be used while the audit service writes. */
export function openAudit(path: string): Database {
  if (!existsSync(path)) throw new InputError(`${path} does not exist; name the audit.db of a run`);
  return open(path, { readonly: true }, (db) => {
    db.exec('BEGIN');
    checkFormat(db, path);
    readAsToday(db);
  });
}

/** Opens an audit, reads from it and closes it. */
export function readAudit<Result>(path: string, read: (db: Database) => Result): Result {
  const db = openAudit(path);
  try {
    return read(db);
  } catch (error) {
    throw storageFault(path, error);
  } finally {
    db.close();
  }
}

function create(db: Database, share?: Share): void {
  for (const definition of tableDefinitions()) db.exec(definition);
  createViews(db, 'main');
  if (share) storeShare(db, share);
  db.pragma(`application_id = ${APPLICATION_ID}`);
  db.pragma(`user_version = ${FORMAT}`);
}

/** The writer's connection. It makes a new file, or migrates an existing one, which must have the same share. */
export function openForWriting(path: string, share?: Share): Database {
  mkdirSync(dirname(path), { recursive: true });
  return open(path, {}, (db) => {
    if (!isBlank(db)) checkFormat(db, path);
    db.function(WRITERS_KEY, () => null);
    db.pragma('journal_mode = WAL');
    // A power cut may lose the last transactions, each with its checkpoint, so their entries are read again.
    db.pragma('synchronous = NORMAL');
    db.pragma('temp_store = MEMORY');
    db.pragma('wal_autocheckpoint = 4000');
    db.pragma(`journal_size_limit = ${64 << 20}`);
    db.transaction(() => {
      if (isBlank(db)) create(db, share);
      else migrate(db);
      checkShare(db, path, share);
    }).immediate();
  });
}

/** As `openForWriting`, but it refuses the audit of a log with another number of partitions. */
export function openForLog(path: string, partitions: number, share?: Share): Database {
  const db = openForWriting(path, share);
  const pinned = db.prepare<[], number>('SELECT partitions FROM checkpoints').pluck().get() ?? partitions;
  if (pinned === partitions) return db;
  db.close();
  throw new InputError(`${path} audits a log of ${pinned} partitions, and this has ${partitions}; name a new file`);
}

/** Closes the writer's connection, leaving a single file that can be read even from a folder that cannot be written. */
export function closeAsOneFile(db: Database): void {
  try {
    db.pragma('busy_timeout = 0');
    db.pragma('wal_checkpoint(TRUNCATE)');
    db.pragma('journal_mode = DELETE');
  } catch (error) {
    // A reader that is still connected keeps the write-ahead log, and everything in it stays readable.
    if (!sqliteCode(error).startsWith('SQLITE_BUSY')) throw error;
  } finally {
    db.close();
  }
}
