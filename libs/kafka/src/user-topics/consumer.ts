/** Shares the user's topics among the members of a group. Unlike a ring service, it resumes from committed offsets. */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@paceline/messages';
import { distinctUntilChanged, exhaustMap, interval, map, Observable, startWith, switchMap } from 'rxjs';
import type { KafkaFault } from '../faults.ts';
import { GroupMember } from '../group-member.ts';
import { Claim } from './claim.ts';
import { GroupOffsets } from './offsets.ts';
import type { UserTopics } from './user-topics.ts';

const RECOUNT_EVERY_MS = 5000;
const LEAVE_TIMEOUT_MS = 5000;

export interface Subscription {
  groupId: string;
  topics: readonly string[];
  start: 'earliest' | 'latest';
  sessionTimeoutMs: number;
}

export class Consumer {
  /** Null until the group has answered. */
  claims: readonly Claim[] | null = null;
  private leaving: Promise<void> | undefined;

  constructor(
    private readonly topics: UserTopics,
    private readonly subscription: Subscription,
  ) {}

  /** Stays in the group while subscribed. Each emission revokes the one before. New partitions cause a rebalance. */
  assignments(): Observable<readonly Claim[]> {
    const { topics, subscription } = this;
    return interval(RECOUNT_EVERY_MS).pipe(
      // The readers meet any fault too, and retry or end the process.
      exhaustMap(() => topics.recount().catch(() => undefined)),
      startWith(undefined),
      map(() => subscription.topics.map((topic) => topics.counts.get(topic)).join()),
      distinctUntilChanged(),
      switchMap(() => this.join(new Map(topics.counts))),
    );
  }

  /** After unsubscribing, gives the broker a few seconds to hear of it. */
  left(): Promise<void> {
    return Promise.race([this.leaving, sleep(LEAVE_TIMEOUT_MS, undefined, { ref: false })]);
  }

  private join(counts: ReadonlyMap<string, number>): Observable<readonly Claim[]> {
    const { cluster } = this.topics;
    const { groupId, topics, start, sessionTimeoutMs } = this.subscription;
    const claim = (offsets: GroupOffsets, partition: number): Claim[] =>
      topics
        .filter((topic) => partition < counts.get(topic)!)
        .map((topic) => new Claim({ topic, partition }, this.topics, offsets, start));
    return new Observable((subscriber) => {
      const member: GroupMember = new GroupMember(cluster, {
        groupId,
        topics,
        counts,
        partitions: Math.max(...topics.map((topic) => counts.get(topic)!)),
        // The name is a hash of the topics, so the broker refuses a member that reads other topics than the rest.
        protocol: `paceline-${createHash('sha256').update(topics.toSorted().join()).digest('hex').slice(0, 16)}`,
        sessionTimeoutMs,
        positions: () => [],
        assigned: (partitions) => {
          if (subscriber.closed) return;
          this.revoke();
          const offsets = new GroupOffsets(cluster, member);
          subscriber.next((this.claims = partitions.flatMap((partition) => claim(offsets, partition))));
        },
      });
      member.run().catch((error: KafkaFault) => {
        const clash = `the group ${groupId} has members that read other topics; stop them, or name another "group"`;
        subscriber.error(error.type === 'INCONSISTENT_GROUP_PROTOCOL' ? new InputError(clash) : error);
      });
      return () => {
        this.revoke();
        this.leaving = member.leave();
      };
    });
  }

  private revoke(): void {
    for (const claim of this.claims ?? []) claim.revoke();
    this.claims = null;
  }
}
