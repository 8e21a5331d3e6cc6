/** Brings an archive up to date with a log. */
import { InputError, type ShowProgress } from '@paceline/messages';
import { originOf } from '../checkpoints/history.ts';
import type { LogRecord, ReadOnlyLog } from '../log.ts';
import { firstRecordOf, stretchOf } from '../stretch.ts';
import type { Archive } from './archive.ts';

export interface Archived {
  partition: number;
  /** The offsets that the archive now has: from the first, and before the second. */
  start: number;
  end: number;
  /** How many commands this copy added. */
  added: number;
}

/** An offset that a transaction marker took has no record. */
function isSame(a: LogRecord | undefined, b: LogRecord | undefined): boolean {
  return a && b ? a.timestamp === b.timestamp && a.value.equals(b.value) : a === b;
}

/** The log must go on from where the archive ends. Their last common record, if there is one, shows that it is the same log. */
async function checkFollows(log: ReadOnlyLog, archive: Archive, partition: number, next: number): Promise<void> {
  const { start, end } = await log.range('commands', partition);
  const remedy = 'keep it as it is, and name a new folder';
  if (next < start) {
    const lost = `commands ${next} to ${start - 1} of partition ${partition} were deleted before ${archive.folder} had them`;
    throw new InputError(`${lost}; ${remedy}`);
  }
  if (next === start) return;
  const last = { start: next - 1, end: next };
  const lastOf = (each: ReadOnlyLog): Promise<LogRecord | undefined> =>
    firstRecordOf(each, 'commands', partition, last);
  if (next <= end && isSame(await lastOf(archive), await lastOf(log))) return;
  throw new InputError(
    `${archive.folder} has other commands than partition ${partition} does, so it is another log's; ${remedy}`,
  );
}

/** A new archive of a log whose start is gone begins with the earliest checkpoint. Gives the offset that follows. */
async function begin(log: ReadOnlyLog, archive: Archive, partition: number): Promise<number> {
  const origin = await originOf(log, partition, { earliest: true });
  if (!origin) return 0;
  const parts = Object.values(origin.parts);
  const range = { start: Math.min(...parts.map(({ start }) => start)), end: Math.max(...parts.map(({ end }) => end)) };
  await archive.add('checkpoints', partition, range, stretchOf(log, 'checkpoints', partition, range));
  return origin.offset;
}

export async function copyToArchive(log: ReadOnlyLog, archive: Archive, progress?: ShowProgress): Promise<Archived[]> {
  const copied: Archived[] = [];
  for (let partition = 0; partition < log.partitions; partition++) {
    let { end: start } = await archive.range('commands', partition);
    if (start > 0) await checkFollows(log, archive, partition, start);
    else start = await begin(log, archive, partition);
    const range = { start, end: (await log.range('commands', partition)).end };
    let added = 0;
    const counted = async function* (): AsyncGenerator<LogRecord[]> {
      for await (const records of stretchOf(log, 'commands', partition, range)) {
        added += records.length;
        progress?.((partition + added / (range.end - start)) / log.partitions, 'copying commands');
        yield records;
      }
    };
    await archive.add('commands', partition, range, counted());
    copied.push({ partition, ...(await archive.range('commands', partition)), added });
  }
  return copied;
}
