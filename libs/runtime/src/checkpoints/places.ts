/** Finds places in a log's past. It needs no running service. */
import { InputError } from '@paceline/messages';
import { linkAfter, postingFrames } from '@paceline/schemas';
import { InputLostError, type ReadOnlyLog } from '../log.ts';
import { firstRecordOf, lookThrough } from '../reading.ts';
import type { Cursor } from '../receiver.ts';
import { type Checkpoint, isComplete, latestCheckpoint, type Marker, readCheckpoints } from './store.ts';

export interface Span {
  /** Begins as early as the log allows, instead of at the latest checkpoint. */
  earliest?: boolean | undefined;
  /** Begins after this many commands, if there is a checkpoint there. */
  preferred?: number | undefined;
  /** How many commands it ends after. The default is all that there are. */
  count?: number | undefined;
  /** How many commands came before the first whose entries can be had. */
  lacking?: number;
}

/** The checkpoint from which a partition's history can be read. Undefined for offset 0. */
export async function originOf(
  log: ReadOnlyLog,
  partition: number,
  { earliest, preferred, count = Infinity, lacking = 0 }: Span,
): Promise<Checkpoint | undefined> {
  const { start } = await log.range('commands', partition);
  const isWhole = start === 0 && lacking === 0;
  const suits = ({ sequence, offset }: Marker): boolean =>
    offset + 1 >= start && sequence >= lacking && sequence <= count;
  let found = preferred
    ? await latestCheckpoint(log, partition, (marker) => suits(marker) && marker.sequence === preferred)
    : undefined;
  if (!earliest) found ??= await latestCheckpoint(log, partition, suits);
  else if (!isWhole) found ??= (await readCheckpoints(log, partition)).begun.filter(isComplete).find(suits);
  if (found || isWhole) return found;
  const gone =
    start > 0
      ? `commands of partition ${partition} before offset ${start}`
      : `first ${lacking} entries of partition ${partition}`;
  const lack =
    count < Infinity ? 'the audit ends before every checkpoint that is kept' : 'no checkpoint is kept after them';
  throw new InputError(`the ${gone} are deleted, and ${lack}; an archive that has them would do`);
}

/**
 * Where to read the entries that follow some commands. The offset that was saved with them may be another log's, since
 * an audit can be rebuilt and a topic made again. It is used if the record before it has no later command. Otherwise
 * reading begins at the first record that is kept, and the reader drops the repeats.
 */
export function entriesAfter(
  log: ReadOnlyLog,
  partition: number,
  { sequence, offset }: Pick<Cursor, 'sequence' | 'offset'>,
): Promise<number> {
  return lookThrough(log, 'entries', partition, async ({ start, end }) => {
    if (offset === start || offset > end) return start;
    const record = await firstRecordOf(log, 'entries', partition, { start: Math.max(start, offset - 1), end });
    if (!record) return start;
    const label = postingFrames.labelOf(record.value);
    if (offset > start) return linkAfter(record.value, label).sequence <= sequence ? offset : start;
    if (label.follows.sequence <= sequence) return start;
    throw new InputLostError('entries', partition, offset, { start, end });
  });
}
