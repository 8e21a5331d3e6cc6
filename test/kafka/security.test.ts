import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { checkTopics, KafkaLog, kafkaSettings } from '@paceline/kafka';
import * as kit from '@paceline/kafka/test-kit';
import { commandCodec, decisionCodec } from '@paceline/schemas';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { kafkaClasspath, run } from '../../infra/broker/jars.ts';
import { startLocalCluster } from '../../infra/broker/local-cluster.ts';
import { PASSWORD } from '../../infra/broker/security.ts';
import { call } from '../../libs/kafka/src/requests.ts';
import { at, Served } from '../support/served.ts';
import { readStored } from '../compatibility/golden/deployments.ts';
import { restored } from './upgrade/restored.ts';
import { documentedAcls } from './documented-acls.ts';
import { deploy, record, take, texts } from './fresh-topics.ts';
import { campaignCommands } from './traffic.ts';

let cluster;

const through = (listener) => ({
  PACELINE_BROKERS: `127.0.0.1:${cluster.security.ports[listener]}`,
  PACELINE_TLS_CA_FILE: cluster.security.caFile,
});
const signedIn = (user, mechanism = 'scram-sha-512', password = PASSWORD) => ({
  ...through('SASL'),
  PACELINE_SASL_MECHANISM: mechanism,
  PACELINE_SASL_USERNAME: user,
  PACELINE_SASL_PASSWORD: password,
});
const withCertificate = () => ({
  ...through('MTLS'),
  PACELINE_TLS_CERT_FILE: cluster.security.certFile,
  PACELINE_TLS_KEY_FILE: cluster.security.keyFile,
});
const withToken = (token) => ({
  ...through('SASL'),
  PACELINE_SASL_MECHANISM: 'oauthbearer',
  PACELINE_OAUTH_TOKEN: token,
});

