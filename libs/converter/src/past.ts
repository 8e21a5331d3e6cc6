/** Gives a converted data folder back its past entries, which release 0.2.0 deleted once they were in the audit. */
import { rmSync } from 'node:fs';
import {
  decodeState,
  EntriesFileWriter,
  firstLabelOf,
  type Log,
  openingOf,
  originOf,
  readEntriesFile,
  recordsIn,
} from '@paceline/runtime';
import { linkAfter, postingFrames } from '@paceline/schemas';
import { olderEntries } from './entries.ts';

/**
 * False if the commands no longer give what the books were built from, as when the time zone data has changed since.
 * The entries then begin where they did. `aside` is a path for a file of its own.
 */
export async function restorePast(log: Log, partition: number, aside: string): Promise<boolean> {
  const origin = await originOf(log, partition, { earliest: true });
  const { label } = await firstLabelOf(log, 'entries', partition, postingFrames);
  const { record } = decodeState((await openingOf(log, partition, 0))!.parts.ledger!, 'checkpoints');
  if ((label?.follows.sequence ?? record.sequence) <= (origin?.sequence ?? 0)) return true;
  const range = { start: origin ? origin.offset + 1 : 0, end: (await log.range('commands', partition)).end };
  const commands = recordsIn(log, 'commands', partition, range);
  rmSync(aside, { force: true });
  try {
    const writer = new EntriesFileWriter(aside);
    let last: Buffer | undefined;
    for await (const records of olderEntries(
      commands,
      { partition, partitions: log.partitions },
      origin,
      record.sequence,
    )) {
      writer.write(records.map((each) => ({ partition, ...each })));
      last = records.at(-1)!.value;
    }
    writer.close();
    if (!last || linkAfter(last, postingFrames.labelOf(last)).checksum !== record.checksum) return false;
    // They follow the entries that were kept, as repeats, until those are deleted.
    const { end } = await log.range('entries', partition);
    for await (const records of readEntriesFile(aside))
      await log.append(
        'entries',
        partition,
        records.map(({ value }) => ({ key: null, value })),
      );
    await log.trim('entries', partition, end);
    return true;
  } finally {
    rmSync(aside, { force: true });
  }
}
