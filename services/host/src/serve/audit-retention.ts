/** Bounds the audit of a data folder. Its file is append-only, so it begins a new one now and then, and deletes old ones. */
import { existsSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beganAt, beginFile, readAudit } from '@paceline/audit/live';
import type { NewPart } from '@paceline/runtime';

const SUFFIXES = ['', '-wal', '-shm'];
/** A former file is named for the time at which it ends. */
const FORMER = /^audit-(\d{4}-\d\d-\d\dT\d\d)(\d\d)(\d\d)Z\.db(-wal|-shm)?$/;

export function beganBy(db: string, time: number): boolean {
  return (readAudit(db, beganAt) ?? statSync(db).birthtimeMs) <= time;
}

/** The file must be closed, and end at the part's checkpoint. */
export async function beginNextFile(db: string, { marker, bytes }: NewPart): Promise<void> {
  const former = join(dirname(db), `audit-${new Date(marker.time).toISOString().slice(0, 19).replaceAll(':', '')}Z.db`);
  for (const suffix of SUFFIXES) if (existsSync(db + suffix)) renameSync(db + suffix, former + suffix);
  await beginFile(db, 1, undefined, () => ({ bytes, offset: 0 }));
}

export function deleteFilesEndedBy(db: string, time: number): void {
  for (const name of readdirSync(dirname(db))) {
    const [, hour, minute, second] = FORMER.exec(name) ?? [];
    if (hour && Date.parse(`${hour}:${minute}:${second}Z`) < time) rmSync(join(dirname(db), name), { force: true });
  }
}
