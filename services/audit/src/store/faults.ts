/** What SQLite's errors mean to somebody who has an audit file. */
import { diskFull } from '@paceline/messages';
import Sqlite from 'better-sqlite3';

export function sqliteCode(error: unknown): string {
  return error instanceof Sqlite.SqliteError ? error.code : '';
}

export function secondWriter(path: string): Error {
  return new Error(`${path} is being written by another program; give each audit service a file of its own`);
}

/** The error with its file and its remedy, if the fault lies in the file or the disk. Any other is given back. */
export function storageFault(path: string, cause: unknown): unknown {
  const code = sqliteCode(cause);
  // SQLite does not notice damage inside a text, but the JSON that it holds then fails to parse.
  if (code.startsWith('SQLITE_CORRUPT') || cause instanceof SyntaxError) {
    return new Error(`${path} is damaged; make it again with paceline audit rebuild`, { cause });
  }
  if (code.startsWith('SQLITE_BUSY')) return secondWriter(path);
  if (code === 'SQLITE_FULL' || code === 'SQLITE_IOERR_SHMSIZE') return new Error(diskFull(path), { cause });
  if (!code.startsWith('SQLITE_IOERR')) return cause;
  return new Error(`${path} could not be read or written (${code}); check its disk and any quota`, { cause });
}
