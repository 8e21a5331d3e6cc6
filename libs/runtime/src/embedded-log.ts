/** The log port in memory, for replays and the in-process client. */
import { BehaviorSubject, type Observable } from 'rxjs';
import { EmbeddedPartition, type PartitionLimits, type StampedRecord } from './embedded-partition.ts';
import type { Log, Reader, Topic } from './log.ts';

export interface EmbeddedOptions extends Partial<PartitionLimits> {
  partitions?: number;
  /** Stamps the records that bring no timestamp of their own. Without it, the log has no clock. */
  now?: () => number;
}

export class EmbeddedLog implements Log {
  readonly partitions: number;
  readonly isBrief: boolean;
  private readonly limits: PartitionLimits;
  private readonly stamp: () => number | null;
  private readonly topics = new Map<Topic, EmbeddedPartition[]>();

  constructor(options: EmbeddedOptions = {}) {
    const { partitions = 1, retain = 'unread', capacityBytes = 1 << 20, batchRecords = 1024, now } = options;
    this.partitions = partitions;
    this.isBrief = retain === 'unread';
    this.limits = { retain, capacityBytes, batchRecords };
    this.stamp = now ?? ((): null => null);
  }

  now(): number {
    return this.stamp() ?? Date.now();
  }

  async append(topic: Topic, partition: number, records: readonly StampedRecord[]): Promise<number[]> {
    return this.at(topic, partition).append(records, this.stamp());
  }

  read(topic: Topic, partition: number, from: number): Reader {
    return this.at(topic, partition).read(from);
  }

  async range(topic: Topic, partition: number): Promise<{ start: number; end: number }> {
    return this.at(topic, partition).range();
  }

  async trim(topic: Topic, partition: number, before: number): Promise<void> {
    this.at(topic, partition).trim(before);
  }

  /** The only member of a group has every partition. */
  assignments(): Observable<readonly number[]> {
    return new BehaviorSubject(Array.from({ length: this.partitions }, (_, partition) => partition));
  }

  /** Says that nothing more will come on a topic, so that its readers close once they have read it all. */
  end(topic: Topic): void {
    for (let partition = 0; partition < this.partitions; partition++) this.at(topic, partition).end();
  }

  private at(topic: Topic, partition: number): EmbeddedPartition {
    let all = this.topics.get(topic);
    if (!all) {
      const limits =
        topic.endsWith('-snapshots') || topic === 'checkpoints'
          ? { ...this.limits, retain: 'all' as const }
          : this.limits;
      all = Array.from({ length: this.partitions }, (_, index) => new EmbeddedPartition(topic, index, limits));
      this.topics.set(topic, all);
    }
    const found = all[partition];
    if (!found) throw new Error(`${topic} has no partition ${partition}`);
    return found;
  }
}
