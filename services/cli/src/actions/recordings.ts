/** Where the commands behind an audit are: in a run's file, in a data folder's log, or on Kafka. */
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as audit from '@paceline/audit';
import { LOG_FILE, StoredLog } from '@paceline/durable';
import { InputError, type ShowProgress } from '@paceline/messages';
import { readCommandFile } from '@paceline/runtime';
import type { RemoteOptions } from './kafka.ts';

export type UseRecording = (recording: audit.Recording) => Promise<void>;

/** The file that a path stands for. A folder stands for its commands.avro, or else for its log. */
export function commandsAt(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  return join(
    path,
    existsSync(join(path, LOG_FILE)) && !existsSync(join(path, 'commands.avro')) ? LOG_FILE : 'commands.avro',
  );
}

export const commandsBeside = (db: string): string => commandsAt(dirname(db));

/** A log goes on growing, where a run's file is complete. */
export const isLog = (path: string): boolean => basename(path).endsWith('.db');

/** Plays a file: all of it, or as much of a log as an audit covers. */
export async function fromFile(
  path: string,
  progress: ShowProgress,
  use: UseRecording,
  extent?: audit.Extent,
): Promise<void> {
  if (!isLog(path)) {
    return use(
      audit.recordingOf(
        readCommandFile(path, (share) => progress(share, 'rerunning the commands')),
        extent?.partitions,
      ),
    );
  }
  const log = new StoredLog(path);
  try {
    await use({ partitions: log.partitions, batches: log.commands(progress, extent?.commands) });
  } finally {
    log.close();
  }
}

/** Plays the commands topic: all of it, as much as an audit covers, or all of some partitions. */
export async function fromKafka(
  flags: RemoteOptions,
  progress: ShowProgress,
  use: UseRecording,
  { extent, taken }: { extent?: audit.Extent; taken?: readonly number[] },
): Promise<void> {
  const [{ onKafka }, { checkVersion, deploymentOf, historyOf, kafkaSettings }] = await Promise.all([
    import('./kafka.ts'),
    import('@paceline/kafka'),
  ]);
  await onKafka(flags, 'client', async (log) => {
    const { level, message } = checkVersion(log);
    if (level === 'problem') throw new Error(message);
    // A whole audit that has seen no command does not know its partitions yet.
    if (
      extent &&
      extent.partitions !== log.partitions &&
      (extent.share || extent.commands.some((count) => count > 0))
    ) {
      throw new InputError(
        `the database audits a log of ${extent.partitions} partitions, and these topics have ${log.partitions}`,
      );
    }
    const { partitions } = log;
    const share = taken && audit.shareOf(await deploymentOf(log, kafkaSettings(flags).topicPrefix), partitions, taken);
    const counts = taken && Array.from({ length: partitions }, (_, each) => (taken.includes(each) ? Infinity : 0));
    return use({ partitions, share, batches: historyOf(log, 'commands', progress, counts ?? extent?.commands) });
  });
}
