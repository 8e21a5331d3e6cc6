import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished } from 'vitest';
import { connect } from '../../services/cli/dist/index.js';
import { at, Served, tokensFlags } from '../support/served.ts';
import { apiSuite } from '../system/serve/api-suite.ts';
import { Deployment } from './deployment.ts';
import { brokers } from './fresh-topics.ts';

describe.skipIf(!brokers)('a gateway on Kafka', () => {
  let deployment, server;
  const start = (...flags) =>
    Served.start(['--brokers', brokers, ...tokensFlags(deployment.folder), ...flags], {
      ...deployment.env,
      TMPDIR: deployment.folder,
    });
  beforeAll(async () => {
    deployment = await new Deployment(brokers, inject('scratch')).createTopics(3);
    [server] = await Promise.all([start(), deployment.start('all').ready()]);
  });
  afterAll(() => Promise.all([server?.stop(), deployment?.stop()]));

  apiSuite(() => server);

  it('shares all state with other gateways, and with a client on Kafka itself', async () => {
    const [bare, client] = await Promise.all([
      start('--no-audit'),
      connect({ brokers, topicPrefix: deployment.prefix }),
    ]);
    onTestFinished(() => Promise.all([bare.stop(), client.disconnect()]));
    await server.open('shared');
    const decision = await bare.send(at('shared', 'decisions'), { id: 'r' });
    expect(await server.send(at('shared', 'decisions'), { id: 'r' })).toEqual(decision);
    await server.send(at('shared', 'outcomes'), { id: 'r', cost: { usd: 2 } });
    const { body } = await bare.get(at('shared', 'balance'));
    expect(body.resources.usd).toMatchObject({ spent: '2', held: '0' });
    expect(await client.balance('shared')).toEqual(body);
    expect(await bare.get(at('shared'))).toMatchObject({
      status: 404,
      body: { detail: expect.stringContaining('--no-audit') },
    });
    expect(await server.stop('SIGTERM')).toBe(0);
    server = await start();
    expect(await server.audited(at('shared'))).toMatchObject({ rounds: 1, resources: { usd: { spent: '2' } } });
  });
});
