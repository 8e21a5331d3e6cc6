import { asAdmin, configureTopic, deleteTopics } from '@paceline/kafka/test-kit';
import { describe, expect, test } from 'vitest';
import { freePort } from '../../infra/broker/ports.ts';
import { brokers, deploy } from './fresh-topics.ts';

const UNCLEAN = 'unclean.leader.election.enable';

async function problems(deployment, env) {
  const { code, stdout } = await deployment.cli(['topics', 'check', '--json'], env);
  const found = JSON.parse(stdout).findings.filter(({ level }) => level === 'problem');
  expect(code).toBe(found.length > 0 ? 1 : 0);
  return found.map(({ subject, message }) => `${subject}: ${message.replaceAll(deployment.prefix, 'P')}`);
}

describe.skipIf(!brokers)('paceline topics', () => {
  test('create makes what check and the services want, once, with a partition count that stays', async () => {
    const deployment = await deploy(null);
    expect(await problems(deployment)).toEqual([
      expect.stringMatching(/^topics: there is no topic P.commands, .*create/),
    ]);
    expect(await deployment.start('dual').exit()).toEqual({
      code: 1,
      errors: [expect.stringContaining('topics create')],
    });

    const made = await deployment.cli(['topics', 'create', '--partitions', '2', '--json']);
    expect(JSON.parse(made.stdout)).toEqual({
      partitions: 2,
      version: 3,
      created: expect.objectContaining({ length: 10 }),
    });
    const asked = JSON.parse(made.stdout).created.map((name) => ({ type: 2, name, configNames: [UNCLEAN] }));
    const { resources } = await asAdmin(brokers, (admin) => admin.describeConfigs({ resources: asked }));
    // Source 1 is the topic itself, so the setting holds whatever the broker's default is.
    expect(resources.map(({ configEntries }) => configEntries)).toMatchObject(
      asked.map(() => [{ configValue: 'false', configSource: 1 }]),
    );
    expect((await deployment.cli(['topics', 'check'])).stdout).toMatch(/^ok +partitions +every topic has the 2 /m);
    expect((await deployment.cli(['topics', 'create'])).stdout).toBe('The topics exist, with 2 partitions.\n');
    expect(await deployment.cli(['topics', 'create', '--partitions', '3'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('the topics have 2 partitions, which is fixed'),
    });
  });

  test('wrong retention, timestamps and sizes are named with their remedies, and keep a service from starting', async () => {
    const deployment = await deploy();
    const { prefix } = deployment;
    await configureTopic(brokers, `${prefix}.commands`, {
      'retention.ms': '1000',
      'message.timestamp.type': 'CreateTime',
    });
    await configureTopic(brokers, `${prefix}.prices`, { 'cleanup.policy': 'compact', 'max.message.bytes': '1000' });
    expect(await problems(deployment)).toEqual([
      expect.stringMatching(/^retention: P.commands has retention.ms=1000, too short for a checkpoint/),
      expect.stringMatching(/^timestamps: P.commands .*set message.timestamp.type=LogAppendTime$/),
      expect.stringMatching(/^retention: P.prices is compacted/),
      expect.stringMatching(/^size: P.prices has max.message.bytes=1000/),
    ]);
    expect(await deployment.start('primal').exit()).toEqual({
      code: 1,
      errors: [expect.stringMatching(/retention.ms=1000.*LogAppendTime/)],
    });
  });

  test('more partitions are noticed even when every topic got them', async () => {
    const deployment = await deploy();
    await asAdmin(brokers, async (admin) => {
      const topics = (await admin.listTopics()).filter((topic) => topic.startsWith(deployment.prefix));
      await admin.createPartitions({ topicPartitions: topics.map((topic) => ({ topic, count: 2 })) });
    });
    await expect.poll(() => deployment.log.recheck()).toMatch(/were made with 1 partitions, but .*commands has 2/);
    expect(await problems(deployment)).toEqual([expect.stringMatching(/^partitions: .* P.commands has 2/)]);
    expect((await deployment.start('ledger').exit()).code).toBe(1);
  });

  test('an empty commands topic is not made beside the history of a lost one', async () => {
    const deployment = await deploy();
    await deleteTopics(brokers, [`${deployment.prefix}.commands`]);
    expect(await deployment.cli(['topics', 'create'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('commands is gone'),
    });
  });

  test('a broker that is not there, or speaks no TLS, gets one plain line', async () => {
    const deployment = await deploy(null);
    const nowhere = `127.0.0.1:${await freePort()}`;
    expect(await problems(deployment, { PACELINE_BROKERS: nowhere })).toEqual([
      `connection: cannot use Kafka at ${nowhere}: nothing is listening there`,
    ]);
    expect(await problems(deployment, { PACELINE_TLS: 'true' })).toEqual([expect.stringContaining('drop --tls')]);
    const created = await deployment.cli(['topics', 'create'], { PACELINE_BROKERS: `${nowhere},${brokers}` });
    expect(created.code).toBe(0);
  });
});
