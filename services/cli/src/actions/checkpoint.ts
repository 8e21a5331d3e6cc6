/** `paceline topics checkpoint`. */
import type { KafkaLog } from '@paceline/kafka';
import { InputError } from '@paceline/messages';
import { type Checkpoint, makeCheckpoint, NO_PARTS, readCheckpoints, trimTo, writeNote } from '@paceline/runtime';
import { archiveTopics } from './archive.ts';
import { onKafka, type RemoteOptions } from './kafka.ts';

export interface CheckpointFlags extends RemoteOptions {
  trim?: boolean;
  archive?: string;
  force?: boolean;
  json?: boolean;
}

async function makeAll(log: KafkaLog, { timeout, trim }: CheckpointFlags): Promise<Checkpoint[]> {
  const made = await Promise.all(
    Array.from({ length: log.partitions }, (_, partition) => makeCheckpoint(log, partition, 1000 * timeout)),
  );
  const unfinished = made.flatMap((each, partition) => (Array.isArray(each) ? [{ partition, services: each }] : []));
  if (unfinished.length === 0) return made as Checkpoint[];
  // Each service waits for the one before it, and the primal for the dual.
  const services = [...new Set(unfinished.flatMap((each) => each.services))].join(', the ');
  const where = unfinished.map(({ partition }) => partition).join(', ');
  throw new Error(
    `the ${services} had not stored the checkpoint of partition ${where} after ${timeout} s${trim ? ', so nothing was deleted' : ''}. ` +
      'Check that each is running (paceline run) and has caught up, or raise --timeout',
  );
}

/** An archive's note may be among what the trim deletes, so it is written again. */
async function checkArchived(log: KafkaLog, checkpoints: readonly Checkpoint[]): Promise<void> {
  for (const [partition, { offset }] of checkpoints.entries()) {
    const { archivedBefore } = await readCheckpoints(log, partition, NO_PARTS);
    if (archivedBefore === null) continue;
    if (archivedBefore < offset)
      throw new Error(
        `nothing was deleted, since an archive lacks commands ${archivedBefore} to ${offset - 1} of partition ${partition}. ` +
          'Name its folder with --archive to bring it up to date first, or give it up with --force',
      );
    await writeNote(log, partition, 'archive', archivedBefore);
  }
}

export async function checkpoint(flags: CheckpointFlags): Promise<void> {
  const { trim = false, archive, force, json } = flags;
  if (force && !trim) throw new InputError('--force applies to --trim');
  const partitions = await onKafka(flags, 'client', async (log) => {
    log.checkVersion();
    const checkpoints = await makeAll(log, flags);
    if (archive !== undefined) await archiveTopics(log, archive);
    if (trim && !force) await checkArchived(log, checkpoints);
    if (trim) for (const [partition, each] of checkpoints.entries()) await trimTo(log, partition, each);
    return checkpoints.map(({ offset, time }, partition) => ({
      partition,
      offset,
      time: new Date(time).toISOString(),
    }));
  });
  const text = `Every partition has a new checkpoint${trim ? ', and the records before it are deleted' : ''}.`;
  console.log(json ? JSON.stringify({ trimmed: trim, partitions }) : text);
}
