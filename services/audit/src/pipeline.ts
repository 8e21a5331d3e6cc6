/** The audit service: entries in, rows out. */
import { type Cursor, ENTRIES, Intake, type Log, type NewPart, pull, Slicer, type Slicing } from '@paceline/runtime';
import {
  concat,
  defer,
  EMPTY,
  endWith,
  exhaustMap,
  finalize,
  ignoreElements,
  interval,
  merge,
  Observable,
  takeUntil,
  tap,
} from 'rxjs';
import { partOf } from './checkpoints/carry.ts';
import { Projection } from './projection/projection.ts';
import { Solver } from './solving/solver.ts';
import { type Share, takenOf } from './store/shares.ts';

export interface AuditOptions {
  /** The database file, which is made if need be. No other service may write it. */
  db: string;
  share?: Share;
  /** The time between commits, unless they are slow. An entry shows in the views once it is committed. */
  commitMs?: number;
  slicing?: Slicing;
  /** Hears of each checkpoint while the file stands exactly there. The part is null if the ledger could not list its rounds. */
  onCheckpoint?: ((partition: number, part: NewPart | null) => void) | undefined;
  /** Runs beside the projection for as long as entries are read. */
  beside?(projection: Projection): Observable<never>;
}

/** A partition is in the database up to the cursor. Told once at the start, and then after each commit. */
export interface Audited extends Cursor {
  partition: number;
}

const COMMIT_MS = 200;

function consume(
  log: Pick<Log, 'read'>,
  projection: Projection,
  partition: number,
  { slicing, onCheckpoint }: AuditOptions,
): Observable<never> {
  const input = projection.cursorOf(partition);
  const entries = new Intake(ENTRIES, `entries partition ${partition}`, new Slicer(slicing), input);
  const parts$ = entries.checkpoints$.pipe(
    tap(({ event, ...marker }) => {
      if (!onCheckpoint) return;
      projection.commit();
      onCheckpoint(partition, partOf(projection.db, partition, marker, event, entries.cursor.offset));
    }),
    ignoreElements(),
  );
  const applied$ = pull(
    () => log.read('entries', partition, input.offset),
    entries.inSlices((slice) => {
      projection.apply(partition, slice, () => entries.cursor);
      return EMPTY;
    }),
  );
  return merge(parts$, applied$.pipe(finalize(() => entries.checkpoints$.complete())));
}

/**
 * Reads its share of `entries` from where the database stands, while subscribed, and errors on a fatal fault.
 * If the readers end, it solves what is outstanding, leaves the database as a single file and completes.
 */
export function auditService(log: Pick<Log, 'partitions' | 'read'>, options: AuditOptions): Observable<Audited> {
  return new Observable((subscriber) => {
    const tell = (partition: number, cursor: Cursor): void => subscriber.next({ partition, ...cursor });
    const projection = new Projection(options.db, log.partitions, tell, options.share);
    const solver = new Solver(projection);
    const partitions = takenOf(log.partitions, options.share);
    const ended$ = merge(...partitions.map((partition) => consume(log, projection, partition, options))).pipe(
      endWith('ended'),
      tap(() => solver.endInput()),
    );
    const running$ = merge(interval(options.commitMs ?? COMMIT_MS), options.beside?.(projection) ?? EMPTY).pipe(
      takeUntil(ended$),
      tap(() => projection.commitIfRested()),
      exhaustMap(() => solver.catchUp()),
    );
    const finish$ = defer(() => solver.finish()).pipe(tap(() => projection.finish()));
    const running = concat(running$, finish$).pipe(ignoreElements()).subscribe(subscriber);
    for (const partition of partitions) tell(partition, projection.cursorOf(partition));
    return () => {
      running.unsubscribe();
      solver.stop();
      projection.close();
    };
  });
}
