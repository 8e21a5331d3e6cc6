/** What the brokers know of a service's group: where it is kept, and whether anybody is in it. */
import type { Cluster } from './cluster.ts';
import { failOn, KafkaFault } from './faults.ts';
import { call, type Node } from './requests.ts';

export async function findCoordinator(cluster: Cluster, groupId: string, action: string): Promise<Node> {
  const { errorCode, coordinator } = await cluster.ask(call('GroupCoordinator', { groupId, coordinatorType: 0 }));
  failOn(errorCode, action);
  return coordinator;
}

export function hasMembers(cluster: Cluster, groupId: string): Promise<boolean> {
  const action = `describe the group ${groupId}`;
  const asked = cluster.persist(async () => {
    const coordinator = await findCoordinator(cluster, groupId, action);
    const { groups } = await cluster.send(coordinator, 'control', call('DescribeGroups', { groupIds: [groupId] }));
    const { errorCode, members } = groups[0]!;
    failOn(errorCode, action);
    return members.length > 0;
  });
  return asked.catch((error: unknown) => {
    if (!(error instanceof KafkaFault && error.type === 'GROUP_AUTHORIZATION_FAILED')) throw error;
    // The usual message asks for Read, which a member needs. Describing the group needs only Describe.
    throw new KafkaFault(`cannot ${action}: this user lacks the Describe ACL on it (${error.type})`, false, error.type);
  });
}
