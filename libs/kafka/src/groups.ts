/** What the brokers know of a service's group: where it is kept, and whether an older release is in it. */
import { VERSIONS } from '@paceline/schemas';
import type { Cluster } from './cluster.ts';
import { failOn, KafkaFault } from './faults.ts';
import { call, type Node } from './requests.ts';

/**
 * A member offers a protocol for each version that it knows, newest first. The broker picks the first that all
 * members offer, so a group's protocol names the version of its oldest member.
 */
export const PROTOCOLS = VERSIONS.map((version) => (version === 1 ? 'paceline' : `paceline-${version}`)).reverse();

export async function findCoordinator(cluster: Cluster, groupId: string, action: string): Promise<Node> {
  const { errorCode, coordinator } = await cluster.ask(call('GroupCoordinator', { groupId, coordinatorType: 0 }));
  failOn(errorCode, action);
  return coordinator;
}

/** Waits out a rebalance, during which a group has no protocol. */
export function hasOlderMember(cluster: Cluster, groupId: string): Promise<boolean> {
  const action = `describe the group ${groupId}`;
  const asked = cluster.persist(async () => {
    const coordinator = await findCoordinator(cluster, groupId, action);
    const { groups } = await cluster.send(coordinator, 'control', call('DescribeGroups', { groupIds: [groupId] }));
    const { errorCode, state, protocol, members } = groups[0]!;
    failOn(errorCode, action);
    if (members.length === 0) return false;
    if (state !== 'Stable') throw new KafkaFault(`the group ${groupId} is rebalancing`, true);
    return PROTOCOLS.indexOf(protocol) > 0;
  });
  return asked.catch((error: unknown) => {
    if (!(error instanceof KafkaFault && error.type === 'GROUP_AUTHORIZATION_FAILED')) throw error;
    // The usual message asks for Read, which a member needs. Describing the group needs only Describe.
    throw new KafkaFault(`cannot ${action}: this user lacks the Describe ACL on it (${error.type})`, false, error.type);
  });
}
