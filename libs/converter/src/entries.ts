/** Makes the entries of commands that an older release stored without them. */
import { InputError } from '@paceline/messages';
import type { Checkpoint, LogRecord, NewRecord } from '@paceline/runtime';
import { OlderRing } from './older-ring.ts';
import { savesAt } from './older-saves.ts';
import type { Witness } from './witnesses.ts';

export interface Remaking {
  /** It stops once this many commands in all have run. */
  count?: number | undefined;
  /** It throws instead of giving entries that one of these contradicts. Of two at one place, the first counts. */
  witnesses?: readonly Witness[];
}

function contradicted(partition: number, { sequence, name, remedy }: Witness): InputError {
  return new InputError(
    `the first ${sequence} commands of partition ${partition} are stored without their entries, and no longer give those that ` +
      `${name} has a checksum of. Time zone data may differ: use the version of Node that decided them. ` +
      `Otherwise one of the two was changed, or is of another run${remedy ? `: ${remedy}` : ''}`,
  );
}

/** `commands` are those after the checkpoint, or from the start with none. */
export async function* olderEntries(
  commands: AsyncIterable<readonly LogRecord[]>,
  place: { partition: number; partitions: number },
  origin: Checkpoint | undefined,
  { count = Infinity, witnesses = [] }: Remaking = {},
): AsyncGenerator<LogRecord[]> {
  const ring = new OlderRing(place, savesAt(origin));
  const { link } = ring;
  const bySequence = new Map(witnesses.toReversed().map((witness) => [witness.sequence, witness]));
  const stops = [...bySequence.keys()].filter((sequence) => sequence > link.sequence).sort((a, b) => b - a);
  for await (const decided of ring.run(commands)) {
    const frames: NewRecord[] = [];
    while (decided.length > 0 && link.sequence < count) {
      frames.push(...ring.encode(decided.splice(0, Math.min(count, stops.at(-1) ?? count) - link.sequence)));
      const witness = link.sequence === stops.at(-1) ? bySequence.get(stops.pop()!) : undefined;
      if (witness && witness.checksum !== link.checksum) throw contradicted(place.partition, witness);
    }
    // They have no place in any log.
    if (frames.length > 0) yield frames.map(({ value }) => ({ offset: -1, timestamp: null, value }));
    if (link.sequence >= count) return;
  }
}
