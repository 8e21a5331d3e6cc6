/** Makes the audit of a stored history. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { History, Past } from '@paceline/history';
import { type Cursor, type LogRecord, type Reader, Receiver } from '@paceline/runtime';
import { type Envelope, type Posting, postingFrames } from '@paceline/schemas';
import { lastValueFrom } from 'rxjs';
import { beginFile, beginningAt } from '../checkpoints/begin.ts';
import { auditService } from '../pipeline.ts';
import type { Share } from '../store/shares.ts';

export interface Projecting {
  share?: Share | undefined;
  signal?: AbortSignal;
  /** Is shown the postings that count, some of one stretch at a time. It is told its engine where that is known. */
  see?(partition: number, envelopes: readonly Envelope<Posting>[], engine: string | undefined): Promise<void>;
}

/** The postings that count, up to the past's end, as frames that need no decoding. */
async function* framesOf(
  past: Past,
  partition: number,
  from: Cursor,
  { see, signal }: Projecting,
): AsyncGenerator<LogRecord[]> {
  const receiver = new Receiver(postingFrames, `entries partition ${partition}`, from);
  const { count = Infinity } = past;
  if (from.sequence >= count) return;
  for await (const records of past.entries()) {
    const frames: LogRecord[] = [];
    for (const record of records) {
      const follows = receiver.cursor;
      const envelopes = follows.sequence < count ? receiver.accept(record).slice(0, count - follows.sequence) : [];
      if (envelopes.length === 0) continue;
      const { stretch } = envelopes[0]!;
      await see?.(partition, envelopes, receiver.engines.get(stretch));
      frames.push({ ...record, decoded: { stretch, engine: null, follows, count: envelopes.length, envelopes } });
    }
    if (frames.length > 0) yield frames;
    if (receiver.cursor.sequence >= count) return;
    // The audit commits on a timer, and signals are heard only between turns.
    await nextTurn();
    signal?.throwIfAborted();
  }
}

/** Writes to a new file. */
export async function project(history: History, db: string, projecting: Projecting = {}): Promise<void> {
  const { share } = projecting;
  const places = await beginFile(db, history.length, share, (partition) => beginningAt(history[partition]?.origin));
  function read(_: unknown, partition: number): Reader {
    const past = history[partition];
    const frames = past && framesOf(past, partition, places.get(partition)!, projecting);
    return {
      next: async () => ((await frames?.next())?.value as LogRecord[] | undefined) ?? [],
      close: () => void frames?.return(undefined),
    };
  }
  await lastValueFrom(auditService({ partitions: history.length, read }, { db, share }));
}
