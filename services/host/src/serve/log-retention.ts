/** Deletes the commands and entries of a data folder that are older than its retention, back to a checkpoint. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { DurableLog } from '@paceline/durable';
import { isComplete, needlessBefore, NO_PARTS, readCheckpoints } from '@paceline/runtime';

/** A deletion holds up decisions, so it goes this many records at a time, with a pause between. */
const STEPS = { checkpoints: 20, commands: 2_000, entries: 2_000 };
const PAUSE_MS = 20;

/** The log's other topics are trimmed at each snapshot. */
export async function trimOlderThan(log: DurableLog, time: number, stop: AbortSignal): Promise<void> {
  const checkpoints = (await readCheckpoints(log, 0, NO_PARTS)).begun.filter(isComplete);
  // One that a wrong clock put in the past is no older than the one before it.
  const checkpoint = checkpoints.findLast((each, at) => Math.max(each.time, checkpoints[at - 1]?.time ?? 0) <= time);
  if (!checkpoint) return;
  const before = needlessBefore(checkpoint);
  for (const topic of ['checkpoints', 'commands', 'entries'] as const) {
    const end = before.get(topic)!;
    for (let { start } = await log.range(topic, 0); start < end && !stop.aborted; await sleep(PAUSE_MS)) {
      await log.trim(topic, 0, (start = Math.min(end, start + STEPS[topic])));
      log.save();
    }
  }
}
