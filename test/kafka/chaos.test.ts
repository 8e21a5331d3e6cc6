import { expect, inject, onTestFinished, test } from 'vitest';
import { startLocalCluster } from '../../infra/broker/local-cluster.ts';
import { everyService, survive } from './chaos.ts';
import { SNAPSHOTS } from './deployment.ts';
import { deploy } from './fresh-topics.ts';

test.runIf(inject('canStartBroker'))(
  '50 campaigns on 6 partitions give the embedded digests through kills, freezes, scaling and a broker restart',
  async () => {
    const cluster = await startLocalCluster();
    onTestFinished(() => cluster.stop());
    const deployment = await deploy(6, cluster.brokers);
    const [broker] = cluster.nodes;

    const { repeatedDecisions } = await survive(deployment, {
      campaigns: 50,
      rounds: 2400,
      script: (faults) => [
        [2000, everyService((service) => faults.kill(service))],
        [3000, everyService((service) => faults.add(service))],
        [6000, everyService((service) => faults.freeze(service))],
        [2000, () => broker.stop('SIGKILL').then(() => broker.start())],
        [2000, everyService((service) => faults.kill(service))],
        [2000, everyService((service) => faults.remove(service))],
      ],
    });

    // The faults did make services redo work, and there were snapshots for them to restore.
    expect(repeatedDecisions).toBeGreaterThan(0);
    for (const topic of SNAPSHOTS) {
      const ranges = await Promise.all([0, 1, 2, 3, 4, 5].map((p) => deployment.log.range(topic, p)));
      expect(ranges.some(({ end }) => end > 0)).toBe(true);
    }
  },
);
