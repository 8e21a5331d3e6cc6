import { command } from '@paceline/schemas';
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished } from 'vitest';
import { connect } from '../../services/cli/dist/index.js';
import { inBrowser } from '../browser/browser.ts';
import { twoPeopleAtOnce } from '../browser/two-people.ts';
import { at, campaignFile, Served, TOKENS, tokensFlags } from '../support/served.ts';
import { holderSuite } from '../system/leases/holder-suite.ts';
import { routesSuite } from '../system/leases/routes-suite.ts';
import { apiSuite } from '../system/serve/api-suite.ts';
import { Deployment } from './deployment.ts';
import { brokers } from './fresh-topics.ts';

describe.skipIf(!brokers)('a gateway on Kafka', () => {
  let deployment, server, services;
  const start = (...flags) =>
    Served.start(['--brokers', brokers, ...tokensFlags(deployment.folder), ...flags], {
      ...deployment.env,
      TMPDIR: deployment.folder,
    });
  beforeAll(async () => {
    deployment = await new Deployment(brokers, inject('scratch')).createTopics(3);
    [server, services] = await Promise.all([start(), deployment.start('all').ready()]);
    await deployment.until('the gateway to be ready', async () => (await server.get('/readyz')).status === 200);
  });
  afterAll(() => Promise.all([server?.stop(), deployment?.stop()]));

  inBrowser('its forms', () => {
    it('take one of two changes that are sent at once to two gateways', async () => {
      const other = await start();
      onTestFinished(() => other.stop());
      await twoPeopleAtOnce(server, other);
    });
  });

  const siteWith = (connectTo) => ({
    connect: connectTo,
    db: deployment.db,
    verify: () => deployment.succeed(['audit', 'verify', '--db', deployment.db, '--brokers', brokers]),
  });
  routesSuite(() => ({ server, metrics: async () => (await services.get('/metrics')).text() }));
  holderSuite('on Kafka', () => siteWith((more) => connect({ brokers, topicPrefix: deployment.prefix, ...more })));
  holderSuite('through a gateway', () => siteWith((more) => connect({ url: server.url, token: TOKENS.root, ...more })));

  apiSuite(() => server);

  it('is ready only while the services answer, and they are ready only once they have caught up', async () => {
    const own = await new Deployment(brokers, inject('scratch')).createTopics(1);
    const gateway = await Served.start(['--no-audit'], own.env);
    onTestFinished(() => Promise.all([gateway.stop(), own.stop()]));
    const readiness = async () => (await gateway.get('/readyz')).body;
    const silent = 'the services are not answering on partition 0\n';
    expect(await readiness()).toBe(silent);
    await own.send([
      command('open', 'c', { id: 'open', settings: JSON.stringify(campaignFile('c', { lag: 0 })) }),
      ...Array.from({ length: 20 }, (_, k) => command('request', 'c', { id: `r${k}` })),
    ]);
    // With no dual, the primal cannot get through the requests that it found.
    const [primal, ledger] = [own.start('primal'), own.start('ledger')];
    await expect.poll(async () => (await own.decisions()).length).toBeGreaterThan(0);
    expect(await (await primal.get('/readyz')).text()).toBe('primal is catching up\n');
    await Promise.all([own.start('dual').ready(), primal.ready()]);
    await expect.poll(readiness).toBe('ready\n');
    expect(await gateway.send(at('c', 'decisions'), { id: 'next' })).toMatchObject({ round: 21 });
    await ledger.stop();
    await expect.poll(readiness).toBe(silent);
  });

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
