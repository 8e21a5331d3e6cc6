/** Writes an audit afresh, in place of whatever was there. */
import { existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { History } from '@paceline/history';
import { InputError, isDiskFull } from '@paceline/messages';
import { makeWorkFolder, type WorkFolder } from '../store/work-folder.ts';
import { project, type Projecting } from './project.ts';

function makeAside(db: string): WorkFolder {
  try {
    mkdirSync(dirname(db), { recursive: true });
    return makeWorkFolder(dirname(db));
  } catch (cause) {
    if (isDiskFull(cause) || !(cause as NodeJS.ErrnoException).code) throw cause;
    throw new InputError(`${db} cannot be written (${(cause as NodeJS.ErrnoException).code}); give another --db`, {
      cause,
    });
  }
}

/** The file is written aside and moved in at the end, so a failed rebuild leaves what was there. */
export async function rebuild(
  history: History,
  db: string,
  { force, ...projecting }: Projecting & { force?: boolean } = {},
): Promise<void> {
  const checkFree = (): void => {
    if (!existsSync(db)) return;
    if (statSync(db).isDirectory()) throw new InputError(`${db} is a folder; name the file to write`);
    if (!force) throw new InputError(`${db} exists; give another --db, or --force to replace it`);
  };
  checkFree();
  const aside = makeAside(db);
  try {
    await project(history, join(aside.path, 'audit.db'), projecting);
    checkFree();
    for (const suffix of ['-wal', '-shm', '-journal']) rmSync(db + suffix, { force: true });
    renameSync(join(aside.path, 'audit.db'), db);
  } finally {
    aside.remove();
  }
}
