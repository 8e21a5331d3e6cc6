/**
 * A folder for files that are not finished. A killed process cannot remove its own, so the next one to work beside it
 * does. The owner holds a lock, which the system drops when it dies: a process id would mean nothing in a container.
 */
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';

/** A folder with no lock is being made, or is from release 0.1.0. It is abandoned once nothing changed for this long. */
const UNLOCKED_MS = 86_400_000;

export interface WorkFolder {
  path: string;
  remove(): void;
}

function removeFolder(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 3 });
}

/** Throws while the owner lives. */
function wasLocked(folder: string): boolean {
  if (!statSync(join(folder, 'lock'), { throwIfNoEntry: false })) return false;
  const lock = new Sqlite(join(folder, 'lock'), { readonly: true, timeout: 0 });
  try {
    return lock.pragma('user_version', { simple: true }) === 1;
  } finally {
    lock.close();
  }
}

function isAbandoned(folder: string): boolean {
  if (wasLocked(folder)) return true;
  return ['.', ...readdirSync(folder)].every((name) => statSync(join(folder, name)).mtimeMs < Date.now() - UNLOCKED_MS);
}

function sweep(parent: string, prefix: string): void {
  for (const entry of readdirSync(parent, { withFileTypes: true })) {
    if (!entry.isDirectory() || !entry.name.startsWith(prefix) || entry.name.length !== prefix.length + 6) continue;
    try {
      if (isAbandoned(join(parent, entry.name))) removeFolder(join(parent, entry.name));
    } catch {
      // It is in use, or is another user's, or has just gone.
    }
  }
}

/** It is removed at exit too. */
export function makeWorkFolder(parent: string, prefix = '.unfinished-'): WorkFolder {
  sweep(parent, prefix);
  const path = mkdtempSync(join(parent, prefix));
  let lock: Sqlite.Database | undefined;
  const remove = (): void => {
    process.off('exit', remove);
    lock?.close();
    removeFolder(path);
  };
  try {
    lock = new Sqlite(join(path, 'lock'));
    lock.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = MEMORY; PRAGMA user_version = 1');
  } catch (error) {
    remove();
    throw error;
  }
  process.on('exit', remove);
  return { path, remove };
}
