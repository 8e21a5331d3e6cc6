/** The offsets that a group has committed. */
import { type Cluster, inOrderOf, type Place } from '../cluster.ts';
import { failOn, KafkaFault, refusal } from '../faults.ts';
import { type GroupMember, REJOIN_ON } from '../group-member.ts';
import { byTopic } from '../requests.ts';

/** Kafka's answer where there is no such offset. */
export const NONE = -1;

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

  /** Waits out a rebalance, unless that revokes the partitions: a late commit would undo their new owner's. */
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
