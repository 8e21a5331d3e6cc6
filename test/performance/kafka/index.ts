/** The benchmark's rows on Kafka. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startLocalCluster } from '../../../infra/broker/local-cluster.ts';
import { leasesOnKafka } from '../leases/index.ts';
import { neighbours } from './neighbours.ts';
import { overload, stopped } from './overload.ts';
import { campaigns, caps, idle, restart } from './scale.ts';
import { latency, throughput } from './speed.ts';
import { Bench } from './systems.ts';

/** Latency comes first: its warm-up is the broker's too. */
const GROUPS = {
  latency,
  throughput,
  campaigns,
  caps,
  restart,
  idle,
  overload,
  stopped,
  neighbours,
  'kafka-leases': leasesOnKafka,
};

export const KAFKA_GROUPS = Object.keys(GROUPS);

/** Yields `{ measure, figure, must, met }` as each is measured, on PACELINE_TEST_BROKERS or a broker of its own. */
export async function* kafkaRows(groups = KAFKA_GROUPS) {
  const unknown = groups.find((name) => !KAFKA_GROUPS.includes(name));
  if (unknown) throw new Error(`there is no Kafka benchmark "${unknown}": use ${KAFKA_GROUPS.join(', ')}`);
  // Frozen processes hear no Ctrl-C, and are killed only by the hooks that an exit runs.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
  const named = process.env.PACELINE_TEST_BROKERS;
  const cluster = named ? null : await startLocalCluster({ optimised: true });
  const scratch = mkdtempSync(join(tmpdir(), 'paceline-bench-'));
  const bench = new Bench(named || cluster.brokers, scratch);
  try {
    for (const name of groups) {
      yield* GROUPS[name](bench);
      await bench.stopAll();
    }
  } finally {
    await bench.stopAll();
    await cluster?.stop();
    rmSync(scratch, { recursive: true, force: true });
  }
}
