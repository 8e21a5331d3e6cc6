/**
 * Feeds every reader from one long poll a broker. A poll cannot be interrupted, so a reader that it leaves out (a new
 * one, or one that had no room) is served by short polls on a second connection until the next long one takes it in.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { describePlace, type Cluster, type Place } from './cluster.ts';
import { KafkaFault, refusal } from './faults.ts';
import { fetchCall, type Fetched } from './fetch-call.ts';
import { type Losses, PartitionReader } from './partition-reader.ts';
import type { Node } from './requests.ts';

const WAIT_MS = { long: 1000, short: 25 } as const;
const LITTLE_BYTES = 100_000;

type Lane = keyof typeof WAIT_MS;
type Want = Place & { offset: number; readers: PartitionReader[] };
type Poll = Map<string, Want>;

/** A request names a partition once, so of two readers at different offsets one waits for the next. */
function planPoll(readers: readonly PartitionReader[]): Poll {
  const poll: Poll = new Map();
  for (const reader of readers) {
    const { topic, partition, fetchOffset: offset } = reader;
    const want = poll.get(describePlace(reader));
    if (!want) poll.set(describePlace(reader), { topic, partition, offset, readers: [reader] });
    else if (want.offset === offset) want.readers.push(reader);
  }
  return poll;
}

export class Fetcher {
  /** In the order of their next turn. */
  private readonly open = new Set<PartitionReader>();
  private readonly polls: Record<Lane, Map<number, Poll>> = { long: new Map(), short: new Map() };
  private scheduled = false;

  constructor(
    private readonly cluster: Cluster,
    /** A pause after each poll that found little, so that a reader in no hurry gets fewer and larger batches. */
    private readonly lingerMs = 0,
  ) {}

  get readers(): PartitionReader[] {
    return [...this.open];
  }

  read(place: Place, from: number, losses: Losses): PartitionReader {
    const reader = new PartitionReader(place, from, this.cluster.tolerance, losses, () => {
      if (reader.closed) this.open.delete(reader);
      else this.schedule();
    });
    this.open.add(reader);
    this.schedule();
    return reader;
  }

  /** Deferred, so that what was just fetched is worked on and sent before the next poll is. */
  private schedule(): void {
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      for (const [leader, readers] of this.hungryByLeader()) this.serve(leader, readers);
    });
  }

  private hungryByLeader(): Map<Node, PartitionReader[]> {
    const hungry = new Map<Node, PartitionReader[]>();
    for (const reader of this.open) {
      if (!reader.hungry) continue;
      try {
        const leader = this.cluster.leader(reader);
        reader.continuity.ledBy(leader.nodeId);
        if (!hungry.get(leader)?.push(reader)) hungry.set(leader, [reader]);
      } catch (error) {
        void this.recover(reader, error);
      }
    }
    return hungry;
  }

  private serve(leader: Node, readers: readonly PartitionReader[]): void {
    if (!this.polls.long.has(leader.nodeId)) void this.poll(leader, 'long', planPoll(readers));
    if (this.polls.short.has(leader.nodeId)) return;
    const long = this.polls.long.get(leader.nodeId);
    const leftOut = readers.filter((reader) => !long?.get(describePlace(reader))?.readers.includes(reader));
    if (leftOut.length > 0) void this.poll(leader, 'short', planPoll(leftOut));
  }

  private async poll(leader: Node, lane: Lane, poll: Poll): Promise<void> {
    this.polls[lane].set(leader.nodeId, poll);
    try {
      const { partitions } = await this.cluster.send(leader, lane, fetchCall([...poll.values()], WAIT_MS[lane]));
      for (const fetched of partitions) this.deliver(poll.get(describePlace(fetched))!, fetched);
      if (this.lingerMs > 0 && partitions.every(({ bytes }) => bytes.length < LITTLE_BYTES)) await sleep(this.lingerMs);
    } catch (error) {
      for (const { readers } of poll.values()) for (const reader of readers) void this.recover(reader, error);
    }
    this.polls[lane].delete(leader.nodeId);
    this.schedule();
  }

  private deliver({ offset, readers }: Want, fetched: Fetched): void {
    for (const reader of readers) {
      // The other lane may have moved the reader on meanwhile.
      if (reader.closed || reader.fetchOffset !== offset) continue;
      if (fetched.errorCode !== 0) {
        void this.recover(reader, refusal(fetched.errorCode, `read ${describePlace(reader)}`));
        continue;
      }
      reader.accept(fetched);
      if (fetched.bytes.length > 0 && this.open.delete(reader)) this.open.add(reader);
    }
  }

  private async recover(reader: PartitionReader, error: unknown): Promise<void> {
    if (reader.recovering || reader.closed) return;
    reader.recovering = true;
    reader.continuity.doubt();
    try {
      const outOfRange = error instanceof KafkaFault && error.type === 'OFFSET_OUT_OF_RANGE';
      if (outOfRange) reader.confirmWithin(await this.cluster.range(reader));
      await this.cluster.recover(reader.patience, outOfRange ? new KafkaFault(error.message, true) : error);
    } catch (fatal) {
      reader.fail(fatal as Error);
    }
    reader.recovering = false;
    this.schedule();
  }
}
