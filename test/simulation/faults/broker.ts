/** The log as a broker far away: every call waits its turn, and writes are torn, retried and lost. */
import { EmbeddedLog, type Log, type NewRecord, type Topic } from '@paceline/runtime';
import type { Random } from '../../support/random.ts';
import type { Process, Scheduler } from './scheduler.ts';
import type { Weather } from './weather.ts';

export interface Landed {
  topic: Topic;
  partition: number;
  value: Buffer;
  timestamp: number;
}

/** The topics that a deployment keeps for a week only. */
const EXPIRING = ['proposals', 'prices', 'decisions'] as const;
const SNAPSHOTS = ['primal-snapshots', 'ledger-snapshots', 'dual-snapshots'] as const;

export class Broker {
  /** How many records have landed. */
  landed = 0;
  /** While it is, no snapshot is lost. */
  calm = false;
  /** The step at which history was last trimmed. */
  trimmedAt = -Infinity;
  readonly log: EmbeddedLog;

  constructor(
    private readonly weather: Weather,
    private readonly scheduler: Scheduler,
    private readonly random: Random,
    private readonly onLanded: (record: Landed, writer: Process) => void,
  ) {
    const { partitions, batchRecords, capacityBytes } = weather;
    this.log = new EmbeddedLog({ partitions, batchRecords, capacityBytes, retain: 'all', now: this.now });
  }

  private readonly now = () => Date.now() + this.weather.brokerAheadMs;

  /** One process's view of the log. */
  connect(process: Process): Log {
    const { log } = this;
    const turn = () => this.scheduler.turn(process);
    const queues = new Map();
    return {
      partitions: log.partitions,
      now: () => Date.now(),
      assignments: () => log.assignments(),
      range: (topic, partition) => turn().then(() => log.range(topic, partition)),
      trim: (topic, partition, before) =>
        turn().then(() => {
          if (!topic.endsWith('-snapshots')) this.trimmedAt = this.scheduler.steps;
          return log.trim(topic, partition, before);
        }),
      append: (topic, partition, records) => {
        const key = `${topic} ${partition}`;
        const appended = Promise.resolve(queues.get(key)).then(() => this.append(process, topic, partition, records));
        queues.set(key, appended);
        return appended;
      },
      read(topic, partition, from) {
        const reader = log.read(topic, partition, from);
        return { next: () => reader.next().then((records) => turn().then(() => records)), close: reader.close };
      },
    };
  }

  /** Deletes all that a week of quiet would, and the snapshots too if there are checkpoints. */
  async expire(checkpointed: boolean): Promise<void> {
    for (let partition = 0; partition < this.log.partitions; partition++) {
      for (const topic of checkpointed ? [...EXPIRING, ...SNAPSHOTS] : EXPIRING) {
        await this.log.trim(topic, partition, (await this.log.range(topic, partition)).end);
      }
    }
  }

  private async append(process: Process, topic: Topic, partition: number, records: readonly NewRecord[]) {
    const { random, weather, scheduler } = this;
    if (topic.endsWith('-snapshots') && !this.calm && random.chance(weather.lostSnapshots)) {
      process.stuck = true;
      return new Promise(() => {});
    }
    const offsets = [];
    for (let from = 0; from < records.length;) {
      const part = records.slice(from, from + 1 + random.below(records.length));
      process.isPosting = topic === 'entries';
      await scheduler.turn(process);
      process.isPosting = false;
      for (const { value } of part) this.onLanded({ topic, partition, value, timestamp: this.now() }, process);
      this.landed += part.length;
      const written = await this.log.append(topic, partition, part);
      if (!random.chance(weather.repeats)) from = offsets.push(...written);
    }
    await scheduler.turn(process);
    return offsets;
  }
}
