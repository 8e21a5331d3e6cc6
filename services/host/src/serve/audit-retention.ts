/** Bounds the audit of a data folder. Its file is append-only, so it begins a new one now and then, and deletes old ones. */
import { existsSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { auditedExtent } from '@paceline/audit';
import { beganAt, beginFile, readAudit, unsentAlerts } from '@paceline/audit/live';
import type { NewPart } from '@paceline/runtime';

const SUFFIXES = ['', '-wal', '-shm'];
/** A former file is named for the time at which it ends. */
const FORMER = /^audit-(\d{4}-\d\d-\d\dT\d\d)(\d\d)(\d\d)Z\.db(-wal|-shm)?$/;

/** Alerts that a webhook has not taken do not move to the next file, so they get one more retention. */
export function isOld(db: string, time: number, retentionMs: number, hasWebhook: boolean): boolean {
  const ageMs = time - (readAudit(db, beganAt) ?? statSync(db).birthtimeMs);
  return ageMs >= retentionMs * (hasWebhook && readAudit(db, unsentAlerts) > 0 ? 2 : 1);
}

/** How many commands the former files cover, if there are any. */
export function formerFilesEnd(db: string): number | undefined {
  const last = readdirSync(dirname(db))
    .sort()
    .findLast((name) => FORMER.test(name) && name.endsWith('.db'));
  return last === undefined ? undefined : auditedExtent(join(dirname(db), last)).commands[0];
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
