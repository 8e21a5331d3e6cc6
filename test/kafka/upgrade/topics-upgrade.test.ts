import { checkTopics, createTopics, KafkaLog, upgradeTopics } from '@paceline/kafka';
import { configureTopic, deleteTopics, joinOffering } from '@paceline/kafka/test-kit';
import { commandCodec } from '@paceline/schemas';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DERIVED } from '../deployment.ts';
import { brokers, deploy, freshTopics, record } from '../fresh-topics.ts';
import { campaignCommands } from '../traffic.ts';

const lengths = (log) =>
  Promise.all(Array.from({ length: log.partitions }, async (_, each) => (await log.range('commands', each)).end));
const versionFinding = async (settings) => (await checkTopics(settings)).find(({ subject }) => subject === 'version');

/** A member as release 0.1.0 has them. */
async function olderMember(prefix, service) {
  const member = { groupId: `${prefix}.${service}`, topic: `${prefix}.entries`, protocol: 'paceline' };
  const leave = await joinOffering(brokers, member);
  onTestFinished(leave);
  return leave;
}

describe.skipIf(!brokers)('paceline topics upgrade', () => {
  test('appends one upgrade to each partition, after which campaigns open with rules 2, and is harmless twice', async () => {
    const deployment = await (await deploy(null)).createTopics(2, { upgrade: false });
    const open = (id) => deployment.send(campaignCommands(id, 'stationary', 10).slice(0, 1));
    const all = await deployment.start('all').ready();
    expect(all.logs).toContainEqual(expect.objectContaining({ level: 'warn', msg: expect.stringMatching(/upgrade/) }));
    await open('before');

    expect(await deployment.cli(['topics', 'upgrade'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('went from version 1 to 2'),
    });
    expect(await deployment.cli(['topics', 'upgrade'])).toEqual({
      code: 0,
      stdout: 'The topics are already at version 2.\n',
      stderr: '',
    });
    for (const records of await deployment.records('commands')) {
      expect(records.filter(({ value }) => commandCodec.decode(value).type === 'upgrade')).toHaveLength(1);
    }
    await open('after');
    await expect.poll(() => deployment.rules()).toEqual({ before: 1, after: 2 });
  });

  test('is seen when it comes so long after the topics were made that layout begins a new segment', async () => {
    const { prefix, settings } = await freshTopics();
    await configureTopic(brokers, `${prefix}.layout`, { 'segment.ms': '1' });
    expect(await versionFinding(settings)).toMatchObject({ level: 'warning' });
    await upgradeTopics(settings);
    expect(await versionFinding(settings)).toMatchObject({ level: 'ok', message: 'the topics are at version 2' });
  });

  test('refuses while an older member is in a group, alone or beside a new one, and writes nothing', async () => {
    const { prefix, settings, connect } = await freshTopics(2);
    const [leavePrimal, leaveDual] = await Promise.all([olderMember(prefix, 'primal'), olderMember(prefix, 'dual')]);
    const log = await connect('primal');
    await new Promise((joined) => log.assignments('primal').subscribe(joined));

    await expect(upgradeTopics(settings)).rejects.toThrow('an older release still runs the primal, the dual.');
    await leaveDual();
    await expect(upgradeTopics(settings)).rejects.toThrow('an older release still runs the primal.');
    expect(await lengths(log)).toEqual([0, 0]);
    await leavePrimal();
    expect(await upgradeTopics(settings)).toEqual({ from: 1, version: 2, partitions: 2 });
    expect(await lengths(log)).toEqual([1, 1]);
  });

  test('is not done by topics create, on topics that exist or in a rebuild', async () => {
    const { prefix, settings, connect } = await freshTopics(2);
    const log = await connect();
    expect(await createTopics(settings)).toEqual({ partitions: 2, version: 1, created: [] });
    expect(await lengths(log)).toEqual([0, 0]);

    await log.append('commands', 1, [record('a command')]);
    await deleteTopics(
      brokers,
      DERIVED.map((topic) => `${prefix}.${topic}`),
    );
    const warn = vi.fn();
    expect(await createTopics(settings, { warn })).toMatchObject({ version: 1, created: { length: 8 } });
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/already has commands.*topics upgrade/));
    expect(await lengths(log)).toEqual([0, 1]);
  });

  test('is done by topics create on empty topics with no layout, unless an older release runs on them', async () => {
    const { prefix, settings, connect } = await freshTopics();
    const log = await connect();
    const createAgain = () => deleteTopics(brokers, [`${prefix}.layout`]).then(() => createTopics(settings));
    const leave = await olderMember(prefix, 'ledger');
    expect([(await createAgain()).version, await lengths(log)]).toEqual([1, [0]]);
    await leave();
    expect([(await createAgain()).version, await lengths(log)]).toEqual([2, [1]]);
  });

  test("a newer release's layout stops a service, a rebuild and the topics commands, but not a client", async () => {
    const deployment = await deploy();
    const running = await KafkaLog.connect(deployment.settings, 'dual');
    onTestFinished(() => running.close());
    await deployment.log.append('layout', 0, [record('{"partitions":1,"version":3}')]);
    const advice = 'the topics are at version 3, newer than this release knows (2): upgrade Paceline';
    expect(await deployment.start('ledger').exit()).toEqual({ code: 1, errors: [advice] });
    await expect(createTopics(deployment.settings)).rejects.toThrow(advice);
    await expect(upgradeTopics(deployment.settings)).rejects.toThrow(advice);
    expect(await versionFinding(deployment.settings)).toMatchObject({ level: 'problem', message: advice });
    expect(await deployment.cli(['audit', 'rebuild', '--db', 'new.db', '--brokers', brokers])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(advice),
    });
    expect(await running.recheck()).toContain(advice);

    await deployment.connect();
    await deployment.send(campaignCommands('sent', 'stationary', 10).slice(0, 1));
    expect([deployment.log.version, await lengths(deployment.log)]).toEqual([3, [2]]);
  });
});
