import { describe, expect, test } from 'vitest';
import { decisionsBefore, readStored, send } from '../../compatibility/golden/deployments.ts';
import { brokers } from '../fresh-topics.ts';
import { restored } from './restored.ts';

describe.skipIf(!brokers).each([1, 2])('a deployment of format %i', (version) => {
  test('is refused until it is upgraded, and then carries on from the decisions of its own release', async () => {
    const { sequel, ...stored } = readStored(version);
    const deployment = await restored(stored);
    expect(await deployment.verdict()).toMatchObject({ differences: [], rerun: 0 });
    const cuts = await send(deployment.log, sequel.beforeUpgrade);
    expect(await deployment.start('ledger').exit()).toEqual({
      code: 1,
      errors: [expect.stringContaining('"paceline topics upgrade"')],
    });

    const upgrade = async () => JSON.parse(await deployment.succeed(['topics', 'upgrade', '--json']));
    expect([await upgrade(), await upgrade()]).toEqual(
      [version, 3].map((from) => ({ from, version: 3, partitions: 2 })),
    );
    deployment.start('all');
    await send(deployment.log, sequel.afterUpgrade);
    await deployment.audited();

    for (const [partition, records] of (await deployment.records('decisions')).entries()) {
      const given = records.map(({ value }) => value);
      expect(decisionsBefore(given, cuts[partition])).toEqual(
        decisionsBefore(sequel.decisions[partition], cuts[partition]),
      );
    }
    expect(await deployment.verdict()).toMatchObject({ differences: [], rerun: sequel.afterUpgrade.flat().length });
  });
});
