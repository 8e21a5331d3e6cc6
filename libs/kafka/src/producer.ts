/**
 * Writes with one request in flight a broker and one batch in flight a partition, and reads each partition's own
 * result. kafkajs's producer does neither, and can lose or reorder records while it reports success.
 */
import { BrokerClock } from './broker-clock.ts';
import { describePlace, type Cluster, type Place } from './cluster.ts';
import { isTooLarge, Patience, refusal } from './faults.ts';
import { Outbox } from './outbox.ts';
import type { Outgoing } from './record-batch.ts';
import { PARTITION_BYTES, RequestBody } from './request-body.ts';
import { call, type Answers, type Call, type Node } from './requests.ts';
import { REQUEST_TIMEOUT_MS } from './session.ts';

const ALL_REPLICAS = -1;
const NO_TRANSACTION = -1;
const REPLICATION_TIMEOUT_MS = REQUEST_TIMEOUT_MS / 2;
const MAX_REQUEST_BYTES = 8_000_000;
const UNANSWERED = -1;

interface Parcel {
  topic: string;
  outbox: Outbox;
  batch: Buffer;
}

interface Load {
  leader: Node;
  parcels: Parcel[];
  bytes: number;
}

const PRODUCE = call('Produce', { acks: ALL_REPLICAS });

/** The request is the same in every version that Paceline speaks, and kafkajs reads the answer. */
function produceCall({ parcels, bytes }: Load): Call<Answers['Produce']> {
  const body = new RequestBody(bytes + PARTITION_BYTES * parcels.length);
  body.int16(NO_TRANSACTION).int16(ALL_REPLICAS).int32(REPLICATION_TIMEOUT_MS);
  body.topics(parcels, ({ outbox, batch }) => body.int32(outbox.partition).bytes(batch));
  return { api: 'Produce', at: (version) => ({ ...PRODUCE.at(version), request: body.as('Produce', version) }) };
}

export class Producer {
  private readonly outboxes = new Map<string, Outbox>();
  /** Outboxes with something to send, longest waiting first. */
  private readonly ready = new Set<Outbox>();
  private readonly busyBrokers = new Set<number>();
  private readonly brokerClock = new BrokerClock();
  private scheduled = false;

  constructor(
    private readonly cluster: Cluster,
    /** Whether a topic may be written to again after an append to it failed, which leaves a gap. */
    private readonly allowsGaps: (topic: string) => boolean,
    /** The topic whose append times are the campaigns' clock. */
    private readonly timedTopic?: string,
  ) {}

  append(place: Place, records: readonly Outgoing[]): Promise<number[]> {
    const key = describePlace(place);
    let outbox = this.outboxes.get(key);
    if (!outbox) {
      outbox = new Outbox(place.topic, place.partition, new Patience(this.cluster.tolerance));
      this.outboxes.set(key, outbox);
    }
    if (outbox.failure) return Promise.reject(outbox.failure);
    const written = outbox.add(records);
    if (!outbox.busy) this.release(outbox);
    return written;
  }

  private release(outbox: Outbox): void {
    outbox.busy = false;
    if (!outbox.empty) this.ready.add(outbox);
    if (this.scheduled || this.ready.size === 0) return;
    this.scheduled = true;
    process.nextTick(() => this.dispatch());
  }

  private dispatch(): void {
    this.scheduled = false;
    const loads = new Map<number, Load>();
    for (const outbox of this.ready) {
      try {
        const leader = this.cluster.leader(outbox);
        const load = loads.get(leader.nodeId) ?? { leader, parcels: [], bytes: 0 };
        if (this.busyBrokers.has(leader.nodeId) || load.bytes > MAX_REQUEST_BYTES) continue;
        const latest = outbox.topic === this.timedTopic ? this.brokerClock.latest : undefined;
        const batch = outbox.nextBatch(this.cluster.clock.now(), latest);
        load.parcels.push({ topic: outbox.topic, outbox, batch });
        load.bytes += batch.length;
        loads.set(leader.nodeId, load);
      } catch (error) {
        void this.retry(outbox, error);
      }
      outbox.busy = true;
      this.ready.delete(outbox);
    }
    for (const load of loads.values()) void this.send(load);
  }

  private async send(load: Load): Promise<void> {
    this.busyBrokers.add(load.leader.nodeId);
    try {
      const answer = await this.cluster.send(load.leader, 'produce', produceCall(load));
      for (const { outbox } of load.parcels) this.settle(outbox, answer);
    } catch (error) {
      for (const { outbox } of load.parcels) void this.retry(outbox, error);
    }
    this.busyBrokers.delete(load.leader.nodeId);
    if (!this.scheduled) this.dispatch();
  }

  private settle(outbox: Outbox, { topics }: Answers['Produce']): void {
    const results = topics.find(({ topicName }) => topicName === outbox.topic)?.partitions;
    const result = results?.find(({ partition }) => partition === outbox.partition);
    if (result?.errorCode === 0) {
      if (outbox.topic === this.timedTopic) this.brokerClock.see(Number(result.logAppendTime));
      outbox.acknowledge(Number(result.baseOffset));
      this.release(outbox);
    } else {
      void this.retry(outbox, refusal(result?.errorCode ?? UNANSWERED, `write to ${describePlace(outbox)}`));
    }
  }

  private async retry(outbox: Outbox, error: unknown): Promise<void> {
    try {
      if (!(isTooLarge(error) && outbox.split())) await this.cluster.recover(outbox.patience, error);
    } catch (fatal) {
      if (!this.allowsGaps(outbox.topic)) outbox.failure = fatal as Error;
      // A record that is too large is no fault of the appends behind it.
      outbox.reject(isTooLarge(fatal) && !outbox.failure ? 1 : Infinity, fatal);
    }
    this.release(outbox);
  }
}
