/** Where a kept audit gets its entries: a data folder's log, or Kafka. */
import { existsSync } from 'node:fs';
import { auditedExtent, rebuild } from '@paceline/audit';
import { StoredLog } from '@paceline/durable';
import { commandsOf, firstFrameOf, type History, type ReadOnlyLog } from '@paceline/runtime';
import { postingFrames } from '@paceline/schemas';
import type { KeeperJob } from './audit-keeper.ts';
import { formerFilesEnd } from './audit-retention.ts';

export interface Source {
  log: ReadOnlyLog;
  refresh?(): void;
  close(): void | Promise<void>;
}

async function* until(stop: AbortSignal, history: History['batches']): History['batches'] {
  for await (const batch of history) {
    stop.throwIfAborted();
    yield batch;
  }
}

/** The folder keeps only the entries that its audit had not committed. An audit that lacks earlier ones is rebuilt. */
async function fromFolder(
  logFile: string,
  db: string,
  warn: (message: string) => void,
  stop: AbortSignal,
): Promise<Source> {
  const log = new StoredLog(logFile);
  try {
    const first = await Promise.all(
      Array.from({ length: log.partitions }, (_, partition) => firstFrameOf(log, 'entries', partition, postingFrames)),
    );
    const audited = (partition: number): number => (existsSync(db) ? (auditedExtent(db).commands[partition] ?? 0) : 0);
    if (first.some(({ sequence }, partition) => sequence && sequence > audited(partition))) {
      warn(`${db} is missing or out of date, so it is being made again from the commands; decisions go on`);
      const history = await commandsOf(log, { earliest: true, preferred: formerFilesEnd(db) });
      await rebuild({ ...history, batches: until(stop, history.batches) }, db, true);
    }
    log.refresh();
    return { log, refresh: () => log.refresh(), close: () => log.close() };
  } catch (error) {
    log.close();
    throw error;
  }
}

export async function openSource(
  { source, db }: KeeperJob,
  warn: (message: string) => void,
  stop: AbortSignal,
): Promise<Source> {
  if ('logFile' in source) return fromFolder(source.logFile, db, warn, stop);
  const { KafkaLog, kafkaSettings } = await import('@paceline/kafka');
  const log = await KafkaLog.connect(kafkaSettings(source.kafka), 'audit', { warn });
  return { log, close: () => log.close() };
}
