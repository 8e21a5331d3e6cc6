/** Knows the brokers and who leads each partition, and keeps the sessions to them. */
import { setMaxListeners } from 'node:events';
import { SteadyClock } from '@paceline/runtime';
import { failOn, KafkaFault, LEADER_NOT_AVAILABLE, Patience, refusal, Tolerance, UNKNOWN_TOPIC } from './faults.ts';
import { byTopic, call, type Answers, type Call, type Node, type Offsets, type TopicMetadata } from './requests.ts';
import { Session } from './session.ts';
import { formatAddress, type Address, type KafkaSettings } from './settings.ts';

export interface ClusterOptions {
  /** How long to retry while Kafka is away, before failing. */
  outageMs?: number;
  /** Told of failures that are being retried, and of quotas. */
  warn?: (message: string) => void;
}

/** A partition, under its topic's full name. */
export interface Place {
  topic: string;
  partition: number;
}

export const READ_COMMITTED = 1;
const READ_UNCOMMITTED = 0;
export const EARLIEST = -2;
export const LATEST = -1;

/** How long one broker has to answer before the next is asked as well. */
const HEDGE_MS = 1000;
const TROUBLE_FADES_MS = 5000;

export function describePlace({ topic, partition }: Place): string {
  return `${topic} partition ${partition}`;
}

export function inOrderOf(places: readonly Place[], answers: readonly Offsets[], action: string): number[] {
  const offsets = new Map<string, number>();
  for (const { topic, partitions } of answers.flatMap(({ responses }) => responses)) {
    for (const { partition, offset, errorCode } of partitions) {
      failOn(errorCode, `${action} of ${describePlace({ topic, partition })}`);
      offsets.set(describePlace({ topic, partition }), Number(offset));
    }
  }
  return places.map((place) => offsets.get(describePlace(place))!);
}

export class Cluster {
  readonly tolerance: Tolerance;
  readonly clock: SteadyClock;
  private readonly closing = new AbortController();
  private readonly sessions = new Map<string, Session>();
  private readonly wanted = new Set<string>();
  private metadata: Answers['Metadata'] = { brokers: [], controllerId: -1, topicMetadata: [] };
  private leaders = new Map<string, (Node | undefined)[]>();
  private asked = 0;
  private refreshing: Promise<void> | undefined;

  constructor(
    readonly settings: KafkaSettings,
    { outageMs = 120_000, warn = () => {} }: ClusterOptions = {},
  ) {
    this.tolerance = new Tolerance(outageMs, warn, this.closing.signal);
    this.clock = new SteadyClock(warn);
    setMaxListeners(0, this.closing.signal);
  }

  get brokers(): readonly Node[] {
    return this.metadata.brokers;
  }

  /** Whether something has been failing for a while, and is still being retried. */
  get troubled(): boolean {
    return performance.now() - this.tolerance.retriedAtMs < TROUBLE_FADES_MS;
  }

  /** Whether a broker's quota has lately held requests back. */
  get throttled(): boolean {
    return performance.now() - this.tolerance.throttledUntilMs < TROUBLE_FADES_MS;
  }

  get controller(): Node {
    return this.brokers.find(({ nodeId }) => nodeId === this.metadata.controllerId) ?? this.brokers[0]!;
  }

  /** Sends on the session that a lane has to a broker. Requests of different lanes never wait for each other. */
  async send<T>(address: Address, lane: string, request: Call<T>, timeoutMs?: number): Promise<T> {
    if (this.closing.signal.aborted) throw new KafkaFault('the connection to Kafka was closed', false);
    const key = `${lane} ${formatAddress(address)}`;
    let session = this.sessions.get(key);
    if (!session?.isUsable) {
      session?.retire();
      session = new Session(address, this.settings, (waitMs) =>
        this.tolerance.throttled(waitMs, this.settings.clientId),
      );
      this.sessions.set(key, session);
    }
    return session.send(request, timeoutMs);
  }

  /** Takes the first answer from any broker. One that is down or frozen costs a second at most. */
  ask<T>(request: Call<T>): Promise<T> {
    // Taking turns, so that a broker cut off from the others cannot go on giving stale answers.
    const first = this.asked++ % (this.brokers.length || 1);
    const addresses = [...this.brokers.slice(first), ...this.brokers.slice(0, first), ...this.settings.brokers];
    const untried = [...new Map(addresses.map((address) => [formatAddress(address), address])).values()];
    let unanswered = untried.length;
    let timer: NodeJS.Timeout | undefined;
    return new Promise<T>((resolve, reject) => {
      const tryNext = (): void => {
        clearTimeout(timer);
        const address = untried.shift();
        if (!address) return;
        timer = setTimeout(tryNext, HEDGE_MS);
        this.send(address, 'control', request).then(resolve, (error: KafkaFault) =>
          --unanswered === 0 || !error.retriable ? reject(error) : tryNext(),
        );
      };
      tryNext();
    }).finally(() => {
      clearTimeout(timer);
      untried.length = 0;
    });
  }

