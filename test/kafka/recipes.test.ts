/** The recipes that need a broker, run from their own text. */
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectShownOutput, KAFKA_RECIPES } from '../support/manual-pages.ts';
import { brokers, deploy } from './fresh-topics.ts';
import { PARTITIONS, readStored } from './upgrade/stored-files.ts';
import { append } from './upgrade/stored-run.ts';

const follow = (page, { folder, env, cliPath }) => expectShownOutput(page, { cwd: folder, env, bin: cliPath });

test.skipIf(!brokers)('the move from serve to Kafka goes as its recipe says', async () => {
  await follow(KAFKA_RECIPES.move, await deploy(null));
});

test.skipIf(!brokers)('the upgrade goes as its recipe says, from what release 0.1.0 stored', async () => {
  const { topics, audit } = readStored();
  const deployment = await (await deploy(null)).createTopics(PARTITIONS, { upgrade: false });
  for (const [topic, partitions] of Object.entries(topics)) {
    const values = partitions.map((records) => records.map(({ value }) => value));
    await append(deployment, topic, values);
  }
  writeFileSync(deployment.db, audit);

  await follow(KAFKA_RECIPES.upgrade, deployment);

  expect(await deployment.query('SELECT DISTINCT rules FROM campaigns ORDER BY 1')).toEqual([
    { rules: 1 },
    { rules: 2 },
  ]);
});
