/** Turns commands into records of the commands topic. */
import { partitionOf } from '@paceline/hashing';
import { type Command, commandCodec } from '@paceline/schemas';
import type { StampedRecord } from './embedded-partition.ts';
import type { NewRecord } from './log.ts';

/** A command's own time stands in for the broker's, so that a rerun of recorded commands sees the same clock. */
export function stampedRecordOf(command: Command): StampedRecord & { timestamp: number | null } {
  const key = command.type === 'upgrade' || command.type === 'checkpoint' ? null : command.campaign;
  return { key, value: commandCodec.encode(command), timestamp: command.time };
}

/** The records of each partition, in order. One with no key is for every partition. */
export function route<Keyed extends NewRecord>(records: readonly Keyed[], partitions: number): (readonly Keyed[])[] {
  if (partitions === 1) return [records];
  const routed = Array.from({ length: partitions }, (): Keyed[] => []);
  for (const record of records) {
    if (record.key === null) for (const some of routed) some.push(record);
    else routed[partitionOf(record.key, partitions)]!.push(record);
  }
  return routed;
}
