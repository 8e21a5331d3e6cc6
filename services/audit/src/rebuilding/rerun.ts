/** Makes the audit of recorded commands, by running them through the steps again. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  dualFormat1,
  ledgerFormat1,
  Loop,
  primalFormat1,
  type SavedDual,
  type SavedLedger,
  type SavedPrimal,
} from '@paceline/engine';
import {
  type Checkpoint,
  decodeState,
  EmbeddedLog,
  type History,
  type Log,
  route,
  Sender,
  type Snapshot,
  stampedRecordOf,
} from '@paceline/runtime';
import { type ChainLink, type Command, type Posting, postingFrames } from '@paceline/schemas';
import { beginFile } from '../checkpoints/begin.ts';
import { auditService } from '../pipeline.ts';
import type { Share } from '../store/shares.ts';

/** The commands topic as the primal saw it: each record's own bytes, partition and append time. */
export interface Recording {
  partitions: number;
  /** The batches of any other partition are passed over. */
  share?: Share;
  origins?: History['origins'];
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

type Saved<State> = Snapshot & { state: State; output: ChainLink };

/** The steps of one partition, and the sender of their entries. */
function laneOf(log: Log, partition: number, origin: Checkpoint | undefined): { loop: Loop; entries: Sender<Posting> } {
  const [place, to] = [{ partition, partitions: log.partitions }, { log, topic: 'entries', partition } as const];
  if (!origin) return { loop: new Loop({ place }), entries: new Sender(postingFrames, to) };
  const { parts } = origin;
  const primal = decodeState<Saved<SavedPrimal>>(parts.primal, { 1: primalFormat1 }, 'a checkpoint');
  const ledger = decodeState<Saved<SavedLedger>>(parts.ledger, { 1: ledgerFormat1 }, 'a checkpoint');
  const dual = decodeState<Saved<SavedDual>>(parts.dual, { 1: dualFormat1 }, 'a checkpoint');
  const saved = { primal: primal.state, ledger: ledger.state, dual: dual.state };
  return { loop: new Loop({ place, saved }), entries: new Sender(postingFrames, to, ledger.output) };
}

/** Writes to a new file. */
export async function rerun({ partitions, share, origins = [], batches }: Recording, db: string): Promise<void> {
  const log = new EmbeddedLog({ partitions });
  const lanes = Array.from({ length: partitions }, (_, partition) => laneOf(log, partition, origins[partition]));
  await beginFile(
    db,
    partitions,
    share,
    (partition) => origins[partition] && { bytes: origins[partition].parts.audit.bytes(), offset: 0 },
  );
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
