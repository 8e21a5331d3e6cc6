/** The history in a log: on Kafka, in a data folder or in an archive. It ends where the log does when it is asked for. */
import { loadConverter, type Witness } from '@paceline/converter';
import type { ShowProgress } from '@paceline/messages';
import {
  entriesAfter,
  FIRST_FORMAT,
  firstLabelOf,
  type LogRecord,
  openingOf,
  originOf,
  type ReadOnlyLog,
  recordsIn,
} from '@paceline/runtime';
import { type ChainLink, postingFrames } from '@paceline/schemas';
import type { Audited, History, Past, Records } from './history.ts';

export interface LogReading {
  /** Begins as early as the log allows, instead of at the latest checkpoint. */
  earliest?: boolean | undefined;
  /** By partition, how many commands to end after. One with 0 is not read at all. */
  counts?: readonly number[] | undefined;
  audited?: Audited | undefined;
  progress?: ShowProgress;
}

/** How many of the first commands have lost their entries. It is 0 if the converter can make all of those again. */
async function lackingIn(log: ReadOnlyLog, partition: number, first: ChainLink | undefined): Promise<number> {
  if (log.isOlder) return 0;
  // A trim keeps its checkpoint's command, so it may have deleted every entry and no command.
  const lacking = first?.sequence ?? Math.min(1, (await log.range('entries', partition)).start);
  const convertedAt = (await openingOf(log, partition, 0))?.sequence ?? -1;
  return lacking <= convertedAt ? 0 : lacking;
}

/** Makes the entries that an older release did not keep: all of them, or those before the `first` that is stored. */
async function* converted(
  log: ReadOnlyLog,
  partition: number,
  { commands, origin }: Pick<Past, 'commands' | 'origin'>,
  first: ChainLink | undefined,
  audited: Witness | undefined,
): AsyncGenerator<LogRecord[]> {
  const { olderEntries, witnessesIn } = await loadConverter();
  const own = first ? [{ ...first, name: 'the log' }] : await witnessesIn(log, partition);
  const witnesses = audited ? [...own, audited] : own;
  yield* olderEntries(commands(), { partition, partitions: log.partitions }, origin, {
    count: first?.sequence,
    witnesses,
  });
}

async function pastOf(log: ReadOnlyLog, partition: number, reading: LogReading): Promise<Past> {
  const { earliest, counts, audited, progress } = reading;
  const count = counts?.[partition];
  // The end of the entries is asked for first, so that the commands reach as far.
  const { end } = await log.range('entries', partition);
  const ends = await log.range('commands', partition);
  const first = log.isOlder ? undefined : (await firstLabelOf(log, 'entries', partition, postingFrames)).label?.follows;
  const origin = await originOf(log, partition, { earliest, count, lacking: await lackingIn(log, partition, first) });
  const commands = (): Records =>
    recordsIn(log, 'commands', partition, { ...ends, start: origin ? origin.offset + 1 : 0 });

  async function* entries(): Records {
    const isOlderStart = (origin?.parts.ledger.format ?? 1) < FIRST_FORMAT;
    const lacksFirst = log.isOlder || (isOlderStart && first !== undefined && first.sequence > (origin?.sequence ?? 0));
    if (lacksFirst) yield* converted(log, partition, { commands, origin }, first, audited?.[partition]);
    if (log.isOlder) return;
    const saved = origin && !lacksFirst && { sequence: origin.sequence, offset: origin.parts.audit.inputOffset };
    const start = saved ? await entriesAfter(log, partition, saved) : (await log.range('entries', partition)).start;
    for await (const records of recordsIn(log, 'entries', partition, { start, end })) {
      progress?.((records.at(-1)!.offset + 1 - start) / (end - start), `reading the entries of partition ${partition}`);
      yield records;
    }
  }
  return { origin, count, entries, commands, opening: (stretch) => openingOf(log, partition, stretch) };
}

export async function historyOfLog(log: ReadOnlyLog, reading: LogReading = {}): Promise<History> {
  const history: (Past | undefined)[] = [];
  for (let partition = 0; partition < log.partitions; partition++)
    history.push(reading.counts?.[partition] === 0 ? undefined : await pastOf(log, partition, reading));
  return history;
}
