/** A log's past, from the points at which it can be read. It needs no running service. */
import { InputError, type ShowProgress } from '@paceline/messages';
import { postingFrames } from '@paceline/schemas';
import { InputLostError, type LogRecord, type ReadOnlyLog, type Topic } from '../log.ts';
import type { Cursor } from '../receiver.ts';
import { firstRecordOf, lookThrough, stretchOf } from '../stretch.ts';
import { type Checkpoint, isComplete, latestCheckpoint, type Marker, readCheckpoints } from './store.ts';

export interface History {
  partitions: number;
  /** By partition, the checkpoint that its records follow. With none, they begin at its very start. */
  origins: readonly (Checkpoint | undefined)[];
  /** Each partition's come in order. */
  batches: AsyncIterable<{ partition: number; records: readonly LogRecord[] }>;
}

export interface Span {
  /** Begins as early as the log allows, instead of at the latest checkpoint. */
  earliest?: boolean | undefined;
  /** Begins after this many commands, if there is a checkpoint there. */
  preferred?: number | undefined;
  /** By partition, how many commands it ends after. The default is all that there are. */
  commands?: readonly number[] | undefined;
  progress?: ShowProgress;
}

/** Where to read a partition from, and how many records at most. */
interface Start {
  origin?: Checkpoint | undefined;
  offset: number;
  most: number;
}

/** The checkpoint from which the first `count` commands of a partition can be run again. Undefined for offset 0. */
export async function originOf(
  log: ReadOnlyLog,
  partition: number,
  { earliest, preferred }: Span,
  count = Infinity,
): Promise<Checkpoint | undefined> {
  const { start } = await log.range('commands', partition);
  const suits = ({ sequence, offset }: Marker): boolean => offset + 1 >= start && sequence <= count;
  let found = preferred
    ? await latestCheckpoint(log, partition, (marker) => suits(marker) && marker.sequence === preferred)
    : undefined;
  if (!earliest) found ??= await latestCheckpoint(log, partition, suits);
  else if (start > 0) found ??= (await readCheckpoints(log, partition)).begun.filter(isComplete).find(suits);
  if (found || start === 0) return found;
  const lack =
    count < Infinity ? 'the audit ends before every checkpoint that is kept' : 'no checkpoint is kept after them';
  throw new InputError(
    `the commands of partition ${partition} before offset ${start} are deleted, and ${lack}; an archive that has them would do`,
  );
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
    const { follows, envelopes } = postingFrames.decode(record.value);
    if (offset > start) return follows.sequence + envelopes.length <= sequence ? offset : start;
    if (follows.sequence <= sequence) return start;
    throw new InputLostError('entries', partition, offset, { start, end });
  });
}

/** Reads up to the present end, one partition after another. */
async function historyOf(
  log: ReadOnlyLog,
  topic: Topic,
  startOf: (partition: number) => Promise<Start>,
  progress?: ShowProgress,
): Promise<History> {
  const stretches: (Start & { end: number })[] = [];
  for (let partition = 0; partition < log.partitions; partition++)
    stretches.push({ ...(await startOf(partition)), end: (await log.range(topic, partition)).end });
  const total = stretches.reduce((sum, { offset, end, most }) => sum + Math.min(most, end - offset), 0);
  async function* batches(): History['batches'] {
    let read = 0;
    for (const [partition, { offset, end, most }] of stretches.entries()) {
      let left = most;
      for await (const batch of stretchOf(log, topic, partition, { start: offset, end: left > 0 ? end : 0 })) {
        const records = batch.slice(0, left);
        progress?.((read += records.length) / total, `reading ${topic}`);
        yield { partition, records };
        if ((left -= records.length) === 0) break;
      }
    }
  }
  return { partitions: log.partitions, origins: stretches.map(({ origin }) => origin), batches: batches() };
}

export function commandsOf(log: ReadOnlyLog, span: Span = {}): Promise<History> {
  const { commands, progress } = span;
  async function startOf(partition: number): Promise<Start> {
    const count = commands ? (commands[partition] ?? 0) : Infinity;
    const origin = count > 0 ? await originOf(log, partition, span, count) : undefined;
    return { origin, offset: origin ? origin.offset + 1 : 0, most: count - (origin?.sequence ?? 0) };
  }
  return historyOf(log, 'commands', startOf, progress);
}

/** After a checkpoint, they may begin with repeats. */
export function entriesOf(log: ReadOnlyLog, progress?: ShowProgress): Promise<History> {
  async function startOf(partition: number): Promise<Start> {
    const origin = await latestCheckpoint(log, partition);
    if (!origin) return { offset: 0, most: Infinity };
    const saved = { sequence: origin.sequence, offset: origin.parts.audit.inputOffset };
    return { origin, offset: await entriesAfter(log, partition, saved), most: Infinity };
  }
  return historyOf(log, 'entries', startOf, progress);
}
