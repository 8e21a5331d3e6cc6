/** Reads what a log already holds. */
import type { FrameCodec } from '@paceline/schemas';
import { InputLostError, type LogRecord, type ReadOnlyLog, type Topic } from './log.ts';

/** The records of a partition from one offset up to another, which it must have reached. */
export async function* stretchOf(
  log: ReadOnlyLog,
  topic: Topic,
  partition: number,
  { start, end }: { start: number; end: number },
): AsyncGenerator<LogRecord[]> {
  if (start >= end) return;
  const reader = log.read(topic, partition, start, end);
  try {
    for (let next = start; next < end;) {
      const records = (await reader.next()).filter(({ offset }) => offset < end);
      if (records.length === 0) return;
      next = records.at(-1)!.offset + 1;
      yield records;
    }
  } finally {
    reader.close();
  }
}

export async function firstRecordOf(...stretch: Parameters<typeof stretchOf>): Promise<LogRecord | undefined> {
  for await (const [first] of stretchOf(...stretch)) return first;
  return undefined;
}

/** Looks through what a partition holds, and begins again if its start is deleted meanwhile. */
export async function lookThrough<Found>(
  log: ReadOnlyLog,
  topic: Topic,
  partition: number,
  look: (range: { start: number; end: number }) => Promise<Found>,
): Promise<Found> {
  for (;;) {
    const range = await log.range(topic, partition);
    try {
      return await look(range);
    } catch (error) {
      if (!(error instanceof InputLostError && (await log.range(topic, partition)).start > range.start)) throw error;
    }
  }
}

/** The first frame that a topic between services still holds: its offset, and how many commands came before it, if there is one. */
export function firstFrameOf(
  log: ReadOnlyLog,
  topic: Topic,
  partition: number,
  frames: FrameCodec<unknown>,
): Promise<{ offset: number; sequence: number | null }> {
  return lookThrough(log, topic, partition, async (range) => {
    const first = await firstRecordOf(log, topic, partition, range);
    return { offset: range.start, sequence: first ? frames.decode(first.value).follows.sequence : null };
  });
}
