/** The log port on Apache Kafka. */
import { setTimeout as sleep } from 'node:timers/promises';
import {
  InputLostError,
  InputRewrittenError,
  type Log,
  type NewRecord,
  type Reader,
  type ReadOnlyLog,
  type Service,
  type Topic,
} from '@paceline/runtime';
import { LATEST_VERSION } from '@paceline/schemas';
import { Observable } from 'rxjs';
import { checkVersion, type Finding, inspect, type Inspection } from './checks.ts';
import { Cluster, describePlace, type ClusterOptions, type Place } from './cluster.ts';
import { failOn, KafkaFault } from './faults.ts';
import { Fetcher } from './fetcher.ts';
import { GroupMember } from './group-member.ts';
import { type Layout, readLayout, writeLayout } from './layout.ts';
import type { Losses } from './partition-reader.ts';
import { PieceReader, PieceWriter } from './pieces.ts';
import { Producer } from './producer.ts';
import { call } from './requests.ts';
import { shortestRetentionMs } from './retention.ts';
import type { KafkaSettings } from './settings.ts';
import { INPUTS, prefixed, TOPICS_USED, type Role } from './topics.ts';

/** How long closing waits for writes in flight and for groups to be left. */
const CLOSE_TIMEOUT_MS = 5000;
/** No decision waits for the audit, so it polls less often and leaves the CPU to the other services. */
const AUDIT_LINGER_MS = 50;

export interface KafkaLogOptions extends ClusterOptions {
  /** How long a silent instance keeps its partitions. */
  sessionTimeoutMs?: number;
}

/** How far an open reader has come. */
export interface Progress {
  topic: Topic;
  partition: number;
  position: number;
  /** How far it may read. */
  end: number;
  /** How far the partition is written, which is further while a transaction is open. */
  written: number;
}

function problemsOf(findings: readonly Finding[]): string | null {
  return findings.flatMap(({ level, message }) => (level === 'problem' ? [message] : [])).join('; ') || null;
}

async function inspectFor(cluster: Cluster, role: Role): Promise<Inspection> {
  if (role === 'client' || role === 'upgrade') return inspect(cluster, TOPICS_USED[role], false);
  // The version is checked first. An older release may lack a topic, and the remedy is then to upgrade.
  const { layout } = await inspect(cluster, ['layout'], false);
  const version = layout && checkVersion(layout);
  return version?.level === 'problem' ? { layout, findings: [version] } : inspect(cluster, TOPICS_USED[role], true);
}

export class KafkaLog implements Log {
  readonly partitions: number;
  /** Tells the deployment from any other, since two clusters may use one prefix. */
  readonly deployment: string;
  private readonly producer: Producer;
  private readonly pieces = new PieceWriter();
  private readonly fetcher: Fetcher;
  private readonly members = new Set<GroupMember>();
  private readonly unfinished = new Set<Promise<unknown>>();

  private constructor(
    private readonly cluster: Cluster,
    private readonly role: Role,
    private readonly layout: Layout,
    private readonly sessionTimeoutMs: number,
  ) {
    this.partitions = layout.partitions;
    this.deployment = `the topics "${cluster.settings.topicPrefix}" made at ${new Date(layout.madeAt).toISOString()}`;
    // After a failed append, only `commands` may be written to again: the other topics' numbered records allow no gap.
    const commands = prefixed(cluster, 'commands');
    this.producer = new Producer(cluster, (topic) => topic === commands, commands);
    this.fetcher = new Fetcher(cluster, role === 'audit' ? AUDIT_LINGER_MS : 0);
  }

  /** Connects, and checks the topics that the role uses. Fails at once, with the cause, if Kafka cannot be used. */
  static async connect(settings: KafkaSettings, role: Role, options: KafkaLogOptions = {}): Promise<KafkaLog> {
    const cluster = new Cluster(settings, options);
    try {
      const { layout, findings } = await inspectFor(cluster, role);
      const problems = problemsOf(findings);
      if (problems) throw new KafkaFault(problems, false);
      for (const { message } of findings) options.warn?.(message);
      return new KafkaLog(cluster, role, layout!, options.sessionTimeoutMs ?? 10_000);
    } catch (error) {
      cluster.close();
      throw error;
    }
  }

  now(): number {
    return this.cluster.clock.now();
  }

  async append(topic: Topic, partition: number, records: readonly NewRecord[]): Promise<number[]> {
    const place = this.place(topic, partition);
    if (records.length === 0) return [];
    return this.track(this.pieces.append(describePlace(place), records, (some) => this.producer.append(place, some)));
  }

  /** With `until`, the reader ends once it has handed out all before that offset, and perhaps a little more. */
  read(topic: Topic, partition: number, from: number, until = Infinity): Reader {
    const losses: Losses = {
      gone: (offset, range) => new InputLostError(topic, partition, offset, range),
      rewritten: (offset) => new InputRewrittenError(topic, partition, offset),
    };
    const read = (start: number, end: number): Reader =>
      Object.assign(this.fetcher.read(this.place(topic, partition), start, losses), { until: end });
    return new PieceReader(read, from, until, topic === 'commands');
  }

