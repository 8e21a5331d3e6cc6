/** Where a kept audit gets its entries: a data folder's log, or Kafka. */
import { existsSync, rmSync } from 'node:fs';
import { beginFile } from '@paceline/audit/live';
import { StoredLog } from '@paceline/durable';
import {
  type Checkpoint,
  firstLabelOf,
  latestCheckpoint,
  NO_PARTS,
  originOf,
  type ReadOnlyLog,
} from '@paceline/runtime';
import { postingFrames } from '@paceline/schemas';
import type { FolderSource, KeeperJob } from './audit-keeper.ts';
import { formerFilesEnd, undoUnfinished } from './audit-retention.ts';

export interface Source {
  log: ReadOnlyLog;
  originOf?(partition: number): Promise<Checkpoint | undefined>;
  /** The time of the latest checkpoint that the audit has passed. */
  passedAt?: number | undefined;
  refresh?(): void;
  close(): void | Promise<void>;
}

/** A new file has all that the folder does, or follows the former files. One that the entries have left behind is replaced. */
async function fromFolder(
  { logFile, isNew }: FolderSource,
  db: string,
  warn: (message: string) => void,
): Promise<Source> {
  const log = new StoredLog(logFile);
  try {
    log.refresh();
    const lacking = (await firstLabelOf(log, 'entries', 0, postingFrames)).label?.follows.sequence ?? 0;
    undoUnfinished(db);
    const isMissing = !existsSync(db);
    // This also finishes a file that a kill left blank as it was being made.
    const audited = isMissing ? 0 : (await beginFile(db, 1, undefined, () => undefined)).get(0)!.sequence;
    const isStale = !isMissing && audited < lacking;
    if (isStale || (isMissing && !isNew))
      warn(`${db} is missing or out of date, so it is being made again from the entries; decisions go on`);
    if (isStale) for (const suffix of ['', '-wal', '-shm']) rmSync(db + suffix, { force: true });
    return {
      log,
      originOf: (partition) => originOf(log, partition, { earliest: true, preferred: formerFilesEnd(db), lacking }),
      passedAt: (await latestCheckpoint(log, 0, ({ sequence }) => sequence <= audited, NO_PARTS))?.time,
      refresh: () => log.refresh(),
      close: () => log.close(),
    };
  } catch (error) {
    log.close();
    throw error;
  }
}

export async function openSource({ source, db }: KeeperJob, warn: (message: string) => void): Promise<Source> {
  if ('logFile' in source) return fromFolder(source, db, warn);
  const { KafkaLog, kafkaSettings } = await import('@paceline/kafka');
  const log = await KafkaLog.connect(kafkaSettings(source.kafka), 'audit', { warn });
  return { log, close: () => log.close() };
}
