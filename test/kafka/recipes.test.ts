/** The recipes that need a broker, run from their own text. */
import { test } from 'vitest';
import { readStored } from '../compatibility/golden/deployments.ts';
import { expectShownOutput, KAFKA_RECIPES } from '../support/manual-pages.ts';
import { brokers, deploy } from './fresh-topics.ts';
import { restored } from './upgrade/restored.ts';

const follow = (page, { folder, env, cliPath }) => expectShownOutput(page, { cwd: folder, env, bin: cliPath });

test.skipIf(!brokers)('the move from serve to Kafka goes as its recipe says', async () => {
  await follow(KAFKA_RECIPES.move, await deploy(null));
});

test.skipIf(!brokers)('the upgrade goes as its recipe says, from what release 0.2.0 stored', async () => {
  await follow(KAFKA_RECIPES.upgrade, await restored(readStored(2)));
});
