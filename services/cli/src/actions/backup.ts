/** `paceline backup`. */
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makeWorkFolder } from '@paceline/audit';
import { describeReach, filesIn, LOG_FILE, moveDurably, openStored, type Reach, StoredLog } from '@paceline/durable';
import { InputError, isDiskFull } from '@paceline/messages';
import { checkOut } from '../out-file.ts';

/** The copy is made aside, so `out` is never half written. */
function copy(log: StoredLog, out: string): Reach {
  mkdirSync(dirname(out), { recursive: true });
  const aside = makeWorkFolder(dirname(out));
  try {
    const path = join(aside.path, LOG_FILE);
    log.copyTo(path);
    const copied = new StoredLog(path);
    const reach = copied.reach();
    copied.close();
    moveDurably(path, out);
    return reach;
  } finally {
    aside.remove();
  }
}

export function backup(flags: { data: string; out: string; force?: boolean; json?: boolean }): void {
  const { data, out, force, json } = flags;
  const log = openStored(data);
  try {
    const inputs = Object.values(filesIn(data)).flatMap((file) => [file, `${file}-wal`, `${file}-shm`]);
    checkOut(out, 'backup.db', inputs, force);
    if (existsSync(`${out}-wal`))
      throw new InputError(`${out} has a -wal file, so it may be in use; give another --out`);
    const reach = copy(log, out);
    const lastAt = reach.lastAt === null ? null : new Date(reach.lastAt).toISOString();
    console.log(json ? JSON.stringify({ out, ...reach, lastAt }) : `Wrote ${out}. It has ${describeReach(reach)}.`);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (isDiskFull(cause) || !code) throw cause;
    throw new InputError(`${data} cannot be copied to ${out}: ${(cause as Error).message}`, { cause });
  } finally {
    log.close();
  }
}
