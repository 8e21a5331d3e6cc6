/** Writes the files that stored.test.ts carries on from: `npx tsx test/kafka/upgrade/store.ts RELEASE_FOLDER`. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { commandCodec, UPGRADE } from '@paceline/schemas';
import { type Deployment, RING, SNAPSHOTS } from '../deployment.ts';
import { withRelease } from './release.ts';
import { lastSnapshots } from './snapshots.ts';
import { NEW_CAMPAIGNS, PARTS, RUNNING } from './stored-commands.ts';
import { PARTITIONS, refuseIfStored, type Topics, writeStored } from './stored-files.ts';
import { append, decisionsExcept, settle } from './stored-run.ts';

const TOPICS = ['layout', 'commands', 'proposals', 'entries', 'prices', 'decisions', ...SNAPSHOTS];

/** A ring that is killed writes no last snapshots. The audit always stops cleanly, which leaves it one file. */
async function run(deployment: Deployment, values: Buffer[][], signal = 'SIGTERM'): Promise<void> {
  const instances = await deployment.startAll();
  await append(deployment, 'commands', values);
  await settle(deployment);
  await Promise.all([instances.audit.stop('SIGTERM'), ...RING.map((service) => instances[service].stop(signal))]);
}

async function read(deployment: Deployment, topics: string[]): Promise<Topics> {
  return Object.fromEntries(await Promise.all(topics.map(async (topic) => [topic, await deployment.records(topic)])));
}

async function checkWorthStoring(deployment: Deployment): Promise<void> {
  const running = deployment.query("SELECT campaign FROM campaigns WHERE status != 'closed' AND rounds > 0");
  const midRun = new Set(running.map(({ campaign }) => campaign));
  assert.deepEqual(
    RUNNING.filter((campaign) => !midRun.has(campaign)),
    [],
  );
  assert.ok(deployment.query('SELECT 1 FROM holds').length > 1);
  const states = async (service: string) => (await lastSnapshots(deployment, service)).map((each) => each!.saved.state);
  assert.ok((await states('primal')).some(({ tombstones }) => tombstones.has('first-retired')));
  assert.ok((await states('ledger')).flat().some(({ books }) => books.refusedAdjustments.has('refund')));
}

refuseIfStored();
await withRelease(PARTITIONS, async ({ released }) => {
  await run(released, PARTS.inSnapshots);
  await run(released, PARTS.pastSnapshots, 'SIGKILL');
  const [topics, audit] = [await read(released, TOPICS), readFileSync(released.db)];
  await checkWorthStoring(released);

  const { beforeUpgrade, afterUpgrade } = PARTS;
  await run(released, beforeUpgrade);
  const snapshots = await read(released, SNAPSHOTS);
  // The release rejects the upgrade, which keeps the offsets of the later commands as they will be.
  await append(released, 'commands', Array(PARTITIONS).fill([commandCodec.encode(UPGRADE)]));
  await run(released, afterUpgrade);

  const decisions = await decisionsExcept(released, NEW_CAMPAIGNS);
  const digests = await released.digests();
  for (const campaign of NEW_CAMPAIGNS) delete digests[campaign];
  const sequel = { beforeUpgrade, afterUpgrade, snapshots, newCampaigns: NEW_CAMPAIGNS, decisions, digests };
  writeStored({ topics, audit, sequel });
  console.log(`pinned ${Object.keys(digests).length} digests and ${decisions.flat().length} decisions`);
});
