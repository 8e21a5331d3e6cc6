/** Makes the entries of commands that an older release stored without them. */
import type { Checkpoint, LogRecord } from '@paceline/runtime';
import { OlderRing } from './older-ring.ts';
import { savesAt } from './older-saves.ts';

/** `commands` are those after the checkpoint, or from the start with none. It stops once `count` in all have run. */
export async function* olderEntries(
  commands: AsyncIterable<readonly LogRecord[]>,
  place: { partition: number; partitions: number },
  origin: Checkpoint | undefined,
  count = Infinity,
): AsyncGenerator<LogRecord[]> {
  const ring = new OlderRing(place, savesAt(origin));
  for await (const decided of ring.run(commands)) {
    const frames = ring.encode(decided.slice(0, count - ring.link.sequence));
    // They have no place in any log.
    if (frames.length > 0) yield frames.map(({ value }) => ({ offset: -1, timestamp: null, value }));
    if (ring.link.sequence >= count) return;
  }
}
