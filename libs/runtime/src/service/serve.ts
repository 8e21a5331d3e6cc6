/** The shell around a service's pipeline: assignment, and where its state is restored from and saved to. */
import { LATEST_VERSION } from '@paceline/schemas';
import {
  concatWith,
  EMPTY,
  from,
  map,
  merge,
  Observable,
  of,
  retry,
  startWith,
  switchMap,
  takeUntil,
  takeWhile,
  throwError,
} from 'rxjs';
import { partNotStored, writePart } from '../checkpoints/store.ts';
import type { Log, RingService } from '../log.ts';
import { StretchEnded } from '../receiver.ts';
import type { Published } from '../sender.ts';
import { Slicer, type Slicing, USUAL_SLICING } from '../slicer.ts';
import { capture, Chain } from './chain.ts';
import { restore, type Restored } from './restore.ts';
import { type PartitionRun, type SnapshotPolicy, type Store, USUAL_POLICY, withSnapshots } from './saving.ts';
import type { Fold, Seat } from './seat.ts';
import { progressOf, SnapshotStore } from './snapshot-store.ts';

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

/**
 * What a running service tells its subscriber. `step` is the live state of a partition, to be read only, and
 * `sequence` gives how many of its commands are stepped.
 */
export type Activity<Step, Event> =
  | { type: 'assigned'; partitions: readonly number[] }
  | { type: 'restoring'; partition: number }
  | { type: 'restored'; partition: number; step: Step; sequence(): number }
  | Published<Event>;

export interface Definition<Step, Event, State> {
  service: RingService;
  engine: string;
  fold(partition: number, state: State | undefined): Fold<State>;
  resume(partition: number, restored: Restored<State>, slicer: Slicer): PartitionRun<Step, Event, State>;
}

function restoring<State>(seat: Seat<State>): Observable<Restored<State>> {
  return new Observable((subscriber) => {
    const abandoned = new AbortController();
    const subscription = from(restore(seat, abandoned.signal)).subscribe(subscriber);
    return () => {
      subscription.unsubscribe();
      abandoned.abort();
    };
  });
}

function storeOf(
  seat: Seat<unknown>,
  run: PartitionRun<unknown, unknown, unknown>,
  { onSnapshot }: ServiceOptions,
): Store {
  const { log, service, partition, store, chunkBytes, warn } = seat;
  return async (marker) => {
    const saved = run.save();
    const [progress, state] = [progressOf(saved), capture(saved)];
    const { inputOffset } = progress;
    // A whole one at each checkpoint keeps the chain's first link within any retention, even with no traffic.
    const pageBytes = await store.write(progress, state, marker !== undefined);
    onSnapshot?.(service, partition, inputOffset);
    // The part comes second, so that no restore reads what a complete checkpoint lets be deleted.
    // Without it this checkpoint stays incomplete, which is no reason to stop deciding.
    if (marker) {
      await writePart(
        log,
        partition,
        { service, marker, format: LATEST_VERSION, inputOffset, bytes: new Chain().add(state) },
        chunkBytes,
      ).catch((error: unknown) => warn(partNotStored(partition, error)));
    }
    return { pageBytes, otherBytes: state.rest.length };
  };
}

/** Runs a service while subscribed. Each assignment restores its partitions afresh, and any fault is an error. */
export function serve<Step, Event, State>(
  log: Log,
  options: ServiceOptions,
  { service, engine, fold, resume }: Definition<Step, Event, State>,
): Observable<Activity<Step, Event>> {
  const { snapshots = {}, stop, slicing = USUAL_SLICING, warn = (): void => undefined } = options;
  const stop$ = stop ? from(stop) : EMPTY;
  const policy = { ...USUAL_POLICY, ...snapshots };
  const { chunkBytes } = policy;
  const runPartition = (partition: number): Observable<Activity<Step, Event>> => {
    const store = new SnapshotStore(log, service, partition, policy);
    const seat: Seat<State> = {
      log,
      service,
      partition,
      engine,
      store,
      chunkBytes,
      warn,
      pause: slicing.pause,
      fold: (state) => fold(partition, state),
    };
    return restoring(seat).pipe(
      takeUntil(stop$),
      switchMap((restored) => {
        const slicer = new Slicer(slicing);
        const run = resume(partition, restored, slicer);
        // The pipeline is subscribed first, so that its readers are open by the time anybody hears of the restore.
        return merge(
          snapshots
            ? withSnapshots(run, storeOf(seat, run, options), policy, slicer, stop$)
            : run.pipeline.pipe(takeUntil(stop$)),
          [{ type: 'restored', partition, step: run.step, sequence: run.sequence } as const],
        );
      }),
      startWith({ type: 'restoring', partition } as const),
      // A ledger that was replaced must not take its partition back.
      retry({
        delay: (error) => (error instanceof StretchEnded && service !== 'ledger' ? of(true) : throwError(() => error)),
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
