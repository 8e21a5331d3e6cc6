/** Reads what a log already holds. */
import type { FrameCodec, Label } from '@paceline/schemas';
import { InputLostError, type LogRecord, type ReadOnlyLog, type Topic } from './log.ts';

/** The records of a partition from one offset up to another, which it must have reached. */
export async function* recordsIn(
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

export async function firstRecordOf(...place: Parameters<typeof recordsIn>): Promise<LogRecord | undefined> {
  for await (const [first] of recordsIn(...place)) return first;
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

/** Where a topic between services now begins, and the label of the frame there, if there is one. */
export function firstLabelOf(
  log: ReadOnlyLog,
  topic: Topic,
  partition: number,
  frames: FrameCodec<unknown>,
): Promise<{ offset: number; label: Label | undefined }> {
  return lookThrough(log, topic, partition, async (range) => {
    const first = await firstRecordOf(log, topic, partition, range);
    return { offset: range.start, label: first && frames.labelOf(first.value) };
  });
}