function unsignedToken(lifeSeconds) {
  const now = Math.floor(Date.now() / 1000);
  const parts = [{ alg: 'none' }, { sub: 'admin', iat: now - 3600, exp: now + lifeSeconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

async function connect(deployment, env) {
  const log = await KafkaLog.connect(kafkaSettings({}, { ...deployment.env, ...env }), 'client');
  onTestFinished(() => log.close());
  return log;
}

/** Resolves once the broker applies them, which it does in order. */
function grant(acl) {
  return kit.asAdmin(cluster.brokers, async (admin) => {
    await admin.createAcls({ acl });
    await expect.poll(async () => (await admin.describeAcls(acl.at(-1))).resources).toHaveLength(1);
  });
}

async function expectRoundTrip(env) {
  const log = await connect(await deploy(1, cluster.brokers), env);
  const [offset] = await log.append('commands', 0, [record('hello')]);
  expect(texts(await take(log.read('commands', 0, offset), 1))).toEqual(['hello']);
}

describe.runIf(inject('canStartBroker'))('a secured broker', () => {
  beforeAll(async () => void (cluster = await startLocalCluster({ secured: true })));
  afterAll(() => cluster?.stop());

  test.each([
    ['TLS', () => through('TLS')],
    ['mutual TLS', withCertificate],
    ['PLAIN', () => signedIn('admin', 'plain')],
    ['SCRAM-SHA-256', () => signedIn('admin', 'scram-sha-256')],
    ['SCRAM-SHA-512', () => signedIn('admin')],
    ['OAUTHBEARER', () => withToken(unsignedToken(3600))],
  ])('is written and read through %s', (_, env) => expectRoundTrip(env()));

  /** Its tokens last so many seconds. */
  async function oauthServer(lifeSeconds) {
    const issued = [];
    const server = createServer(async (request, response) => {
      const good = request.headers.authorization === `Basic ${btoa('app:right')}`;
      const asked = (await text(request)) === 'grant_type=client_credentials&scope=kafka';
      issued.push(unsignedToken(lifeSeconds + 1));
      response
        .writeHead(good && asked ? 200 : 401)
        .end(JSON.stringify({ access_token: issued.at(-1), expires_in: lifeSeconds }));
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const env = (secret) => ({
      ...signedIn('app', 'oauthbearer', secret),
      PACELINE_OAUTH_TOKEN_URL: `http://127.0.0.1:${server.address().port}/token`,
      PACELINE_OAUTH_SCOPE: 'kafka',
      PACELINE_OAUTH_EXTENSIONS: 'logicalCluster=lkc-1,identityPoolId=pool-2',
    });
    return { issued, env };
  }

  test('is reached with one token from an OAuth server, which gets the client credentials', async () => {
    const { issued, env } = await oauthServer(3600);
    await expectRoundTrip(env('right'));
    expect(issued).toHaveLength(1);
    await expect(expectRoundTrip(env('wrong'))).rejects.toThrow('HTTP 401');
  });

  test('is written without a break as tokens of a few seconds come and go', async () => {
    const { issued, env } = await oauthServer(4);
    const log = await connect(await deploy(1, cluster.brokers), env('right'));
    const offsets = [];
    while (issued.length < 3) offsets.push(...(await log.append('commands', 0, [record('hello')])));
    expect(offsets.length).toBeGreaterThan(20);
    expect(offsets).toEqual(offsets.map((_, index) => offsets[0] + index));
  });

  test('a quota on the client id is named, and its wait is no timeout', async () => {
    const quota = [
      '--alter',
      '--entity-type',
      'clients',
      '--entity-name',
      'slowed',
      '--add-config',
      'producer_byte_rate=10000',
    ];
    await run('java', [
      '-cp',
      await kafkaClasspath(),
      'kafka.admin.ConfigCommand',
      '--bootstrap-server',
      cluster.brokers,
      ...quota,
    ]);
    const [deployment, warnings] = [await deploy(1, cluster.brokers), []];
    const log = await KafkaLog.connect(kafkaSettings({ clientId: 'slowed' }, deployment.env), 'client', {
      warn: (text) => warnings.push(text),
    });
    onTestFinished(() => log.close());
    while (!log.throttled) await log.append('commands', 0, [record('x'.repeat(130_000))]);
    const [, waitMs] = /quota is holding back requests for (\d+) ms.* slowed$/.exec(warnings.at(-1));
    const leader = log.cluster.leader({ topic: `${deployment.prefix}.commands`, partition: 0 });
    const { brokers } = await log.cluster.send(leader, 'produce', call('Metadata', { topics: [] }), waitMs / 2);
    expect(brokers).toHaveLength(1);
  });

  test.each([
    ['no TLS', () => ({ PACELINE_BROKERS: through('TLS').PACELINE_BROKERS }), 'add --tls'],
    ['no authority', () => ({ ...through('TLS'), PACELINE_TLS_CA_FILE: '', PACELINE_TLS: '1' }), '--tls-ca-file'],
    ['no client certificate', () => through('MTLS'), '--tls-cert-file'],
    [
      'a key that is none',
      () => ({ ...withCertificate(), PACELINE_TLS_KEY_FILE: cluster.security.caFile }),
      'PEM pair',
    ],
    ['no SASL', () => through('SASL'), 'add --sasl-mechanism'],
    ['needless SASL', () => ({ ...signedIn('admin'), ...through('TLS') }), 'does not use SASL'],
    ['a wrong PLAIN password', () => signedIn('admin', 'plain', 'wrong'), 'refused the plain credentials'],
    ['an expired token', () => withToken(unsignedToken(-600)), 'refused the OAuth token'],
    ['no ACLs', () => signedIn('client'), 'lacks the ACL'],
  ])('%s is diagnosed', async (_, env, words) => {
    const findings = await checkTopics(kafkaSettings({}, env()));
    expect(findings.find(({ level }) => level === 'problem').message).toContain(words);
  });

  test('a wrong password gets one clear line, which does not hold it', async () => {
    const deployment = await deploy(1, cluster.brokers);
    const debugging = { KAFKAJS_LOG_LEVEL: 'debug', KAFKAJS_DEBUG_PROTOCOL_BUFFERS: '1' };
    const env = { ...signedIn('primal', 'scram-sha-512', 'hunter2-wrong'), ...debugging };
    const cause = `it refused the scram-sha-512 credentials for user "primal": check the username and password`;
    const line = `cannot use Kafka at ${env.PACELINE_BROKERS}: ${cause}`;
    expect(await deployment.cli(['topics', 'create'], env)).toEqual({
      code: 1,
      stdout: '',
      stderr: `paceline: ${line}\n`,
    });
    const primal = deployment.start('primal', env);
    expect(await primal.exit()).toEqual({ code: 1, errors: [line] });
    expect(primal.lines).toHaveLength(1);
    expect(primal.lines[0]).not.toContain('hunter2');
  });

  test('through TLS with SCRAM, everything works on the ACLs that the docs list, and a client can forge nothing', async () => {
    const deployment = await deploy(null, cluster.brokers);
    await grant(documentedAcls(deployment.prefix));
    const create = ['topics', 'create', '--partitions', '1'];
    expect(await deployment.cli(create, signedIn('operator'))).toMatchObject({ code: 0, stderr: '' });
    expect(await deployment.cli(['topics', 'check'], signedIn('operator'))).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^ok +version +the topics are at version 3$/m),
    });

    const passwordFile = join(deployment.folder, 'password');
    writeFileSync(passwordFile, `${PASSWORD}\n`);
    const fromFile = { PACELINE_SASL_PASSWORD: '', PACELINE_SASL_PASSWORD_FILE: passwordFile };
    const client = await connect(deployment, signedIn('client'));
    const send = (commands) =>
      client.append(
        'commands',
        0,
        commands.map((each) => record(commandCodec.encode(each))),
      );
    await deployment.createTopics();

    const ticking = { clock: 'broker', outcomeTimeout: '4s', preset: 'asap' };
    // The hold that nobody settles needs a tick from the ledger, and lasts until connections have signed in again.
    await send(campaignCommands('ticking', 'first-price', 100, ticking).slice(0, 2));
    // Each stop writes a snapshot, and the second trims the first.
    for (const [index, campaign] of ['one', 'two'].entries()) {
      const services = await deployment.startAll((service) => ({ ...signedIn(service), ...fromFile }));
      await send(campaignCommands(campaign, 'stationary', 100));
      await deployment.closedInAudit(index + 1);
      await deployment.until('a tick', () => deployment.query('SELECT 1 FROM holds').length === 0);
      const trim = ['topics', 'checkpoint', '--trim', '--archive', 'archive'];
      expect(await deployment.cli(trim, signedIn('archivist'))).toMatchObject({ code: 0, stderr: '' });
      expect(await Promise.all(Object.values(services).map((each) => each.stop('SIGTERM')))).toEqual([0, 0, 0, 0]);
    }
    for (const service of ['primal', 'ledger', 'dual']) {
      expect((await deployment.log.range(`${service}-snapshots`, 0)).start).toBeGreaterThan(0);
    }
    const [, bid] = await take(client.read('decisions', 0, 0), 2);
    expect(decisionCodec.decode(bid.value).held).not.toEqual({});

    const env = { ...deployment.env, ...signedIn('gateway'), TMPDIR: deployment.folder };
    const [gateway] = await Promise.all([Served.start([], env), deployment.start('all', signedIn('admin')).ready()]);
    onTestFinished(() => gateway.stop());
    await gateway.open('over-http');
    expect(await gateway.audited(at('over-http'))).toMatchObject({ status: 'running' });

    for (const topic of ['decisions', 'entries']) {
      await expect(client.append(topic, 0, [record('forged')])).rejects.toThrow('lacks the ACL');
    }
    expect(deployment.instances.flatMap(({ lines }) => lines).join()).not.toContain(PASSWORD);
  });

  test('an older deployment is upgraded on the ACLs that the docs list', async () => {
    const deployment = await restored(readStored(1), cluster.brokers);
    await grant(documentedAcls(deployment.prefix));
    const upgradeAs = (user) => deployment.cli(['topics', 'upgrade', '--json'], signedIn(user));
    expect(await upgradeAs('operator')).toMatchObject({ code: 1, stderr: expect.stringContaining('ACL') });
    expect(await upgradeAs('upgrader')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('"from"'),
      stderr: '',
    });
  });

  test('in an outage a service is unready, and then exits 1 and does not hang on', async () => {
    const deployment = await deploy(1, cluster.brokers);
    const patient = await deployment.start('ledger').ready();
    const dual = await deployment.start('dual', { PACELINE_GIVE_UP_AFTER: '6' }).ready();
    const gateway = await Served.start(['--no-audit'], deployment.env);
    onTestFinished(() => gateway.stop());
    await cluster.nodes[0].stop();
    const refused = gateway.post(at('c', 'decisions'), { id: 'r' });
    await expect.poll(async () => (await patient.get('/readyz')).text()).toBe('ledger cannot reach Kafka\n');
    expect(await dual.exit()).toEqual({ code: 1, errors: [expect.stringMatching(/cannot use Kafka .*gave up after/)] });
    expect(await refused).toMatchObject({ status: 503, body: { code: 'no-answer', id: 'r' } });
    expect((await gateway.get('/readyz')).status).toBe(503);
    expect(await Promise.all([patient.stop('SIGTERM'), gateway.stop('SIGTERM')])).toEqual([0, 0]);
  });
});
