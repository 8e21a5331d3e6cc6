/** Bounds the audit of a data folder. Its file is append-only, so it begins a new one now and then, and deletes old ones. */
import { copyFileSync, existsSync, linkSync, readdirSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { auditedExtent } from '@paceline/audit';
import { beganAt, beginFile, openForWriting, readAudit, unsentAlerts } from '@paceline/audit/live';
import { moveDurably, syncName } from '@paceline/durable';
import type { NewPart } from '@paceline/runtime';

/** While the next file is being made, its name is this and the name that the present file is about to get. */
const NEXT = '.after-';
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

/** Moves all of a file's rows out of its `-wal`. False if a reader holds that up for some seconds. */
function makeSingle(path: string): boolean {
  const db = openForWriting(path);
  let isBusy: unknown;
  try {
    isBusy = db.pragma('wal_checkpoint(TRUNCATE)', { simple: true });
  } finally {
    db.close();
  }
  if (!isBusy) for (const suffix of ['-wal', '-shm']) rmSync(path + suffix, { force: true });
  return !isBusy;
}

function linkOrCopy(from: string, to: string): void {
  rmSync(to, { force: true });
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
  syncName(to);
}

/**
 * The file must be closed, and end at the part's checkpoint. It gets its second name first, and the next file then takes
 * its place in one step, so `db` is whole at every moment. False, with nothing changed, if a reader is in the way.
 */
export async function beginNextFile(db: string, { marker, bytes }: NewPart): Promise<boolean> {
  const name = `audit-${new Date(marker.time).toISOString().slice(0, 19).replaceAll(':', '')}Z.db`;
  const next = join(dirname(db), NEXT + name);
  await beginFile(next, 1, undefined, () => ({ bytes, offset: 0 }));
  if (!makeSingle(next) || !makeSingle(db)) {
    undoUnfinished(db);
    return false;
  }
  linkOrCopy(db, join(dirname(db), name));
  moveDurably(next, db);
  return true;
}

/** Clears away what `beginNextFile` left if it was cut short. A later checkpoint begins the file instead. */
export function undoUnfinished(db: string): void {
  for (const name of readdirSync(dirname(db)).filter((each) => each.startsWith(NEXT))) {
    if (existsSync(db)) rmSync(join(dirname(db), name.slice(NEXT.length)), { force: true });
    rmSync(join(dirname(db), name), { force: true });
  }
}

export function deleteFilesEndedBy(db: string, time: number): void {
  for (const name of readdirSync(dirname(db))) {
    const [, hour, minute, second] = FORMER.exec(name) ?? [];
    if (hour && Date.parse(`${hour}:${minute}:${second}Z`) < time) rmSync(join(dirname(db), name), { force: true });
  }
}
