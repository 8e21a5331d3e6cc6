/** `paceline archive`. */
import { openStored } from '@paceline/durable';
import type { KafkaLog } from '@paceline/kafka';
import { counted, InputError, isDiskFull, messageOf } from '@paceline/messages';
import { Archive, type Archived, copyToArchive, type ReadOnlyLog, writeNote } from '@paceline/runtime';
import { warn, withProgress } from '../terminal.ts';
import type { RemoteOptions } from './kafka.ts';

function openArchive(out: string, partitions: number): Archive {
  try {
    return Archive.forWriting(out, partitions);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (isDiskFull(cause) || !code) throw cause;
    throw new InputError(`${out} cannot be used as an archive (${code}); name a folder that you can write to`, {
      cause,
    });
  }
}

function copy(log: ReadOnlyLog, out: string): Promise<Archived[]> {
  return withProgress(({ progress }) => copyToArchive(log, openArchive(out, log.partitions), progress));
}

/** It tells the log how far it has come, so that a trim does not pass it. */
export async function archiveTopics(log: KafkaLog, out: string): Promise<Archived[]> {
  log.checkVersion();
  const copied = await copy(log, out);
  await Promise.all(
    copied.map(({ partition, wholeBefore }) => writeNote(log, partition, 'archive', wholeBefore)),
  ).catch((error: unknown) =>
    warn(`the commands are copied, but a trim will not know of this archive: ${messageOf(error)}`),
  );
  return copied;
}

async function archiveFolder(data: string, out: string): Promise<Archived[]> {
  const log = openStored(data);
  return copy(log, out).finally(() => log.close());
}

export async function archive(flags: RemoteOptions & { out: string; data?: string; json?: boolean }): Promise<void> {
  const { out, data, json } = flags;
  const partitions = await (data === undefined
    ? (await import('./kafka.ts')).onKafka(flags, 'client', (log) => archiveTopics(log, out))
    : archiveFolder(data, out));
  const added = partitions.reduce((sum, each) => sum + each.added, 0);
  const start = partitions.some((each) => each.start > 0)
    ? 'a checkpoint, since earlier ones were already deleted'
    : 'the first';
  console.log(
    json
      ? JSON.stringify({ added, partitions: partitions.map(({ wholeBefore: _, ...shown }) => shown) })
      : `Added ${counted(added, 'command')} to ${out}. It has every command from ${start}.`,
  );
}
