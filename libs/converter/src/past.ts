/** Gives a data folder back its past entries, which release 0.2.0 deleted once they were in the audit. */
import { rmSync } from 'node:fs';
import {
  EntriesFileWriter,
  firstLabelOf,
  type Log,
  type LogRecord,
  originOf,
  readEntriesFile,
  type ReadOnlyLog,
  recordsIn,
} from '@paceline/runtime';
import { type ChainLink, linkAfter, postingFrames } from '@paceline/schemas';
import { olderEntries } from './entries.ts';

const endOf = ({ value }: LogRecord): ChainLink => linkAfter(value, postingFrames.labelOf(value));

/**
 * Writes the entries from before the first that is kept to the file `aside`, and nothing to the log. They are `changed`
 * if the commands no longer give them, as when the time zone data is not what it was. `count` is how many commands
 * come before the first that is kept.
 */
export async function remakePast(
  log: ReadOnlyLog,
  partition: number,
  aside: string,
): Promise<{ entries: 'kept' | 'remade' | 'changed'; count: number }> {
  const origin = await originOf(log, partition, { earliest: true });
  const first = (await firstLabelOf(log, 'entries', partition, postingFrames)).label?.follows;
  const count = first?.sequence ?? 0;
  if (!first || count <= (origin?.sequence ?? 0)) return { entries: 'kept', count };
  const range = { start: origin ? origin.offset + 1 : 0, end: (await log.range('commands', partition)).end };
  const commands = recordsIn(log, 'commands', partition, range);
  rmSync(aside, { force: true });
  const writer = new EntriesFileWriter(aside);
  let reached: ChainLink | undefined;
  for await (const records of olderEntries(commands, { partition, partitions: log.partitions }, origin, { count })) {
    writer.write(records.map((each) => ({ partition, ...each })));
    reached = endOf(records.at(-1)!);
  }
  writer.close();
  return { entries: reached?.checksum === first.checksum ? 'remade' : 'changed', count };
}

/** Puts what `remakePast` wrote before the entries of a converted log. All go at the end, as repeats until the trim. */
export async function restorePast(log: Log, partition: number, aside: string): Promise<void> {
  const kept = await log.range('entries', partition);
  let reached = 0;
  for (const batches of [readEntriesFile(aside), recordsIn(log, 'entries', partition, kept)]) {
    for await (const records of batches) {
      // A try that was killed has left repeats.
      const fresh = records.flatMap((record) => {
        const before = reached;
        reached = Math.max(reached, endOf(record).sequence);
        return reached > before ? [{ key: null, value: record.value }] : [];
      });
      if (fresh.length > 0) await log.append('entries', partition, fresh);
    }
  }
  await log.trim('entries', partition, kept.end);
}
