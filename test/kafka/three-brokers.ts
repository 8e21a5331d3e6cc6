/** `npm run test:cluster`: the faults of chaos.test.ts for longer, on three replicated brokers whose leaders are killed. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { asAdmin } from '@paceline/kafka/test-kit';
import { startLocalCluster } from '../../infra/broker/local-cluster.ts';
import { everyService, survive } from './chaos.ts';
import { Deployment } from './deployment.ts';

const scratch = mkdtempSync(join(tmpdir(), 'paceline-cluster-'));
const cluster = await startLocalCluster({ nodes: 3 });
const deployment = new Deployment(cluster.brokers, scratch);

async function partitionsOf(topic) {
  const topics = [`${deployment.prefix}.${topic}`];
  return (await asAdmin(cluster.brokers, (admin) => admin.fetchTopicMetadata({ topics }))).topics[0].partitions;
}

/** Kills the leader of a topic's first partition, and brings it back once another leads and traffic has flowed. */
async function killLeader(topic, signal) {
  const leaderOf = async () => (await partitionsOf(topic)).find(({ partitionId }) => partitionId === 0).leader;
  const leader = await leaderOf();
  const node = cluster.nodes.find(({ id }) => id === leader);
  console.log(`${signal} to broker ${leader}, which leads ${topic} partition 0`);
  await node.stop(signal);
  const slowly = { everyMs: 1000 };
  await deployment.until('a new leader', async () => (await leaderOf().catch(() => leader)) !== leader, slowly);
  await node.start();
  const inSync = async () => (await partitionsOf(topic)).every(({ isr }) => isr.length === 3);
  await deployment.until('the replicas to catch up', inSync, slowly);
}

try {
  await deployment.createTopics(6);
  const result = await survive(deployment, {
    campaigns: 50,
    rounds: 5000,
    script: (faults) => [
      [4000, everyService((service) => faults.add(service))],
      [15_000, () => killLeader('commands', 'SIGKILL')],
      [8000, everyService((service) => faults.freeze(service))],
      [15_000, () => Promise.all([killLeader('entries', 'SIGKILL'), faults.kill('ledger')])],
      [4000, everyService((service) => faults.kill(service))],
      [15_000, () => killLeader('prices', 'SIGTERM')],
      [15_000, () => Promise.all([killLeader('proposals', 'SIGKILL'), faults.kill('primal')])],
      [4000, everyService((service) => faults.remove(service))],
    ],
  });
  console.log(`${result.commands} commands gave the embedded run's 50 digests.`);
  console.log(`${result.repeatedDecisions} decisions were written again, each identical to the first.`);
} finally {
  await deployment.stop();
  await cluster.stop();
  rmSync(scratch, { recursive: true, force: true });
}
