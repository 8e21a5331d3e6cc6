import { loadConverter } from '@paceline/converter';
import { checkTopics, createTopics, KafkaLog, upgradeTopics } from '@paceline/kafka';
import { configureTopic, deleteTopics, joinOffering } from '@paceline/kafka/test-kit';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DERIVED } from '../deployment.ts';
import { brokers, deploy, freshTopics, record } from '../fresh-topics.ts';
import { campaignCommands } from '../traffic.ts';

const converter = await loadConverter();
const versionFinding = async (settings) => (await checkTopics(settings)).find(({ subject }) => subject === 'version');

async function olderTopics() {
  const topics = await freshTopics();
  const log = await topics.connect();
  await log.append('layout', 0, [record('{"partitions":1,"version":2,"madeAt":1770000000000}')]);
  await log.trim('layout', 0, 1);
  return { ...topics, log };
}

/** A member as release 0.1.0 has them. */
async function olderMember(prefix, service) {
  const member = { groupId: `${prefix}.${service}`, topic: `${prefix}.entries`, protocol: 'paceline' };
  const leave = await joinOffering(brokers, member);
  onTestFinished(leave);
  return leave;
}

describe.skipIf(!brokers)('paceline topics upgrade', () => {
  test('is seen when it comes so long after the topics were made that layout begins a new segment', async () => {
    const { prefix, settings } = await olderTopics();
    await configureTopic(brokers, `${prefix}.layout`, { 'segment.ms': '1' });
    expect(await versionFinding(settings)).toMatchObject({
      level: 'problem',
      message: expect.stringContaining('topics upgrade'),
    });
    await upgradeTopics(settings, converter);
    expect(await versionFinding(settings)).toMatchObject({ level: 'ok', message: 'the topics are at version 3' });
  });

  test('refuses while an older member is in a group, and converts nothing', async () => {
    const { prefix, settings } = await olderTopics();
    const [leavePrimal, leaveDual] = await Promise.all([olderMember(prefix, 'primal'), olderMember(prefix, 'dual')]);
    const convert = { ...converter, convertPartition: vi.fn(converter.convertPartition) };

    await expect(upgradeTopics(settings, convert)).rejects.toThrow('an older release still runs the primal, the dual.');
    await leaveDual();
    await expect(upgradeTopics(settings, convert)).rejects.toThrow('an older release still runs the primal.');
    expect(convert.convertPartition).not.toHaveBeenCalled();
    await leavePrimal();
    expect(await upgradeTopics(settings, convert)).toEqual({ from: 2, version: 3, partitions: 1 });
  });

  test('is not done by topics create, on topics that exist or in a rebuild', async () => {
    const { prefix, settings, log } = await olderTopics();
    expect(await createTopics(settings)).toEqual({ partitions: 1, version: 2, created: [] });

    await log.append('commands', 0, [record('a command')]);
    await deleteTopics(
      brokers,
      DERIVED.map((topic) => `${prefix}.${topic}`),
    );
    const warn = vi.fn();
    expect(await createTopics(settings, { warn })).toMatchObject({ version: 1, created: { length: 8 } });
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/already has commands.*topics upgrade/));
  });

  test("a newer release's layout stops a service, a rebuild and the topics commands, but not a client", async () => {
    const deployment = await deploy();
    const running = await KafkaLog.connect(deployment.settings, 'dual');
    onTestFinished(() => running.close());
    await deployment.log.append('layout', 0, [record('{"partitions":1,"version":4}')]);
    const advice = 'the topics are at version 4, newer than this release knows (3): upgrade Paceline';
    expect(await deployment.start('ledger').exit()).toEqual({ code: 1, errors: [advice] });
    await expect(createTopics(deployment.settings)).rejects.toThrow(advice);
    await expect(upgradeTopics(deployment.settings, converter)).rejects.toThrow(advice);
    expect(await versionFinding(deployment.settings)).toMatchObject({ level: 'problem', message: advice });
    expect(await deployment.cli(['audit', 'rebuild', '--db', 'new.db', '--brokers', brokers])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(advice),
    });
    expect(await running.recheck()).toContain(advice);

    await deployment.connect();
    await deployment.send(campaignCommands('sent', 'stationary', 10).slice(0, 1));
    expect((await deployment.log.range('commands', 0)).end).toBe(1);
  });
});
