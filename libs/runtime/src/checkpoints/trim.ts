/** Makes a checkpoint on request, and deletes what comes before one. */
import { setTimeout as sleep } from 'node:timers/promises';
import { INNER_INPUT } from '../hops.ts';
import type { Log, Service, Topic } from '../log.ts';
import { askForCheckpoint } from './keeper.ts';
import { type Checkpoint, latestCheckpoint, NO_PARTS, readCheckpoints, SERVICES } from './store.ts';

const LOOK_MS = 100;
/** A service that is killed at a checkpoint may never store its part. So it is asked again, after growing waits. */
const FIRST_RETRY_MS = 5_000;

/** Gives the checkpoint, or else the services that had not stored their part when the time ran out. */
export async function makeCheckpoint(log: Log, partition: number, timeoutMs: number): Promise<Checkpoint | Service[]> {
  const beganMs = performance.now();
  const first = await askForCheckpoint(log, partition);
  for (let [seen, retryMs] = [-1, FIRST_RETRY_MS]; performance.now() - beganMs < timeoutMs; await sleep(LOOK_MS)) {
    const { end } = await log.range('checkpoints', partition);
    const found = end === seen ? undefined : await latestCheckpoint(log, partition);
    if (found && found.offset >= first) return found;
    seen = end;
    if (performance.now() - beganMs < retryMs) continue;
    await askForCheckpoint(log, partition);
    retryMs *= 3;
  }
  const begun = (await readCheckpoints(log, partition, NO_PARTS)).begun.find(
    ({ offset, time }) => offset >= first && time !== null,
  );
  return SERVICES.filter((service) => !begun?.parts[service]);
}

/** By topic, the offset before which a checkpoint leaves nothing needed. Its own command stays, for the primal to find. */
export function needlessBefore({ offset, parts }: Checkpoint): Map<Topic, number> {
  const before = new Map<Topic, number>([['commands', offset]]);
  const keep = (topic: Topic, from: number): unknown => before.set(topic, Math.min(from, before.get(topic) ?? from));
  for (const service of SERVICES) {
    keep(INNER_INPUT[service], parts[service].inputOffset);
    keep('checkpoints', parts[service].start);
  }
  return before;
}

/** A trim that is cut short loses nothing, and the next one finishes it. */
export async function trimTo(log: Log, partition: number, checkpoint: Checkpoint): Promise<void> {
  for (const [topic, before] of needlessBefore(checkpoint)) await log.trim(topic, partition, before);
}
