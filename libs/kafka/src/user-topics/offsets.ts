/** Offsets of many partitions at once: those that a group has committed, and those of a moment in time. */
import { type Cluster, describePlace, type Place, READ_UNCOMMITTED } from '../cluster.ts';
import { failOn, KafkaFault, refusal } from '../faults.ts';
import { type GroupMember, REJOIN_ON } from '../group-member.ts';
import { byTopic, call, type Offsets } from '../requests.ts';

/** Kafka's answer where there is no such offset. */
export const NONE = -1;

function inOrderOf(places: readonly Place[], answers: readonly Offsets[], action: string): number[] {
  const offsets = new Map<string, number>();
  for (const { topic, partitions } of answers.flatMap(({ responses }) => responses)) {
    for (const { partition, offset, errorCode } of partitions) {
      failOn(errorCode, `${action} of ${describePlace({ topic, partition })}`);
      offsets.set(describePlace({ topic, partition }), Number(offset));
    }
  }
  return places.map((place) => offsets.get(describePlace(place))!);
}

/** The first offset stamped at a time or later, or that of `EARLIEST` or `LATEST`. Open transactions count. */
export function offsetsAt(cluster: Cluster, places: readonly Place[], timestamp: number): Promise<number[]> {
  return cluster.persist(async () => {
    const leaders = places.map((place) => cluster.leader(place));
    const answers = [...new Set(leaders)].map((leader) => {
      const topics = byTopic(places.flatMap((place, i) => (leaders[i] === leader ? { ...place, timestamp } : [])));
      return cluster.send(leader, 'control', call('ListOffsets', { isolationLevel: READ_UNCOMMITTED, topics }));
    });
    return inOrderOf(places, await Promise.all(answers), 'find the offsets');
  });
}

export class GroupOffsets {
  constructor(
    private readonly cluster: Cluster,
    private readonly member: GroupMember,
  ) {}

  committed(places: readonly Place[]): Promise<number[]> {
    return this.cluster.persist(async () => {
      const answer = await this.member.ask('OffsetFetch', byTopic(places));
      failOn(answer.errorCode, "read the group's offsets");
      return inOrderOf(places, [answer], "read the group's offset");
    });
  }

  /** Waits out a rebalance, unless that revokes the partitions: a late commit would set their new owner's back. */
  commit(offsets: readonly (Place & { offset: number })[], revoked: AbortSignal): Promise<void> {
    return this.cluster.persist(async () => {
      revoked.throwIfAborted();
      const { responses } = await this.member.ask('OffsetCommit', byTopic(offsets));
      const failed = responses.flatMap(({ partitions }) => partitions).find(({ errorCode }) => errorCode !== 0);
      if (!failed) return;
      const fault = refusal(failed.errorCode, `commit offsets of ${offsets[0]!.topic}`);
      throw REJOIN_ON.has(fault.type ?? '') ? new KafkaFault(fault.message, true) : fault;
    });
  }
}
