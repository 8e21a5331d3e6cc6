/**
 * The lag rule for syncs, which goes by time. A sync gets the updates of the syncs that came a moment before it, so
 * the dual has had time to send them and the partition seldom waits.
 */

/** Syncs within this time of the first of them become due together, twice this time after it. */
const STEP_MS = 100;

/** Plain data. */
export interface SyncLag {
  /** The last sequence number that is due whatever the time. */
  due: number;
  /** The steps that are not due yet, each with its time and its last sync. */
  steps: [time: number, sequence: number][];
  /** How many sampled requests there have been. */
  samples: number;
}

export function neededAt({ due, steps }: SyncLag, time: number): number {
  return Math.max(due, steps.findLast(([began]) => began <= time - 2 * STEP_MS)?.[1] ?? -1);
}

/** Prices that rest on no request should not last, so the first sample is due at once. */
export function noteSync(lag: SyncLag, time: number, sequence: number, isFirstSample: boolean): void {
  lag.due = isFirstSample ? sequence : neededAt(lag, time);
  lag.steps = lag.steps.filter(([, last]) => last > lag.due);
  const latest = lag.steps.at(-1);
  if (latest && time < latest[0] + STEP_MS) latest[1] = sequence;
  else lag.steps.push([time, sequence]);
}
