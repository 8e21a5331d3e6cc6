/**
 * The lag rule for syncs, which goes by time. A sync gets the updates of the syncs that came a moment before it, so
 * the dual has had time to send them and the partition seldom waits.
 */

/** Syncs within this time of the first of them become due together, twice this time after it. */
const STEP_MS = 100;

/** A sync, and how many sampled requests there had been by its end. */
interface Mark {
  sequence: number;
  samples: number;
}

/** Plain data. */
export interface SyncLag {
  /** The last that is due whatever the time. */
  due: Mark;
  /** The steps that are not due yet, each with its time and its last sync. */
  steps: [time: number, last: Mark][];
  samples: number;
}

export function dueAt({ due, steps }: SyncLag, time: number): Mark {
  return steps.findLast(([began]) => began <= time - 2 * STEP_MS)?.[1] ?? due;
}

/** Call it once the sync's sample is counted. Prices that rest on no request should not last, so the first is due at once. */
export function noteSync(lag: SyncLag, time: number, sequence: number): void {
  const [due, mark] = [dueAt(lag, time), { sequence, samples: lag.samples }];
  lag.due = due.samples === 0 && mark.samples > 0 ? mark : due;
  lag.steps = lag.steps.filter(([, last]) => last.sequence > lag.due.sequence);
  const latest = lag.steps.at(-1);
  if (latest && time < latest[0] + STEP_MS) latest[1] = mark;
  else lag.steps.push([time, mark]);
}
