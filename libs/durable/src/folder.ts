/** A data folder, which one process owns. Its lock is the system's, so it goes when that process dies. */
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, isDiskFull } from '@paceline/messages';
import Sqlite from 'better-sqlite3';
import { syncName } from './syncing.ts';

export const LOG_FILE = 'log.db';

export function filesIn(folder: string): Record<'log' | 'audit' | 'lock', string> {
  return { log: resolve(folder, LOG_FILE), audit: resolve(folder, 'audit.db'), lock: resolve(folder, 'lock') };
}

function isBusy(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY');
}

/** Null while another connection holds it. */
function takeLock(folder: string): Sqlite.Database | null {
  const lock = new Sqlite(filesIn(folder).lock, { timeout: 0 });
  try {
    return lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (isBusy(error)) return null;
    throw error;
  }
}

function makeFolder(folder: string): void {
  const first = mkdirSync(resolve(folder), { recursive: true, mode: 0o700 });
  if (first === undefined) return;
  for (let made = resolve(folder); made.length >= first.length; made = dirname(made)) syncName(made);
}

/** Makes the folder if need be, and gives the function that lets go of it. */
export function claimFolder(folder: string): () => void {
  let lock: Sqlite.Database | null;
  try {
    makeFolder(folder);
    lock = takeLock(folder);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (isDiskFull(cause) || !code) throw cause;
    throw new InputError(`${folder} cannot be used as a data folder (${code}); name one that you can write to`, {
      cause,
    });
  }
  if (!lock) throw new InputError(`${folder} is in use by another Paceline; stop that one, or name another folder`);
  return () => void lock.close();
}

export function isInUse(folder: string): boolean {
  if (!existsSync(join(folder, LOG_FILE)) || !existsSync(filesIn(folder).lock)) return false;
  const lock = takeLock(folder);
  lock?.close();
  return !lock;
}
