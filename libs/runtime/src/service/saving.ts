/** When a running partition saves its state: as snapshots now and then, and at each checkpoint. */
import {
  catchError,
  concatWith,
  defer,
  EMPTY,
  exhaustMap,
  filter,
  ignoreElements,
  interval,
  merge,
  mergeMap,
  mergeWith,
  type Observable,
  share,
  startWith,
  switchMap,
  takeUntil,
  tap,
} from 'rxjs';
import type { Marker } from '../checkpoints/store.ts';
import { InputLostError, InputRewrittenError } from '../log.ts';
import type { Published } from '../sender.ts';
import type { Slicer } from '../slicer.ts';
import type { Saved } from './saved-state.ts';
import type { Storing } from './snapshot-store.ts';

export interface SnapshotPolicy extends Storing {
  /** A snapshot follows this many commands at least. */
  commands: number;
  /** It waits for a command for each this many bytes of the last change, so that its cost follows traffic. */
  bytesPerCommand: number;
  /** Stepping for this long counts as that many commands, so that a crash does not undo much slow work. */
  workMs: number;
  /** A partition that has read anything since its last snapshot writes one after this long. */
  ageMs: number;
}

export const USUAL_POLICY: SnapshotPolicy = { commands: 20_000, bytesPerCommand: 100, workMs: 5_000, ageMs: 300_000 };

/**
 * Bytes of pages count for this much, since they are only copied. New rows cost the same however long a snapshot waits,
 * so a command's rows must count for less than `bytesPerCommand`, or each wait would be longer than the last.
 */
const PAGE_WEIGHT = 0.1;

/** One partition of a service, restored and ready to run. */
export interface PartitionRun<Step, Event, State> {
  step: Step;
  pipeline: Observable<Published<Event>>;
  /** How many commands have been stepped, published or not. */
  sequence(): number;
  /**
   * Where it stands in the topic that another service writes. That moves with no new command too, as repeats are
   * dropped and prices absorbed. A snapshot that missed it would point at deleted records after a quiet week.
   */
  inputOffset(): number;
  /** Emits while the state is exactly that after a checkpoint's command, with all its outputs acknowledged. */
  checkpoints$: Observable<Marker>;
  /** The state and the input offsets, as plain data. */
  save(): Saved<State>;
}

/** Captures the state at once, and stores it. Gives the size of the pages that changed, and of all that is not pages. */
export type Store = (marker?: Marker) => Promise<Record<'pageBytes' | 'otherBytes', number>>;

/** Writes snapshots beside a pipeline, only ever of state whose outputs are all acknowledged. */
export function withSnapshots<Event>(
  run: PartitionRun<unknown, Event, unknown>,
  store: Store,
  policy: SnapshotPolicy,
  slicer: Slicer,
  stop$: Observable<unknown>,
): Observable<Published<Event>> {
  let acknowledged = run.sequence();
  const progress = (): Record<'sequence' | 'inputOffset', number> => ({
    sequence: acknowledged,
    inputOffset: run.inputOffset(),
  });
  let last = { ...progress(), bytes: 0, atMs: performance.now(), workedMs: 0 };
  const hasMoved = (): boolean => acknowledged > last.sequence || run.inputOffset() > last.inputOffset;
  const isDue = (): boolean => {
    if (!hasMoved() || acknowledged !== run.sequence()) return false;
    const spacing = Math.max(1, last.bytes / policy.bytesPerCommand / policy.commands);
    return (
      acknowledged - last.sequence >= spacing * policy.commands ||
      slicer.workedMs - last.workedMs >= spacing * policy.workMs ||
      performance.now() - last.atMs >= policy.ageMs
    );
  };
  const write = async (marker?: Marker): Promise<void> => {
    const reached = { ...progress(), workedMs: slicer.workedMs };
    const { pageBytes, otherBytes } = await store(marker);
    last = { ...reached, bytes: PAGE_WEIGHT * pageBytes + otherBytes, atMs: performance.now() };
  };
  const published$ = run.pipeline.pipe(
    tap(() => (acknowledged = run.sequence())),
    share(),
  );
  const snapshots$ = merge(published$, interval(policy.ageMs / 4)).pipe(
    filter(isDue),
    exhaustMap(() => write()),
    mergeWith(run.checkpoints$.pipe(mergeMap((marker) => write(marker)))),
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
