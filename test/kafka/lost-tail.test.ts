import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { command, commandCodec, proposalFrames } from '@paceline/schemas';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { startLocalCluster } from '../../infra/broker/local-cluster.ts';
import { brokers, deploy, otherProducer } from './fresh-topics.ts';

const pause = (id: string) => command('pause', 'sale', { id });

async function proposedIds(deployment): Promise<string> {
  const [records] = await deployment.records('proposals');
  const envelopes = records.flatMap(({ value }) => proposalFrames.decode(value).envelopes);
  return envelopes.map(({ event }) => event.body.id).join('');
}

describe.skipIf(!brokers)('the tail of commands', () => {
  test('may be a transaction marker or an aborted command when the primal restarts', async () => {
    const deployment = await (await deploy()).opened();
    const producer = await otherProducer({ transactionalId: deployment.prefix });
    async function send(id: string, ending: 'commit' | 'abort'): Promise<void> {
      const transaction = await producer.transaction();
      const messages = [{ value: commandCodec.encode(pause(id)) }];
      await transaction.send({ topic: `${deployment.prefix}.commands`, messages });
      await transaction[ending]();
    }

    const first = deployment.start('primal');
    await send('a', 'commit');
    await send('x', 'abort');
    await expect.poll(() => proposedIds(deployment)).toBe('a');
    expect(await first.stop('SIGTERM')).toBe(0);
    deployment.start('primal');
    await send('b', 'commit');
    await expect.poll(() => proposedIds(deployment)).toBe('ab');
  });

  test.skipIf(!inject('canStartBroker'))(
    'stops the primal for good if a power cut loses it and clients write past it, and not if nothing is lost',
    async () => {
      const cluster = await startLocalCluster();
      onTestFinished(() => cluster.stop());
      const [node] = cluster.nodes;
      const [losing, whole] = [await deploy(1, cluster.brokers), await deploy(1, cluster.brokers)];
      await Promise.all([losing.opened(), whole.opened()]);
      const segment = join(node.folder, 'data', `${losing.prefix}.commands-0`, `${'0'.repeat(20)}.log`);
      // The session outlasts the outage, so the primal keeps its state and it is the reader that finds the loss.
      const primal = losing.start('primal', { PACELINE_SESSION_TIMEOUT: '300' });
      whole.start('primal', { PACELINE_SESSION_TIMEOUT: '300', PACELINE_GIVE_UP_AFTER: '300' });
      await losing.send([pause('a')]);
      const onDisk = statSync(segment).size;
      await losing.send([pause('b'), pause('c')]);
      await whole.send([pause('a'), pause('b')]);
      await expect.poll(() => Promise.all([losing, whole].map(proposedIds))).toEqual(['abc', 'ab']);

      primal.child.kill('SIGSTOP');
      await node.stop();
      truncateSync(segment, onDisk);
      await node.start();
      for (const id of 'xyz') await losing.send([pause(id)]);
      await whole.send([pause('c')]);
      primal.child.kill('SIGCONT');

      const stopped = {
        code: 1,
        errors: [expect.stringContaining('commands partition 0 no longer has the record that was read at offset 2')],
      };
      expect(await primal.exit()).toEqual(stopped);
      expect(await losing.start('primal').exit()).toEqual(stopped);
      expect(await proposedIds(losing)).toBe('abc');
      await expect.poll(() => proposedIds(whole)).toBe('abc');
    },
  );
});
