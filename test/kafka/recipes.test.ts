/** The recipes that need a broker, run from their own text. */
import { expect, test } from 'vitest';
import { expectShownOutput, KAFKA_RECIPES } from '../support/manual-pages.ts';
import { brokers, deploy } from './fresh-topics.ts';
import { readStored } from './upgrade/stored-files.ts';
import { restore } from './upgrade/stored-run.ts';

const follow = (page, { folder, env, cliPath }) => expectShownOutput(page, { cwd: folder, env, bin: cliPath });

test.skipIf(!brokers)('the move from serve to Kafka goes as its recipe says', async () => {
  await follow(KAFKA_RECIPES.move, await deploy(null));
});

test.skipIf(!brokers)('the upgrade goes as its recipe says, from what release 0.1.0 stored', async () => {
  const deployment = await restore(await deploy(null), readStored());

  await follow(KAFKA_RECIPES.upgrade, deployment);

  expect(deployment.query('SELECT DISTINCT rules FROM campaigns ORDER BY 1')).toEqual([{ rules: 1 }, { rules: 2 }]);
});
