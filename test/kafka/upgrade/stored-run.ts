/** The steps that the release takes when its files are stored, and that today's build takes again from them. */
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { asAdmin } from '@paceline/kafka/test-kit';
import { decisionCodec, priceFrames } from '@paceline/schemas';
import type { Deployment } from '../deployment.ts';
import { PARTITIONS, type Stored } from './stored-files.ts';

/** Takes records by partition. */
export async function append(deployment: Deployment, topic: string, values: readonly Buffer[][]): Promise<void> {
  for (const [partition, some] of values.entries()) {
    const records = some.map((value) => ({ key: null, value }));
    await deployment.log.append(topic, partition, records);
  }
}

/** Makes a deployment's topics at version 1, and gives it the stored records and audit. */
export async function restore(deployment: Deployment, { topics, audit }: Omit<Stored, 'sequel'>): Promise<Deployment> {
  await deployment.createTopics(PARTITIONS, { upgrade: false });
  for (const [topic, partitions] of Object.entries(topics)) {
    const values = partitions.map((records) => records.map(({ value }) => value));
    await append(deployment, topic, values);
  }
  writeFileSync(deployment.db, audit);
  return deployment;
}

/** Waits until the audit has every command and the primal every price, so that snapshots do not depend on timing. */
export async function settle(deployment: Deployment): Promise<void> {
  const { brokers, prefix } = deployment;
  const count = await deployment.audited();
  const look = async () => {
    const prices = await deployment.records('prices');
    const priced = prices.map((records) => priceFrames.decode(records.at(-1).value).envelopes.at(-1)!.sequence + 1);
    if (priced.reduce((sum, each) => sum + each) < count) return false;
    const topics = [`${prefix}.prices`];
    const [read] = await asAdmin(brokers, (admin) => admin.fetchOffsets({ groupId: `${prefix}.primal`, topics }));
    return read!.partitions.every(({ partition, offset }) => Number(offset) > prices[partition].at(-1).offset);
  };
  await deployment.until('the primal to have every price', look, { everyMs: 250 });
}

/** The bytes of each decision once, by partition, except those of some campaigns. A repeat must be identical. */
export async function decisionsExcept(deployment: Deployment, campaigns: readonly string[]): Promise<Buffer[][]> {
  return (await deployment.records('decisions')).map((records: { value: Buffer }[]) => {
    const byOffset = new Map<number, Buffer>();
    for (const { value } of records) {
      const { campaign, offset } = decisionCodec.decode(value);
      assert.deepEqual(value, byOffset.get(offset) ?? value);
      // What the release makes of an upgrade is the answer to no campaign.
      if (campaign !== '' && !campaigns.includes(campaign)) byOffset.set(offset, value);
    }
    return [...byOffset.values()];
  });
}
