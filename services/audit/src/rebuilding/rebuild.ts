/** Writes an audit afresh, in place of whatever was there. */
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '@paceline/messages';
import { type Recording, rerun } from './rerun.ts';

function makeAside(db: string): string {
  try {
    mkdirSync(dirname(db), { recursive: true });
    return mkdtempSync(join(dirname(db), '.unfinished-'));
  } catch (cause) {
    throw new InputError(`${db} cannot be written (${(cause as NodeJS.ErrnoException).code}); give another --db`, {
      cause,
    });
  }
}

/** The file is written aside and moved in at the end, so a failed rebuild leaves what was there. */
export async function rebuild(recording: Recording, db: string, force: boolean): Promise<void> {
  const checkFree = (): void => {
    if (!existsSync(db)) return;
    if (statSync(db).isDirectory()) throw new InputError(`${db} is a folder; name the file to write`);
    if (!force) throw new InputError(`${db} exists; give another --db, or --force to replace it`);
  };
  checkFree();
  const aside = makeAside(db);
  const tidy = (): void => rmSync(aside, { recursive: true, force: true });
  process.on('exit', tidy);
  try {
    await rerun(recording, join(aside, 'audit.db'));
    checkFree();
    for (const suffix of ['-wal', '-shm', '-journal']) rmSync(db + suffix, { force: true });
    renameSync(join(aside, 'audit.db'), db);
  } finally {
    process.off('exit', tidy);
    tidy();
  }
}
