/** Where the history behind an audit is: in a run's files, in a data folder's log, in an archive, or on Kafka. */
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as audit from '@paceline/audit';
import { LOG_FILE, StoredLog } from '@paceline/durable';
import { type Audited, type History, historyOfLog, historyOfRun } from '@paceline/history';
import { InputError, type ShowProgress } from '@paceline/messages';
import { Archive, isArchive, type ReadOnlyLog } from '@paceline/runtime';
import type { RemoteOptions } from './kafka.ts';

export type UseHistory = (history: History, share?: audit.Share) => Promise<void>;

export interface Reading {
  progress: ShowProgress;
  earliest?: boolean;
  /** Stops where this audit does. */
  extent?: audit.Extent;
  /** The audit that a rebuild writes over. */
  replaced?: string;
}

/** The file that a path stands for. A folder that is no archive stands for its commands.avro, or else for its log. */
export function commandsAt(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory() || isArchive(path)) return path;
  const [log, file] = [join(path, LOG_FILE), join(path, 'commands.avro')];
  return existsSync(log) && !existsSync(file) ? log : file;
}

export const commandsBeside = (db: string): string => commandsAt(dirname(db));

/** A log goes on growing, where a run's file is complete. */
export const isLog = (path: string): boolean => basename(path).endsWith('.db') || isArchive(path);

function checkPartitions({ partitions }: ReadOnlyLog, theyHave: string, extent?: audit.Extent): void {
  // A whole audit that has seen no command does not know its partitions yet.
  if (!extent || extent.partitions === partitions || !(extent.share || extent.commands.some(Boolean))) return;
  throw new InputError(`the database audits a log of ${extent.partitions} partitions, and ${theyHave} ${partitions}`);
}

function countsOf({ partitions }: ReadOnlyLog, { commands }: audit.Extent): number[] {
  return Array.from({ length: partitions }, (_, partition) => commands[partition] ?? 0);
}

/** An audit that is further on than its archive would seem to have rows that no command gives. */
async function checkReaches(archive: Archive, { commands }: audit.Extent): Promise<void> {
  for (const [partition, count] of commands.entries()) {
    if (count <= (await archive.range('commands', partition)).end) continue;
    throw new InputError(
      `the database is further on than ${archive.folder}; run "paceline archive" again, and check a copy or a stopped audit`,
    );
  }
}

function auditedIn({ commands, checksums }: audit.Extent, name = 'the database', remedy?: string): Audited {
  return commands.map((sequence, partition) => ({ sequence, checksum: checksums[partition]!, name, remedy }));
}

/** An earlier audit that a rebuild must agree with. One that cannot be read is ignored, as it may need the rebuild. */
function formerAudit(db: string | undefined, partitions: number): Audited | undefined {
  if (db === undefined || !existsSync(db)) return undefined;
  try {
    const extent = audit.auditedExtent(db);
    return extent.partitions === partitions ? auditedIn(extent, db, `move ${db} away`) : undefined;
  } catch {
    return undefined;
  }
}

function ofRun(path: string, { progress, extent }: Reading): History {
  const beside = basename(path) === 'commands.avro' ? join(dirname(path), 'audit.db') : undefined;
  return historyOfRun(path, extent?.partitions, {
    audited: extent ? auditedIn(extent) : formerAudit(beside, 1),
    onProgress: (share) => progress(share, 'reading the run'),
  });
}

export async function fromFile(path: string, use: UseHistory, reading: Reading): Promise<void> {
  if (!isLog(path)) return use(ofRun(path, reading));
  const { progress, earliest, extent, replaced } = reading;
  const log = isArchive(path) ? new Archive(path) : new StoredLog(path);
  try {
    checkPartitions(log, `${path} has`, extent);
    if (extent && log instanceof Archive) await checkReaches(log, extent);
    // An older archive has no checksum of its own.
    const former = log instanceof Archive && log.isOlder ? replaced : undefined;
    const audited = extent ? auditedIn(extent) : formerAudit(former, log.partitions);
    await use(await historyOfLog(log, { earliest, counts: extent && countsOf(log, extent), audited, progress }));
  } finally {
    if (log instanceof StoredLog) log.close();
  }
}

/** With `taken`, it reads only those partitions. */
export async function fromKafka(
  flags: RemoteOptions,
  use: UseHistory,
  { progress, earliest, extent, taken }: Reading & { taken?: readonly number[] },
): Promise<void> {
  const { onKafka } = await import('./kafka.ts');
  await onKafka(flags, 'client', async (log) => {
    log.checkVersion({ takesOlder: true });
    checkPartitions(log, 'these topics have', extent);
    const share = taken && audit.shareOf(log.deployment, log.partitions, taken);
    const counts = taken && Array.from({ length: log.partitions }, (_, each) => (taken.includes(each) ? Infinity : 0));
    const audited = extent && auditedIn(extent);
    return use(
      await historyOfLog(log.ofAnyVersion(), {
        earliest,
        counts: counts ?? (extent && countsOf(log, extent)),
        audited,
        progress,
      }),
      share,
    );
  });
}
