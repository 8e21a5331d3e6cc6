/** Moves a deployment to this release's version. */
import type { RingService } from '@paceline/runtime';
import { commandCodec, LATEST_VERSION, UPGRADE } from '@paceline/schemas';
import { checkVersion, inspect } from './checks.ts';
import { type Cluster, withCluster } from './cluster.ts';
import { KafkaFault } from './faults.ts';
import { hasOlderMember } from './groups.ts';
import { writeLayout } from './layout.ts';
import { Producer } from './producer.ts';
import type { KafkaSettings } from './settings.ts';
import { prefixed } from './topics.ts';

const RING: readonly RingService[] = ['primal', 'ledger', 'dual'];

export interface Upgraded {
  from: number;
  version: number;
  partitions: number;
}

export async function appendUpgrades(cluster: Cluster, partitions: number): Promise<void> {
  const producer = new Producer(cluster, () => true);
  const topic = prefixed(cluster, 'commands');
  const records = [{ key: null, value: commandCodec.encode(UPGRADE) }];
  await Promise.all(
    Array.from({ length: partitions }, (_, partition) => producer.append({ topic, partition }, records)),
  );
}

/** The services that an older release runs. An audit joins no group, so it cannot be seen. */
export async function olderServices(cluster: Cluster): Promise<RingService[]> {
  const found = await Promise.all(RING.map((service) => hasOlderMember(cluster, prefixed(cluster, service))));
  return RING.filter((_, index) => found[index]);
}

/** An older instance would reject the upgrade into the history that a newer one accepts it into. */
async function checkNoneOlder(cluster: Cluster): Promise<void> {
  const older = await olderServices(cluster);
  if (older.length === 0) return;
  const remedy =
    'Replace every instance with this release, and retry. One that was killed counts until its session times out';
  throw new KafkaFault(
    `nothing was upgraded, since an older release still runs the ${older.join(', the ')}. ${remedy}`,
    false,
  );
}

/** The layout is written last, so an upgrade that was cut short is done again. A partition ignores a second one. */
async function upgrade(cluster: Cluster): Promise<Upgraded> {
  const { layout, findings } = await inspect(cluster, ['layout', 'commands'], false);
  const problem = [...findings, ...(layout ? [checkVersion(layout)] : [])].find(({ level }) => level === 'problem');
  if (problem) throw new KafkaFault(problem.message, false);
  const { partitions, version: from } = layout!;
  if (from < LATEST_VERSION) {
    await checkNoneOlder(cluster);
    await appendUpgrades(cluster, partitions);
    await writeLayout(cluster, { ...layout!, version: LATEST_VERSION });
  }
  return { from, version: LATEST_VERSION, partitions };
}

export function upgradeTopics(settings: KafkaSettings): Promise<Upgraded> {
  return withCluster(settings, 60_000, upgrade);
}
