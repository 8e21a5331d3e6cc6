/** The shell around a service's pipeline: assignment, restore, and when to write snapshots. */
import type { Outgoing, Version } from '@paceline/schemas';
import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  exhaustMap,
  filter,
  from,
  ignoreElements,
  interval,
  map,
  merge,
  mergeWith,
  type Observable,
  share,
  startWith,
  switchMap,
  takeUntil,
  takeWhile,
  tap,
} from 'rxjs';
import { InputLostError, InputRewrittenError, type Log, type RingService } from './log.ts';
import { Slicer, type Slicing } from './slicer.ts';
import { type Migrations, type Progress, type Snapshot, SnapshotStore } from './snapshot-store.ts';

export interface SnapshotPolicy {
  /** A snapshot follows this many commands at least. */
  commands: number;
  /** A large one waits for a command for each this many bytes of the last, so that its cost follows traffic. */
  bytesPerCommand: number;
  /** Stepping for this long counts as that many commands, so that a crash does not undo much slow work. */
  workMs: number;
  /** A partition that has read anything since its last snapshot writes one after this long. */
  ageMs: number;
  chunkBytes?: number;
}

export interface ServiceOptions {
  /** `false` suits a log that does not outlive the process. */
  snapshots?: Partial<SnapshotPolicy> | false;
  /** Once this resolves, each partition ends on a last snapshot, so that its successor redoes nothing. */
  stop?: Promise<unknown>;
  slicing?: Slicing;
  /** Hears that a snapshot is stored. No restore will read the service's inner input before that offset. */
  onSnapshot?(service: RingService, partition: number, inputOffset: number): void;
}

const USUAL_POLICY: SnapshotPolicy = { commands: 20_000, bytesPerCommand: 100, workMs: 5_000, ageMs: 300_000 };

export interface Published<Event> {
  type: 'published';
  partition: number;
  /** Acknowledged by the log. After a restore, they may be repeats. */
  outgoing: readonly Outgoing<Event>[];
}

/** What a running service tells its subscriber. `step` is the live state of a partition, to be read only. */
export type Activity<Step, Event> =
  | { type: 'assigned'; partitions: readonly number[] }
  | { type: 'restored'; partition: number; step: Step }
  | Published<Event>;

/** One partition of a service, restored and ready to run. */
export interface PartitionRun<Step, Event, Saved> {
  step: Step;
  pipeline: Observable<Published<Event>>;
  /** How many commands have been stepped, published or not. */
  sequence(): number;
  /** The partition's version after them. */
  version(): Version;
  /**
   * Where it stands in the topic that another service writes. That moves with no new command too, as repeats are
   * dropped and prices absorbed. A snapshot that missed it would point at deleted records after a quiet week.
   */
  inputOffset(): number;
  /** The state and the input offsets, as plain data. */
  save(): Saved;
}

/** Writes snapshots beside a pipeline, only ever of state whose outputs are all acknowledged. */
function withSnapshots<Event, Saved extends Snapshot>(
  run: PartitionRun<unknown, Event, Saved>,
  store: SnapshotStore<Saved>,
  policy: SnapshotPolicy,
  slicer: Slicer,
  stop$: Observable<unknown>,
  onStored: (inputOffset: number) => void,
): Observable<Published<Event>> {
  let acknowledged = run.sequence();
  const progress = (): Progress => ({ format: run.version(), sequence: acknowledged, inputOffset: run.inputOffset() });
  let last = { ...progress(), bytes: 0, atMs: performance.now(), workedMs: 0 };
  const hasMoved = (): boolean => acknowledged > last.sequence || run.inputOffset() > last.inputOffset;
  const isDue = (): boolean => {
    if (!hasMoved() || acknowledged !== run.sequence()) return false;
    const spacing = Math.max(1, last.bytes / policy.bytesPerCommand / policy.commands);
    return (
      // A snapshot of the new format is what keeps an older instance from taking the partition back.
      run.version() > last.format ||
      acknowledged - last.sequence >= spacing * policy.commands ||
      slicer.workedMs - last.workedMs >= spacing * policy.workMs ||
      performance.now() - last.atMs >= policy.ageMs
    );
  };
  const write = async (): Promise<void> => {
    const reached = { ...progress(), workedMs: slicer.workedMs };
    last = { ...reached, bytes: await store.write(reached, run.save()), atMs: performance.now() };
    onStored(reached.inputOffset);
  };
  const published$ = run.pipeline.pipe(
    tap(() => (acknowledged = run.sequence())),
    share(),
  );
  const snapshots$ = merge(published$, interval(policy.ageMs / 4)).pipe(
    filter(isDue),
    exhaustMap(write),
    ignoreElements(),
  );
  const stopped$ = stop$.pipe(
    switchMap(() => published$.pipe(startWith(null))),
    filter(() => acknowledged === run.sequence()),
  );
  const lastSnapshot$ = defer(() => (hasMoved() ? write() : EMPTY));
  /** From an older snapshot, a successor might start before the loss, and not see it. */
  const recordLoss = async (error: unknown): Promise<never> => {
    const isLoss = error instanceof InputLostError || error instanceof InputRewrittenError;
    // The loss is the fault to report, even if the snapshot cannot be written.
    if (isLoss && hasMoved() && acknowledged === run.sequence()) await write().catch(() => undefined);
    throw error;
  };
  return published$.pipe(
    mergeWith(snapshots$),
    takeUntil(stopped$),
    catchError(recordLoss),
    concatWith(lastSnapshot$.pipe(ignoreElements())),
  );
}

/** Runs a service while subscribed. Each assignment restores its partitions afresh, and any fault is an error. */
export function serve<Step, Event, Saved extends Snapshot>(
  log: Log,
  service: RingService,
  { snapshots = {}, stop, slicing, onSnapshot }: ServiceOptions,
  migrations: Migrations<Saved['state']>,
  resume: (partition: number, saved: Saved | undefined, slicer: Slicer) => PartitionRun<Step, Event, Saved>,
): Observable<Activity<Step, Event>> {
  const stop$ = stop ? from(stop) : EMPTY;
  const runPartition = (partition: number): Observable<Activity<Step, Event>> => {
    const policy = { ...USUAL_POLICY, ...snapshots };
    const store = new SnapshotStore<Saved>(log, service, partition, migrations, policy.chunkBytes);
    const onStored = (inputOffset: number): void => onSnapshot?.(service, partition, inputOffset);
    return defer(() => store.restore()).pipe(
      switchMap((saved) => {
        const slicer = new Slicer(slicing);
        const run = resume(partition, saved, slicer);
        // The pipeline is subscribed first, so that its readers are open by the time anybody hears of the restore.
        return merge(
          snapshots ? withSnapshots(run, store, policy, slicer, stop$, onStored) : run.pipeline.pipe(takeUntil(stop$)),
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
