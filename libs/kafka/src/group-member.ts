/**
 * Membership of a consumer group, which only shares out partitions and shows lag monitors how far each is read.
 * A member has the same partitions of all its topics, and goes on working through a rebalance: two instances on one
 * partition write the same things, so the overlap is harmless.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import protocol from 'kafkajs/src/consumer/assignerProtocol.js';
import { assign } from './assignor.ts';
import type { Cluster, Place } from './cluster.ts';
import { failOn, KafkaFault, Patience } from './faults.ts';
import { findCoordinator } from './groups.ts';
import { byTopic, call, type Answers, type Call, type Node } from './requests.ts';
import { REQUEST_TIMEOUT_MS } from './session.ts';

const { MemberAssignment, MemberMetadata } = protocol;
const MEMBER_ID_REQUIRED = 79;
export const REJOIN_ON = new Set(['REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION', 'UNKNOWN_MEMBER_ID']);
const COMMIT_EVERY_MS = 5000;

export interface Membership {
  groupId: string;
  topics: readonly string[];
  partitions: number;
  /** Each topic's own count, where some have fewer. */
  counts?: ReadonlyMap<string, number>;
  /** Members of one group must name the same. By default, that of the ring's services. */
  protocol?: string;
  sessionTimeoutMs: number;
  /** How far this member has read each of its inputs. */
  positions(): (Place & { offset: number })[];
  assigned(partitions: readonly number[]): void;
}

let lanes = 0;

export class GroupMember {
  private readonly leaving = new AbortController();
  private readonly lane = `group-${lanes++}`;
  private coordinator: Node | undefined;
  private memberId = '';
  /** Null while this member has to join. */
  private generation: number | null = null;
  /** The generation that gave it `owned`. A broker takes its commits until the next has formed. */
  private ownedIn = 0;
  private owned: readonly number[] = [];
  private announced = '';
  private committedAt = 0;

  constructor(
    private readonly cluster: Cluster,
    private readonly membership: Membership,
  ) {}

  /** Stays in the group until `leave`, and rejects if it cannot. */
  async run(): Promise<void> {
    const { signal } = this.leaving;
    const patience = new Patience(this.cluster.tolerance);
    while (!signal.aborted) {
      try {
        this.coordinator ??= await findCoordinator(this.cluster, this.membership.groupId, this.action);
        if (this.generation === null) await this.join();
        else await this.heartbeat();
        patience.succeeded();
        await sleep(Math.min(1000, this.membership.sessionTimeoutMs / 4), undefined, { signal });
      } catch (error) {
        if (!signal.aborted) await this.recover(patience, error);
      }
    }
  }

  /** Hands the partitions over at once. If that fails, the others take them when the session times out. */
  async leave(): Promise<void> {
    this.leaving.abort();
    if (!this.coordinator || !this.memberId) return;
    // The member's own lane may be waiting in a join.
    await this.cluster.send(this.coordinator, 'control', call('LeaveGroup', this.identity)).catch(() => {});
  }

  /** For a member that keeps its own offsets. Call it once it has been assigned something. */
  async ask<Api extends 'OffsetCommit' | 'OffsetFetch'>(api: Api, topics: object[]): Promise<Answers[Api]> {
    if (!this.coordinator) throw new KafkaFault(`cannot ${this.action}: its coordinator is not known`, true);
    const request = call(api, { ...this.identity, groupGenerationId: this.ownedIn, topics });
    return this.cluster.send(this.coordinator, 'offsets', request);
  }

  private get identity(): object {
    const { groupId } = this.membership;
    return { groupId, memberId: this.memberId, groupGenerationId: this.generation, generationId: this.generation };
  }

  private get action(): string {
    return `take part in the group ${this.membership.groupId}`;
  }

  private send<T>(request: Call<T>, timeoutMs?: number): Promise<T> {
    this.leaving.signal.throwIfAborted();
    return this.cluster.send(this.coordinator!, this.lane, request, timeoutMs);
  }

  private async recover(patience: Patience, error: unknown): Promise<void> {
    if (error instanceof KafkaFault && REJOIN_ON.has(error.type ?? '')) {
      if (error.type === 'UNKNOWN_MEMBER_ID') this.memberId = '';
      this.generation = null;
      return patience.failed(new KafkaFault(error.message, true));
    }
    this.coordinator = undefined;
    return this.cluster.recover(patience, error);
  }

  private async join(): Promise<void> {
    const { topics, sessionTimeoutMs, protocol: name = 'paceline' } = this.membership;
    const userData = Buffer.from(JSON.stringify(this.owned));
    const metadata = MemberMetadata.encode({ version: 0, topics: [...topics], userData });
    const timeoutMs = sessionTimeoutMs + REQUEST_TIMEOUT_MS;
    const request = call('JoinGroup', {
      ...this.identity,
      sessionTimeout: sessionTimeoutMs,
      rebalanceTimeout: sessionTimeoutMs,
      protocolType: 'consumer',
      groupProtocols: [{ name, metadata }],
    });
    const joined = await this.send(request, timeoutMs);
    if (joined.errorCode !== MEMBER_ID_REQUIRED) failOn(joined.errorCode, this.action);
    this.memberId = joined.memberId;
    if (joined.errorCode === MEMBER_ID_REQUIRED) return this.join();

    const groupAssignment = joined.leaderId === joined.memberId ? this.share(joined.members) : [];
    const sync = call('SyncGroup', { ...this.identity, generationId: joined.generationId, groupAssignment });
    const synced = await this.send(sync, timeoutMs);
    failOn(synced.errorCode, this.action);
    this.generation = this.ownedIn = joined.generationId;
    this.owned = [...new Set(Object.values(MemberAssignment.decode(synced.memberAssignment)?.assignment ?? {}).flat())];
    // A rebalance that leaves this member as it was is no reason to restore.
    const assignment = `${this.memberId} ${this.owned.join()}`;
    if (assignment !== this.announced) this.membership.assigned(this.owned);
    this.announced = assignment;
  }

  private share(members: Answers['JoinGroup']['members']): object[] {
    const claims = members.map(({ memberId, memberMetadata }) => ({
      memberId,
      owned: JSON.parse(MemberMetadata.decode(memberMetadata)!.userData.toString()) as number[],
    }));
    const { topics, partitions, counts } = this.membership;
    return Array.from(assign(claims, partitions), ([memberId, share]) => {
      const shareOf = (topic: string): number[] => share.filter((each) => each < (counts?.get(topic) ?? partitions));
      const assignment = Object.fromEntries(topics.map((topic) => [topic, shareOf(topic)]));
      const memberAssignment = MemberAssignment.encode({ version: 0, assignment, userData: Buffer.alloc(0) });
      return { memberId, memberAssignment };
    });
  }

  private async heartbeat(): Promise<void> {
    failOn((await this.send(call('Heartbeat', this.identity))).errorCode, this.action);
    if (performance.now() - this.committedAt < COMMIT_EVERY_MS) return;
    const topics = byTopic(this.membership.positions().filter(({ partition }) => this.owned.includes(partition)));
    if (topics.length === 0) return;
    this.committedAt = performance.now();
    // Nothing reads these offsets back, so a refused commit only waits for the next.
    await this.send(call('OffsetCommit', { ...this.identity, topics }));
  }
}
