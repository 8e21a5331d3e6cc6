/** Asks for a checkpoint of one partition several times within the log's retention, and says when none comes. */
import { CHECKPOINT, commandCodec } from '@paceline/schemas';
import { catchError, defer, EMPTY, exhaustMap, finalize, ignoreElements, interval, type Observable } from 'rxjs';
import type { Log } from '../log.ts';
import { latestCheckpoint, NO_PARTS } from './store.ts';

export const LEAST_RETENTION_MS = 10_000;
const LOOK_MS = 1_000;
/** As shares of the retention: the time between checkpoints, and between tries at one. */
const [SPACING, RETRY] = [1 / 4, 1 / 16];
/** A checkpoint is late once it has been due for the spacing, or for this long. */
const MOST_PATIENCE_MS = 600_000;

export interface Keeping {
  /** How long the log keeps what a rebuild needs. It may change, and may be infinite. */
  retentionMs(): number;
  /** Told whether the partition's checkpoint is late. */
  onLate?(partition: number, isLate: boolean): void;
}

export async function askForCheckpoint(log: Pick<Log, 'append'>, partition: number): Promise<number> {
  const [offset] = await log.append('commands', partition, [{ key: null, value: commandCodec.encode(CHECKPOINT) }]);
  return offset!;
}

/** Runs while subscribed. A look that fails is only made again, and shows as lateness. */
export function keepCheckpoints(log: Log, partition: number, { retentionMs, onLate }: Keeping): Observable<never> {
  /** The time of the newest checkpoint, as of this end of the topic. */
  let newest = { time: -Infinity, end: 0 };
  let askedAt = -Infinity;
  let dueSince: number | undefined;

  async function look(): Promise<void> {
    const [now, retention] = [performance.now(), retentionMs()];
    // A checkpoint that a wrong clock put far ahead must not put off the next.
    const isDue = (): boolean => retention < Infinity && Math.abs(log.now() - newest.time) >= SPACING * retention;
    dueSince = isDue() ? (dueSince ?? now) : undefined;
    onLate?.(partition, now - (dueSince ?? now) > Math.min(SPACING * retention, MOST_PATIENCE_MS));
    if (!isDue()) return;
    const { end } = await log.range('checkpoints', partition);
    if (end !== newest.end)
      newest = { time: (await latestCheckpoint(log, partition, undefined, NO_PARTS))?.time ?? -Infinity, end };
    if (!isDue() || now - askedAt < RETRY * retention) return;
    await askForCheckpoint(log, partition);
    askedAt = now;
  }

  return interval(LOOK_MS).pipe(
    exhaustMap(() => defer(look).pipe(catchError(() => EMPTY))),
    finalize(() => onLate?.(partition, false)),
    ignoreElements(),
  );
}
