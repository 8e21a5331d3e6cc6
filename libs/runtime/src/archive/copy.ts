/** Brings an archive up to date with a log. */
import { InputError, type ShowProgress } from '@paceline/messages';
import { postingFrames } from '@paceline/schemas';
import { originOf } from '../checkpoints/places.ts';
import { type Begun, NO_PARTS, readCheckpoints } from '../checkpoints/store.ts';
import type { LogRecord, ReadOnlyLog } from '../log.ts';
import { firstRecordOf, recordsIn } from '../reading.ts';
import type { Archive } from './archive.ts';

export interface Archived {
  partition: number;
  /** The offsets that the archive now has: from the first, and before the second. */
  start: number;
  end: number;
  /** How many commands this copy added. */
  added: number;
  /** The commands before this offset are there with their entries. */
  wholeBefore: number;
}

type Kept = 'commands' | 'entries';

/** An offset that a transaction marker took has no record. */
function isSame(a: LogRecord | undefined, b: LogRecord | undefined): boolean {
  return a && b ? a.timestamp === b.timestamp && a.value.equals(b.value) : a === b;
}

/** The log must go on from where the archive ends. Their last common record, if there is one, shows that it is the same log. */
async function checkFollows(log: ReadOnlyLog, archive: Archive, topic: Kept, partition: number): Promise<void> {
  const [{ end: next }, { start, end }] = [await archive.range(topic, partition), await log.range(topic, partition)];
  const remedy = 'keep it as it is, and name a new folder';
  if (next === 0 || next === start) return;
  if (next < start) {
    const lost = `${topic} ${next} to ${start - 1} of partition ${partition} were deleted before ${archive.folder} had them`;
    throw new InputError(`${lost}; ${remedy}`);
  }
  const lastOf = (each: ReadOnlyLog): Promise<LogRecord | undefined> =>
    firstRecordOf(each, topic, partition, { start: next - 1, end: next });
  if (next <= end && isSame(await lastOf(archive), await lastOf(log))) return;
  throw new InputError(
    `${archive.folder} has other ${topic} than partition ${partition} does, so it is another log's; ${remedy}`,
  );
}

/** Copies the parts of some checkpoints or openings, as far as the archive lacks them. */
async function copyParts(
  log: ReadOnlyLog,
  archive: Archive,
  partition: number,
  wanted: readonly Begun[],
): Promise<void> {
  const parts = wanted.flatMap((each) => Object.values(each.parts)).sort((a, b) => a.start - b.start);
  for (const { start, end } of parts) {
    const range = { start: Math.max(start, (await archive.range('checkpoints', partition)).end), end };
    await archive.add('checkpoints', partition, range, recordsIn(log, 'checkpoints', partition, range));
  }
}

/**
 * Gives the offset of the first command to copy. A new archive of a log whose start is gone begins with the earliest
 * checkpoint. Each opening is kept, so that its stretch can be run again.
 */
async function copyBeginnings(log: ReadOnlyLog, archive: Archive, partition: number): Promise<number> {
  const { end } = await archive.range('commands', partition);
  const origin = end > 0 ? undefined : await originOf(log, partition, { earliest: true });
  const openings = (await readCheckpoints(log, partition, NO_PARTS)).begun.filter(({ time }) => time === null);
  await copyParts(log, archive, partition, origin ? [origin, ...openings] : openings);
  return origin?.offset ?? end;
}

/** Gives the offset after the last command that it has seen entries for. */
async function copyEntries(log: ReadOnlyLog, archive: Archive, partition: number): Promise<number> {
  const { start, end } = await log.range('entries', partition);
  const range = { start: (await archive.range('entries', partition)).end || start, end };
  await archive.add('entries', partition, range, recordsIn(log, 'entries', partition, range));
  // The last record may be a mark, which has no posting.
  for await (const [record] of lastFirst(log, partition, start, end)) {
    const last = postingFrames.decode(record!.value).envelopes.at(-1);
    if (last) return last.offset + 1;
  }
  return 0;
}

async function* lastFirst(
  log: ReadOnlyLog,
  partition: number,
  start: number,
  end: number,
): AsyncGenerator<LogRecord[]> {
  for (; end > start; end--) yield* recordsIn(log, 'entries', partition, { start: end - 1, end });
}

export async function copyToArchive(log: ReadOnlyLog, archive: Archive, progress?: ShowProgress): Promise<Archived[]> {
  const partitions = Array.from({ length: log.partitions }, (_, partition) => partition);
  const topics: Kept[] = log.isOlder ? ['commands'] : ['commands', 'entries'];
  for (const partition of partitions) for (const topic of topics) await checkFollows(log, archive, topic, partition);
  // Entries come first, so that the archive has the command of each.
  const recorded = partitions.map(() => Infinity);
  if (!log.isOlder) {
    for (const partition of partitions) recorded[partition] = await copyEntries(log, archive, partition);
    archive.holdEntries();
  }
  const copied: Archived[] = [];
  for (const partition of partitions) {
    const start = await copyBeginnings(log, archive, partition);
    const range = { start, end: (await log.range('commands', partition)).end };
    let added = 0;
    const counted = async function* (): AsyncGenerator<LogRecord[]> {
      for await (const records of recordsIn(log, 'commands', partition, range)) {
        added += records.length;
        progress?.((partition + added / (range.end - start)) / log.partitions, 'copying commands');
        yield records;
      }
    };
    await archive.add('commands', partition, range, counted());
    const has = await archive.range('commands', partition);
    copied.push({ partition, ...has, added, wholeBefore: Math.min(has.end, recorded[partition]!) });
  }
  return copied;
}
