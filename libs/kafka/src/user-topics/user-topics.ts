/** Topics that are the user's and not Paceline's: any names, any partition counts, and records with keys. */
import { partitionOf } from '@paceline/hashing';
import { InputError } from '@paceline/messages';
import type { LogRecord } from '@paceline/runtime';
import { Cluster, type ClusterOptions, describePlace, type Place } from '../cluster.ts';
import { failOn, isTooLarge, LEADER_NOT_AVAILABLE } from '../faults.ts';
import { Fetcher } from '../fetcher.ts';
import type { PartitionReader } from '../partition-reader.ts';
import { Producer } from '../producer.ts';
import type { Extras, Outgoing } from '../record-batch.ts';
import type { KafkaSettings } from '../settings.ts';
import { ALL_TOPICS, prefixed } from '../topics.ts';

export type UserRecord = LogRecord & Extras;

export class UserTopics {
  /** Each topic's partition count, as last heard of. */
  readonly counts = new Map<string, number>();
  private readonly fetcher: Fetcher;
  private readonly producer: Producer;

  private constructor(
    readonly cluster: Cluster,
    private readonly names: readonly string[],
  ) {
    this.fetcher = new Fetcher(cluster);
    this.producer = new Producer(cluster, () => true);
  }

  /** Fails at once, with the cause, if Kafka or one of the topics cannot be used. */
  static async connect(
    settings: KafkaSettings,
    names: readonly string[],
    options: ClusterOptions,
  ): Promise<UserTopics> {
    const topics = new UserTopics(new Cluster(settings, options), names);
    const own = ALL_TOPICS.map((topic) => prefixed(topics.cluster, topic)).find((name) => names.includes(name));
    if (own) throw new InputError(`${own} is one of Paceline's own topics; name one of yours`);
    await topics.recount().catch((error: unknown) => {
      topics.close();
      throw error;
    });
    return topics;
  }

  async recount(): Promise<void> {
    for (const { topic, topicErrorCode, partitionMetadata } of await this.cluster.describe(this.names)) {
      if (topicErrorCode !== LEADER_NOT_AVAILABLE) failOn(topicErrorCode, `use the topic ${topic}`);
      // A broker that is behind may know of fewer, and a count never falls.
      this.counts.set(topic, Math.max(partitionMetadata.length, this.counts.get(topic) ?? 1));
    }
  }

  placesOf(topic: string): Place[] {
    return Array.from({ length: this.counts.get(topic)! }, (_, partition) => ({ topic, partition }));
  }

  read(place: Place, from: number): PartitionReader {
    const lost = (what: string): Error =>
      new Error(`${describePlace(place)} ${what}. To go on without those records, reset the group's offsets`);
    const reader = this.fetcher.read(place, from, {
      gone: (offset, { start, end }) => lost(`must be read from offset ${offset}, but holds only ${start} to ${end}`),
      rewritten: (offset) => new Error(`${describePlace(place)} no longer has the record read at offset ${offset}`),
    });
    return Object.assign(reader, { withExtras: true });
  }

  /** The oldest records of a partition, up to a count. */
  async oldest(place: Place, count: number): Promise<UserRecord[]> {
    const { start, end } = await this.cluster.range(place);
    const reader = Object.assign(this.read(place, start), { until: end });
    let records: UserRecord[] = [];
    while (records.length < count && reader.position < end) records = records.concat(await reader.next());
    reader.close();
    return records.slice(0, count);
  }

  /**
   * Writes to the partition that Java's partitioner gives a text. Resolves once the record is durable, or with false
   * if the topic takes none so large.
   */
  async write(topic: string, partitionBy: string, record: Outgoing): Promise<boolean> {
    try {
      await this.producer.append({ topic, partition: partitionOf(partitionBy, this.counts.get(topic)!) }, [record]);
      return true;
    } catch (error) {
      if (isTooLarge(error)) return false;
      throw error;
    }
  }

  close(): void {
    for (const reader of this.fetcher.readers) reader.close();
    this.cluster.close();
  }
}
