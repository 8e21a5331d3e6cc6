/** The shell around a service's pipeline: assignment, and where its state is restored from and saved to. */
import type { FrameCodec } from '@paceline/schemas';
import {
  concatWith,
  defer,
  EMPTY,
  from,
  map,
  merge,
  type Observable,
  startWith,
  switchMap,
  takeUntil,
  takeWhile,
} from 'rxjs';
import { latestCheckpoint, partNotStored, writePart } from './checkpoints/store.ts';
import type { Log, RingService, Topic } from './log.ts';
import { decodeState, encodeState, type Migrations, type Snapshot } from './saved-state.ts';
import {
  type PartitionRun,
  type Published,
  type SnapshotPolicy,
  type Store,
  USUAL_POLICY,
  withSnapshots,
} from './saving.ts';
import { Slicer, type Slicing } from './slicer.ts';
import { SnapshotStore } from './snapshot-store.ts';
import { firstFrameOf } from './stretch.ts';

export interface ServiceOptions {
  /** `false` suits a log that does not outlive the process. */
  snapshots?: Partial<SnapshotPolicy> | false;
  /** Once this resolves, each partition ends on a last snapshot, so that its successor redoes nothing. */
  stop?: Promise<unknown>;
  slicing?: Slicing;
  /** Hears that a snapshot is stored. No restore will read the service's inner input before that offset. */
  onSnapshot?(service: RingService, partition: number, inputOffset: number): void;
  warn?(message: string): void;
}

/** What a running service tells its subscriber. `step` is the live state of a partition, to be read only. */
export type Activity<Step, Event> =
  | { type: 'assigned'; partitions: readonly number[] }
  | { type: 'restored'; partition: number; step: Step }
  | Published<Event>;

/** The topic that each service reads from another. */
export const INNER_INPUT = {
  primal: 'prices',
  ledger: 'proposals',
  dual: 'entries',
  audit: 'entries',
} as const satisfies Record<string, Topic>;

/** What the shell must know of a service. */
export interface Definition<Saved extends Snapshot> {
  service: RingService;
  migrations: Migrations<Saved['state']>;
  /** What its inner input holds. */
  input: FrameCodec<unknown>;
  /** The same state, reading its inner input from another offset. It drops the repeats that it meets there. */
  readingFrom(saved: Saved, offset: number): Saved;
}

/** From the furthest snapshot, or else from the latest checkpoint. A checkpoint's state is also saved as a snapshot. */
async function restore<Saved extends Snapshot>(
  log: Log,
  { service, migrations, input, readingFrom }: Definition<Saved>,
  partition: number,
  store: SnapshotStore,
): Promise<Saved | undefined> {
  const snapshot = await store.findFurthest();
  if (snapshot) return decodeState<Saved>(snapshot, migrations, store.topic);
  const latest = await latestCheckpoint(log, partition);
  if (!latest) return undefined;
  // The input may have been made again, with other offsets. The others then began where it does, even if they have
  // completed a later checkpoint since.
  const first = await firstFrameOf(log, INNER_INPUT[service], partition, input);
  const begun =
    first.sequence && (await latestCheckpoint(log, partition, ({ sequence }) => sequence === first.sequence));
  return readingFrom(decodeState<Saved>((begun || latest).parts[service], migrations, 'checkpoints'), first.offset);
}

/** Runs a service while subscribed. Each assignment restores its partitions afresh, and any fault is an error. */
export function serve<Step, Event, Saved extends Snapshot>(
  log: Log,
  definition: Definition<Saved>,
  { snapshots = {}, stop, slicing, onSnapshot, warn }: ServiceOptions,
  resume: (partition: number, saved: Saved | undefined, slicer: Slicer) => PartitionRun<Step, Event, Saved>,
): Observable<Activity<Step, Event>> {
  const { service, migrations } = definition;
  const stop$ = stop ? from(stop) : EMPTY;
  const policy = { ...USUAL_POLICY, ...snapshots };
  const runPartition = (partition: number): Observable<Activity<Step, Event>> => {
    const store = new SnapshotStore(log, service, partition, policy.chunkBytes);
    return defer(() => restore(log, definition, partition, store)).pipe(
      switchMap((saved) => {
        const slicer = new Slicer(slicing);
        const run = resume(partition, saved, slicer);
        const save: Store = async (progress, marker) => {
          const bytes = encodeState(run.save(), migrations);
          await store.write(progress, bytes);
          onSnapshot?.(service, partition, progress.inputOffset);
          // The part comes second, so that no restore reads what a complete checkpoint lets be deleted.
          // Without it this checkpoint stays incomplete, which is no reason to stop deciding.
          if (marker) {
            await writePart(log, partition, { ...progress, service, marker, bytes }, policy.chunkBytes).catch(
              (error: unknown) => warn?.(partNotStored(partition, error)),
            );
          }
          return bytes.length;
        };
        // The pipeline is subscribed first, so that its readers are open by the time anybody hears of the restore.
        return merge(
          snapshots ? withSnapshots(run, save, policy, slicer, stop$) : run.pipeline.pipe(takeUntil(stop$)),
          [{ type: 'restored', partition, step: run.step } as const],
        );
      }),
    );
  };
  // The group is left only once the last snapshots are written.
  const end$ = stop$.pipe(map(() => null));
  return log.assignments(service).pipe(
    switchMap((partitions) =>
      merge(...partitions.map(runPartition)).pipe(
        startWith({ type: 'assigned', partitions } as const),
        concatWith(end$),
      ),
    ),
    takeWhile((activity) => activity !== null),
  );
}
