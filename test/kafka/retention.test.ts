import { join } from 'node:path';
import { configureTopic, deleteTopics } from '@paceline/kafka/test-kit';
import { describe, expect, test } from 'vitest';
import { RING, SNAPSHOTS } from './deployment.ts';
import { brokers, deploy } from './fresh-topics.ts';
import { forgetfulTraffic } from './traffic.ts';

describe.skipIf(!brokers)('a deployment whose history is deleted', () => {
  test('is trimmed only when nothing is needed, and is rebuilt from the checkpoint alone', async () => {
    const deployment = await deploy(2);
    const commands = forgetfulTraffic(200);
    const [archive, half] = [join(deployment.folder, 'archive'), commands.length / 2];
    const start = async () =>
      (await deployment.log.range('commands', 0)).start + (await deployment.log.range('commands', 1)).start;
    const trim = (...flags) => deployment.cli(['topics', 'checkpoint', '--trim', ...flags]);
    await Promise.all(RING.map((service) => deployment.start(service).ready()));
    await deployment.succeed(['archive', '--out', archive]);
    await deployment.send(commands.slice(0, half));
    expect(await trim('--timeout', '3')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/audit had not stored .* nothing was deleted/),
    });
    await deployment.start('audit').ready();
    expect(await trim()).toMatchObject({ code: 1, stderr: expect.stringContaining('an archive lacks commands 0 to') });
    expect(await start()).toBe(0);
    expect(await trim('--archive', archive)).toMatchObject({ code: 0, stderr: '' });
    expect(await start()).toBeGreaterThan(half);

    await Promise.all(deployment.instances.splice(0).map((instance) => instance.stop()));
    await deleteTopics(
      brokers,
      ['proposals', 'prices', ...SNAPSHOTS].map((name) => `${deployment.prefix}.${name}`),
    );
    await deployment.succeed(['topics', 'create']);
    const db = join(deployment.folder, 'new.db');
    deployment.start('all', { PACELINE_DB: db });
    await deployment.send(commands.slice(half));
    await deployment.closedInAudit(4, db);
    expect(await deployment.digests(db)).toEqual(await deployment.embeddedDigests(commands));
  });

  test('needs the checkpoints topic, which is made with the retention of commands', async () => {
    const deployment = await deploy();
    const { prefix } = deployment;
    await deleteTopics(brokers, [`${prefix}.checkpoints`]);
    for (const topic of ['commands', 'entries'])
      await configureTopic(brokers, `${prefix}.${topic}`, { 'retention.ms': `${30 * 86_400_000}` });
    expect(await deployment.start('primal').exit()).toEqual({
      code: 1,
      errors: [expect.stringContaining('topics create')],
    });
    await deployment.succeed(['topics', 'create']);
    expect(await deployment.log.retentionMs()).toBe(30 * 86_400_000);
    await deployment.start('ledger').ready();
  });
});
