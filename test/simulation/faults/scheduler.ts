/** Decides, from a seed, which waiting read or write of which process happens next. */
import { setImmediate as settle } from 'node:timers/promises';
import type { EmbeddedLog, Log } from '@paceline/runtime';
import type { Random } from '../../support/random.ts';

export interface Process {
  dead: boolean;
  /** The step until which it is frozen. */
  frozenUntil: number;
}

export class Scheduler {
  steps = 0;
  private waiting: { process: Process; go: () => void }[] = [];

  constructor(private readonly random: Random) {}

  turn(process: Process): Promise<void> {
    return new Promise((go) => void (process.dead || this.waiting.push({ process, go })));
  }

  /** A dead process's write may still be on the wire, and land at any time. */
  kill(process: Process) {
    process.dead = true;
    this.waiting = this.waiting.filter((each) => each.process !== process || this.random.chance(0.3));
  }

  /** False if nothing is left that could ever move. */
  async step(): Promise<boolean> {
    await settle();
    const awake = this.waiting.filter(({ process }) => process.frozenUntil <= this.steps);
    const next = this.random.pick(awake.length > 0 ? awake : this.waiting);
    if (!next) return false;
    this.waiting.splice(this.waiting.indexOf(next), 1);
    this.steps++;
    next.go();
    return true;
  }
}

interface Faults {
  repeats: number;
  lostSnapshots: number;
  onAppend(topic: string, partition: number, records): void;
}

/** One process's view of the log: every call waits its turn, and writes are torn and retried. */
export function faultyLog(
  log: EmbeddedLog,
  scheduler: Scheduler,
  process: Process,
  random: Random,
  faults: Faults,
): Log {
  const turn = () => scheduler.turn(process);
  const queues = new Map();

  async function append(topic, partition, records) {
    if (topic.endsWith('-snapshots') && random.chance(faults.lostSnapshots)) return new Promise(() => {});
    const offsets = [];
    for (let from = 0; from < records.length;) {
      const part = records.slice(from, from + 1 + random.below(records.length));
      await turn();
      faults.onAppend(topic, partition, part);
      const written = await log.append(topic, partition, part);
      if (!random.chance(faults.repeats)) from = offsets.push(...written);
    }
    await turn();
    return offsets;
  }

  return {
    partitions: log.partitions,
    assignments: () => log.assignments(),
    range: (topic, partition) => turn().then(() => log.range(topic, partition)),
    trim: (topic, partition, before) => turn().then(() => log.trim(topic, partition, before)),
    append(topic, partition, records) {
      const key = `${topic} ${partition}`;
      queues.set(
        key,
        Promise.resolve(queues.get(key)).then(() => append(topic, partition, records)),
      );
      return queues.get(key);
    },
    read(topic, partition, from) {
      const reader = log.read(topic, partition, from);
      return { next: () => reader.next().then((records) => turn().then(() => records)), close: reader.close };
    },
  };
}
