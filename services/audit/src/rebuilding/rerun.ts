/** Makes the audit of recorded commands, by running them through the steps again. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Loop } from '@paceline/engine';
import { EmbeddedLog, route, Sender, stampedRecordOf } from '@paceline/runtime';
import { type Command, postingFrames } from '@paceline/schemas';
import { auditService } from '../pipeline.ts';
import type { Share } from '../store/shares.ts';

/** The commands topic as the primal saw it: each record's own bytes, partition and append time. */
export interface Recording {
  partitions: number;
  /** The batches of any other partition are passed over. */
  share?: Share;
  batches: AsyncIterable<{ partition: number; records: readonly { value: Buffer; timestamp: number | null }[] }>;
}

/** Commands as a replay would have put them on a log. */
export function recordingOf(commands: AsyncIterable<Command[]> | Iterable<Command[]>, partitions = 1): Recording {
  async function* batches(): Recording['batches'] {
    for await (const batch of commands) {
      yield* route(batch.map(stampedRecordOf), partitions).map((records, partition) => ({ partition, records }));
    }
  }
  return { partitions, batches: batches() };
}

/** Writes to a new file. */
export async function rerun({ partitions, share, batches }: Recording, db: string): Promise<void> {
  const log = new EmbeddedLog({ partitions });
  const lanes = Array.from({ length: partitions }, (_, partition) => ({
    loop: new Loop({ place: { partition, partitions } }),
    entries: new Sender(postingFrames, { log, topic: 'entries', partition }),
  }));
  let fault: Error | undefined;
  const auditing = auditService(log, { db, share }).subscribe({ error: (error: Error) => (fault = error) });
  try {
    for await (const { partition, records } of batches) {
      if (share && !share.taken.includes(partition)) continue;
      const { loop, entries } = lanes[partition]!;
      const postings = records.map(({ value, timestamp }) => {
        const offset = loop.primal.proposed;
        const { posting } = loop.feed(value, timestamp);
        return { offset, version: loop.primal.version, event: posting };
      });
      await entries.publish(postings);
      // The audit commits on a timer, and signals are heard only between turns.
      await nextTurn();
      if (fault) throw fault;
    }
    log.end('entries');
    await new Promise<void>((resolve) => auditing.add(resolve));
    if (fault) throw fault;
  } finally {
    auditing.unsubscribe();
  }
}
