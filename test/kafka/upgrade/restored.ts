/** Deployments that an older release left, on a real broker. It stamps their commands anew, so all are on the event clock. */
import { writeFileSync } from 'node:fs';
import { load, PARTITIONS, type Stored } from '../../compatibility/golden/deployments.ts';
import type { Deployment } from '../deployment.ts';
import { deploy } from '../fresh-topics.ts';
import { deleteTopics } from '@paceline/kafka/test-kit';

export async function restored({ topics, audit }: Stored, on?: string): Promise<Deployment> {
  const deployment = await deploy(PARTITIONS, on);
  const { log, brokers, prefix } = deployment;
  await load(log, topics);
  await log.append('layout', 0, [{ key: null, value: topics.layout[0].at(-1).value }]);
  await log.trim('layout', 0, 1);
  if (!topics.checkpoints) await deleteTopics(brokers, [`${prefix}.checkpoints`]);
  writeFileSync(deployment.db, audit);
  return deployment;
}
