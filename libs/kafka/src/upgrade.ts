/** Brings the topics of release 0.1.0 or 0.2.0 to this release's format. */
import type { Log, RingService } from '@paceline/runtime';
import { LATEST_VERSION } from '@paceline/schemas';
import { checkVersion, inspect } from './checks.ts';
import { type Cluster, withCluster } from './cluster.ts';
import { createTopics } from './create-topics.ts';
import { KafkaFault } from './faults.ts';
import { hasMembers } from './groups.ts';
import { KafkaLog } from './kafka-log.ts';
import { writeLayout } from './layout.ts';
import type { KafkaSettings } from './settings.ts';
import { prefixed } from './topics.ts';

const RING: readonly RingService[] = ['primal', 'ledger', 'dual'];

export interface Upgraded {
  from: number;
  version: number;
  partitions: number;
}

interface Converter {
  checkConvertible(log: Log): Promise<void>;
  convertPartition(log: Log, partition: number): Promise<void>;
}

/** This release's services do not start before the upgrade, so any member is an older one. An audit joins no group. */
async function checkStopped(cluster: Cluster): Promise<void> {
  const found = await Promise.all(RING.map((service) => hasMembers(cluster, prefixed(cluster, service))));
  const running = RING.filter((_, index) => found[index]);
  if (running.length === 0) return;
  const remedy = 'Stop every instance, and retry. One that was killed counts until its session times out';
  throw new KafkaFault(
    `nothing was upgraded, since an older release still runs the ${running.join(', the ')}. ${remedy}`,
    false,
  );
}

async function convertAll(settings: KafkaSettings, converter: Converter): Promise<void> {
  await createTopics(settings);
  const log = await KafkaLog.connect(settings, 'upgrade');
  try {
    await converter.checkConvertible(log);
    for (let partition = 0; partition < log.partitions; partition++) await converter.convertPartition(log, partition);
  } finally {
    await log.close();
  }
}

/** The layout is written last, so an upgrade that was cut short is done again. */
export function upgradeTopics(settings: KafkaSettings, converter: Converter): Promise<Upgraded> {
  return withCluster(settings, 60_000, async (cluster) => {
    const { layout, findings } = await inspect(cluster, ['layout', 'commands'], false);
    const newer = layout && layout.version > LATEST_VERSION ? [checkVersion(layout)] : [];
    const problem = [...findings, ...newer].find(({ level }) => level === 'problem');
    if (problem) throw new KafkaFault(problem.message, false);
    const { partitions, version: from } = layout!;
    if (from < LATEST_VERSION) {
      await checkStopped(cluster);
      await convertAll(settings, converter);
      await writeLayout(cluster, { ...layout!, version: LATEST_VERSION });
    }
    return { from, version: LATEST_VERSION, partitions };
  });
}