  /** Fresh metadata for some topics, which are then kept track of. */
  async describe(topics: readonly string[]): Promise<TopicMetadata[]> {
    for (const topic of topics) this.wanted.add(topic);
    await this.refreshing?.catch(() => {});
    await this.refresh();
    return topics.map((name) => this.metadata.topicMetadata.find(({ topic }) => topic === name)!);
  }

  refresh(): Promise<void> {
    return (this.refreshing ??= this.loadMetadata().finally(() => (this.refreshing = undefined)));
  }

  /** The leader as last heard of. Throws if there is none, and the next refresh then asks for it. */
  leader(place: Place): Node {
    const leader = this.leaders.get(place.topic)?.[place.partition];
    if (leader) return leader;
    this.wanted.add(place.topic);
    const known = this.metadata.topicMetadata.find(({ topic }) => topic === place.topic);
    const missing = known && place.partition >= known.partitionMetadata.length;
    const code = known?.topicErrorCode || (missing ? UNKNOWN_TOPIC : LEADER_NOT_AVAILABLE);
    throw refusal(code, `reach ${describePlace(place)}`);
  }

  /** Waits out a failure and learns who leads now, or throws if the failure is final. */
  async recover(patience: Patience, error: unknown): Promise<void> {
    await patience.failed(error);
    await this.refresh().catch((next: KafkaFault) => {
      if (!next.retriable) throw next;
    });
  }

  /** Retries until the attempt succeeds, or fails for good. */
  async persist<T>(attempt: () => Promise<T>): Promise<T> {
    const patience = new Patience(this.tolerance);
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        await this.recover(patience, error);
      }
    }
  }

  async range(place: Place): Promise<{ start: number; end: number }> {
    const [start] = await this.offsetsAt([place], EARLIEST, READ_COMMITTED);
    const [end] = await this.offsetsAt([place], LATEST, READ_COMMITTED);
    return { start: start!, end: end! };
  }

  /** The partition's end, and the same with the records that an open transaction holds back. */
  async ends(place: Place): Promise<{ end: number; written: number }> {
    const [end] = await this.offsetsAt([place], LATEST, READ_COMMITTED);
    const [written] = await this.offsetsAt([place], LATEST);
    return { end: end!, written: written! };
  }

  /** For each place, the first offset stamped at a time or later, or that of `EARLIEST` or `LATEST`. */
  offsetsAt(places: readonly Place[], timestamp: number, isolationLevel = READ_UNCOMMITTED): Promise<number[]> {
    return this.persist(async () => {
      const leaders = places.map((place) => this.leader(place));
      const answers = [...new Set(leaders)].map((leader) => {
        const own = places.filter((_, i) => leaders[i] === leader);
        const topics = byTopic(own.map(({ topic, partition }) => ({ topic, partition, timestamp })));
        return this.send(leader, 'control', call('ListOffsets', { isolationLevel, topics }));
      });
      return inOrderOf(places, await Promise.all(answers), 'find the offsets');
    });
  }

  close(): void {
    this.closing.abort();
    for (const session of this.sessions.values()) session.close();
  }

  private async loadMetadata(): Promise<void> {
    const metadata = await this.ask(call('Metadata', { topics: [...this.wanted], allowAutoTopicCreation: false }));
    if (metadata.brokers.length === 0) throw new KafkaFault('the Kafka cluster has no broker ready', true);
    this.metadata = metadata;
    this.leaders = new Map();
    for (const { topic, partitionMetadata } of metadata.topicMetadata) {
      const leaders: (Node | undefined)[] = [];
      for (const { partitionId, leader } of partitionMetadata) {
        leaders[partitionId] = metadata.brokers.find(({ nodeId }) => nodeId === leader);
      }
      this.leaders.set(topic, leaders);
    }
  }
}

/** Connects for as long as some work takes. */
export async function withCluster<T>(
  settings: KafkaSettings,
  outageMs: number,
  work: (cluster: Cluster) => Promise<T>,
): Promise<T> {
  const cluster = new Cluster(settings, { outageMs });
  return work(cluster).finally(() => cluster.close());
}