  /** Transaction markers take offsets too, so on `commands` no record need have the offset before `end`. */
  async range(topic: Topic, partition: number): Promise<{ start: number; end: number }> {
    return this.cluster.range(this.place(topic, partition));
  }

  async trim(topic: Topic, partition: number, before: number): Promise<void> {
    const place = this.place(topic, partition);
    const topics = [{ topic: place.topic, partitions: [{ partition, offset: before }] }];
    await this.cluster.persist(async () => {
      const answer = await this.cluster.send(this.cluster.leader(place), 'control', call('DeleteRecords', { topics }));
      failOn(answer.topics[0]!.partitions[0]!.errorCode, `delete old records of ${describePlace(place)}`);
    });
  }

  assignments(service: Service): Observable<readonly number[]> {
    const topics = INPUTS[service].map((topic) => prefixed(this.cluster, topic));
    return new Observable((subscriber) => {
      const member = new GroupMember(this.cluster, {
        groupId: prefixed(this.cluster, service),
        topics,
        partitions: this.partitions,
        sessionTimeoutMs: this.sessionTimeoutMs,
        positions: () =>
          this.fetcher.readers
            .filter(({ topic }) => topics.includes(topic))
            .map(({ topic, partition, position }) => ({ topic, partition, offset: position })),
        assigned: (partitions) => subscriber.next(partitions),
      });
      this.members.add(member);
      member.run().catch((error: unknown) => subscriber.error(error));
      return () => this.leave(member);
    });
  }

  /** A client works on topics of any version. A tool that reads more than answers calls this. */
  checkVersion({ takesOlder = false } = {}): void {
    if (takesOlder && this.layout.version < LATEST_VERSION) return;
    const { level, message } = checkVersion(this.layout);
    if (level === 'problem') throw new KafkaFault(message, false);
  }

  /** For reading topics of any version. Those of release 0.1.0 have no `checkpoints`, which then reads as empty. */
  ofAnyVersion(): ReadOnlyLog {
    if (this.layout.version > 1) return this;
    return {
      partitions: this.partitions,
      read: this.read.bind(this),
      range: async (topic, partition) =>
        topic === 'checkpoints' ? { start: 0, end: 0 } : this.range(topic, partition),
    };
  }

  get troubled(): boolean {
    return this.cluster.troubled;
  }

  get throttled(): boolean {
    return this.cluster.throttled;
  }

  /** What would make `connect` refuse if it were called now, or null. */
  async recheck(): Promise<string | null> {
    return problemsOf((await inspectFor(this.cluster, this.role)).findings);
  }

  /** The shortest retention among the topics that a start or a rebuild needs. Checkpoints must come more often. */
  retentionMs(): Promise<number> {
    return shortestRetentionMs(this.cluster);
  }

  /** Writes the layout again, so that retention never deletes its last record. */
  async renewLayout(): Promise<void> {
    await writeLayout(this.cluster, (await readLayout(this.cluster)) ?? this.layout);
  }

  /** Where each open reader stands. Asks the brokers only about those that have stopped fetching. */
  progress(): Promise<Progress[]> {
    const prefixLength = this.cluster.settings.topicPrefix.length + 1;
    return Promise.all(
      this.fetcher.readers.map(async (reader) => ({
        topic: reader.topic.slice(prefixLength) as Topic,
        partition: reader.partition,
        ...(reader.hungry ? { end: reader.end, written: reader.written } : await this.cluster.ends(reader)),
        position: reader.position,
      })),
    );
  }

  /** Notes where a service's inputs end now, and gives a test of whether its readers have yet to get there. */
  async backlog(service: Service, partition: number): Promise<() => boolean> {
    const places = INPUTS[service].map((topic) => this.place(topic, partition));
    const ranges = await Promise.all(places.map((place) => this.cluster.range(place)));
    const ends = new Map(places.map((place, at) => [describePlace(place), ranges[at]!.end]));
    return () => this.fetcher.readers.some((reader) => reader.doneBefore < (ends.get(describePlace(reader)) ?? 0));
  }

  /** Ends the readers, leaves the groups, gives writes in flight a few seconds, and disconnects. */
  async close(): Promise<void> {
    for (const reader of this.fetcher.readers) reader.close();
    for (const member of this.members) this.leave(member);
    await Promise.race([Promise.allSettled(this.unfinished), sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
    this.cluster.close();
  }

  private leave(member: GroupMember): void {
    if (this.members.delete(member)) void this.track(member.leave());
  }

  private track<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.unfinished.delete(work);
    this.unfinished.add(work);
    work.then(forget, forget);
    return work;
  }

  private place(topic: Topic, partition: number): Place {
    if (!Number.isInteger(partition) || partition < 0 || partition >= this.partitions) {
      throw new RangeError(`${topic} has no partition ${partition}`);
    }
    return { topic: prefixed(this.cluster, topic), partition };
  }
}
