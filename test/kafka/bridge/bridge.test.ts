import { configureTopic } from '@paceline/kafka/test-kit';
import { afterAll, beforeAll, describe, inject, it } from 'vitest';
import { pythonWith } from '../../support/python.ts';
import { randomFrom } from '../../support/random.ts';
import { Deployment } from '../deployment.ts';
import { brokers } from '../fresh-topics.ts';
import { PASSWORD, REAL, Registry, USER } from './registry.ts';
import { Site } from './site.ts';

const python = pythonWith(
  'confluent-kafka[avro,json,protobuf]==2.16.1',
  'fastavro==1.13.1',
  'avro==1.12.2',
  'grpcio-tools==1.86.1',
);
const json = (value, rest = {}) => ({ value: JSON.stringify(value), ...rest });
const parsed = (records) => records.map(({ value }) => JSON.parse(value));
const lines = (text) => text.trim().split('\n');
const USD = { resources: { usd: { budget: 1e9, maxCost: 2e6 } } };

describe.skipIf(!brokers).concurrent('the bridge', () => {
  const ending = [];
  let shared;

  async function deployed() {
    const deployment = await new Deployment(brokers, inject('scratch')).createTopics(1);
    ending.push(() => deployment.stop());
    return Object.assign(deployment, { services: deployment.start('all') });
  }

  function siteOf(name, campaign, partitions, deployment = shared) {
    const site = new Site(deployment, name);
    ending.push(() => site.close());
    return site.open(campaign, partitions);
  }

  beforeAll(async () => void (shared = await deployed()));
  afterAll(() => Promise.all(ending.map((end) => end())));

  it('relays JSON both ways, and sets bad records aside with their bytes', async ({ expect }) => {
    const site = await siteOf('json', USD);
    const args = site.configure({
      start: 'earliest',
      requests: { campaign: '$.app', id: '$key', context: { team: '$.user.team?' } },
      outcomes: { id: '$.call', cost: { usd: '$.price' }, reward: 1 },
      decisions: {},
    });
    const junk = { key: Buffer.from([0xff, 0]), value: Buffer.from([0xc3, 0x28, 0]) };
    const huge = { key: 'huge', value: Buffer.alloc(950_000, 'x') };
    const [first, lost] = [json({ app: 'json', user: { team: 'é' } }, { key: 'a' }), json({ app: 'no' }, { key: 'b' })];
    await site.send('requests', [first, junk, lost, huge]);
    // A transaction leaves a marker as the last offset, which outcomes must not wait for in vain.
    const transactional = site.kafka.producer({ transactionalId: site.prefix, idempotent: true });
    await transactional.connect();
    const transaction = await transactional.transaction();
    await transaction.send({ topic: site.topic('requests'), messages: [json({ app: 'json' }, { key: 'c' })] });
    await transaction.commit().finally(() => transactional.disconnect());
    const exact = { value: '{"call":"a","price":1000000.00000049999999}' };
    const [priceless, negative] = [json({ call: 'c' }), json({ call: 'c', price: -1 })];
    await site.send('outcomes', [exact, priceless, negative, json({ call: 'c', price: '0.07' })]);

    const dry = await shared.cli([...args, '--dry-run']);
    expect(lines(dry.stdout).slice(0, 4)).toEqual([
      '{"type":"request","campaign":"json","id":"a","context":{"team":"é"}}',
      '{"type":"request","campaign":"no","id":"b"}',
      '{"type":"request","campaign":"json","id":"c"}',
      '{"type":"outcome","campaign":"json","id":"a","reward":1,"cost":{"usd":"1000000.00000049999999"}}',
    ]);
    expect(dry.stderr).toContain(`offset 1 of ${site.topic('outcomes')} partition 0 would be a dead letter (unmapped)`);
    expect([dry.code, await site.committed('requests'), await site.records('dead')]).toEqual([1, [-1], []]);

    const bridge = await site.start(args).ready();
    await site.caughtUp('requests', 'outcomes');
    const granted = { campaign: 'json', action: 'call', reason: 'chosen', probability: 1, held: { usd: '2000000' } };
    const rejected = { campaign: 'no', round: null, action: 'void', reason: 'rejected', probability: null, held: {} };
    const decisions = await site.records('decisions');
    expect(decisions.map(({ key }) => String(key))).toEqual(['a', 'b', 'c']);
    expect(parsed(decisions)).toEqual(
      [
        { ...granted, id: 'a', round: 1, code: null },
        { ...rejected, id: 'b', code: 'unknown-campaign' },
        { ...granted, id: 'c', round: 2, code: null },
      ].map((decision) => ({ ...decision, spent: {}, bid: null, limit: null })),
    );
    const letter = (use, offset, code, { key, value }, words) => ({
      ...{ topic: site.topic(use), partition: '0', offset: String(offset), code },
      ...{
        key: Buffer.from(key ?? `${site.topic(use)}:0:${offset}`),
        value: Buffer.from(value),
        detail: expect.stringContaining(words),
      },
    });
    expect(await site.letters()).toEqual([
      letter('requests', 1, 'unreadable', junk, 'not UTF-8'),
      letter('requests', 2, 'unknown-campaign', lost, 'campaign'),
      { ...letter('requests', 3, 'unreadable', { value: '' }, 'JSON'), omitted: 'true' },
      letter('outcomes', 1, 'unmapped', priceless, '$.price is missing'),
      letter('outcomes', 2, 'bad-amount', negative, '-1'),
    ]);
    expect(await bridge.metrics()).toMatchObject({
      [`paceline_bridge_records_total{topic="${site.topic('requests')}"}`]: 5,
      [`paceline_bridge_dead_letters_total{topic="${site.topic('requests')}"}`]: 3,
    });
    const rows = await site.audit();
    expect(rows('units', 'spend', "AND kind = 'settle' ORDER BY round")).toEqual([{ units: 1e12 }, { units: 70_000 }]);
    expect(rows('round, name, value', 'context')).toEqual([{ round: 1, name: 'team', value: 'é' }]);
    expect(await bridge.stop('SIGTERM')).toBe(0);
  });

  it('fits its batches to small topics, and its dead letters to a compacted one', async ({ expect }) => {
    const site = await siteOf('small', USD);
    await configureTopic(brokers, site.topic('decisions'), { 'max.message.bytes': '400' });
    await configureTopic(brokers, site.topic('dead'), { 'max.message.bytes': '2000', 'cleanup.policy': 'compact' });
    const ids = Array.from({ length: 200 }, (_, i) => `r${i}`);
    const [long, large] = [json({ id: 'x'.repeat(120) }), { key: 'large', value: 'x'.repeat(3000) }];
    await site.send('requests', [long, large, ...ids.flatMap((id) => [json({ id }), { value: id }])]);

    const args = site.configure({ start: 'earliest', requests: { id: '$.id' }, decisions: {} });
    const bridge = await site.start(args).ready();
    await site.caughtUp('requests');
    expect(parsed(await site.records('decisions')).map(({ id }) => id)).toEqual(ids);
    const letters = (await site.letters()).toSorted((a, b) => a.offset - b.offset);
    const at = (offset) => `${site.topic('requests')}:0:${offset}`;
    expect(letters.map(({ key, value, code, omitted }) => [`${key}`, `${value}`, code, omitted])).toEqual([
      [at(0), long.value, 'undelivered', undefined],
      [at(1), '', 'unreadable', 'true'],
      ...ids.map((id, i) => [at(3 + 2 * i), id, 'unreadable', undefined]),
    ]);

    await configureTopic(brokers, site.topic('dead'), { 'max.message.bytes': '100' });
    await site.send('requests', [{ value: 'kept' }]);
    expect(await bridge.exit()).toEqual({ code: 1, errors: [expect.stringContaining('no room even for an empty')] });
    expect(await site.committed('requests')).toEqual([402]);
  });

  it("relays confluent-kafka's Avro both ways, and waits for a registry that is away", async ({ expect }) => {
    const [site, registry] = [await siteOf('avro', { ...USD, clock: 'event' }), await new Registry().start()];
    ending.push(() => registry.stop());
    const confluent = (mode) =>
      python(['test/kafka/bridge/confluent.py', mode, brokers, registry.url, `${USER}:${PASSWORD}`, site.prefix]);
    const env = { PACELINE_REGISTRY_USERNAME: USER, PACELINE_REGISTRY_PASSWORD: PASSWORD };
    const args = site.configure({
      registry: registry.url,
      start: 'earliest',
      requests: { format: 'avro', id: '$.id', time: '$.at', context: { team: '$.user.team?' } },
      outcomes: { format: 'avro', id: '$.id', cost: '$.cost', reward: '$.score?' },
      decisions: { format: 'avro' },
    });
    await confluent('write');
    const ids = [0n, 1n, 2n].map((n) => String(2n ** 62n + n));
    const posts = registry.posts;
    const dry = await shared.cli([...args, '--dry-run'], env);
    expect([dry.code, dry.stderr, registry.posts]).toEqual([0, '', posts]);
    expect(lines(dry.stdout).map(JSON.parse)).toEqual(
      [
        { type: 'request', time: '2026-03-08T09:30:00.250Z' },
        { type: 'request', time: '2026-03-08T09:30:01.250Z', context: { team: 'lz4' } },
        { type: 'request', time: '2026-03-08T09:30:02.250Z', context: { team: 'zstd' } },
        { type: 'outcome', cost: { usd: '1000000.000001' } },
        { type: 'outcome', cost: { usd: '1000001.000001' }, reward: 0.1 },
        { type: 'outcome', cost: { usd: '1000002.000001' }, reward: 0.1 },
      ].map((command, i) => ({ ...command, campaign: 'avro', id: ids[i % 3] })),
    );

    await site.send('outcomes', [{ value: Buffer.from([0, 0, 9, 9, 9, 2]) }, json({})]);
    registry.stop();
    const bridge = site.start(args, env);
    const says = (words) =>
      shared.until(words, async () => (await (await bridge.get('/readyz')).text()).includes(words));
    await says('ECONNREFUSED');
    // A proxy's page for a missing route must not pass for a missing schema, nor be logged.
    registry.fault = (response, request) => response.writeHead(404).end(request.headers.authorization);
    await registry.start();
    await says('check its URL');
    expect(await bridge.metrics()).toMatchObject({
      'paceline_alarm{service="bridge",alarm="registry"}': 1,
      'paceline_ready{service="bridge"}': 0,
    });
    expect([await site.committed('requests'), await site.committed('outcomes')]).toEqual([[0], [0]]);
    registry.fault = null;
    await site.caughtUp('requests', 'outcomes');
    await bridge.ready();

    expect(JSON.parse((await confluent('read')).stdout)).toEqual(
      ids.map((id, i) => ({
        ...{ campaign: 'avro', id, round: i + 1, action: 'call', reason: 'chosen', probability: 1 },
        ...{ held: { usd: '2000000' }, spent: {}, bid: null, limit: null, code: null },
      })),
    );
    expect((await site.letters()).map(({ detail }) => detail)).toEqual([
      'the registry has no schema 592137',
      "it does not begin with a registry's framing",
    ]);
    const rows = await site.audit();
    expect(rows('sum(units) AS units', 'spend', "AND kind = 'settle'")).toEqual([{ units: 3_000_003_000_003 }]);
    expect(bridge.logs).toContainEqual(expect.objectContaining({ level: 'warn', alarm: 'registry' }));
    expect(bridge.lines.join()).not.toMatch(new RegExp(`${PASSWORD}|${btoa(`${USER}:${PASSWORD}`)}`));
  });

  // These tests reuse subjects, and need contexts and GUIDs, which few registries have.
  it.skipIf(REAL).for(['avro', 'json-schema', 'protobuf'])(
    "reads confluent-kafka's %s wherever its schema is",
    async (format, { expect }) => {
      const [site, registry] = [await siteOf(`any-${format}`, USD), await new Registry().start()];
      ending.push(() => registry.stop());
      const reach = [brokers, registry.url, `${USER}:${PASSWORD}`];
      await python(['test/kafka/bridge/confluent_formats.py', format, ...reach, site.topic('requests')]);
      const env = { PACELINE_REGISTRY_USERNAME: USER, PACELINE_REGISTRY_PASSWORD: PASSWORD };
      const requests = { format, id: '$.id', context: { team: '$.user.team' }, maxCost: { usd: '$.price' } };
      const configured = (changes) =>
        site.configure({ registry: registry.url, start: 'earliest', requests: { ...requests, ...changes } });

      const dry = await shared.cli([...configured(), '--dry-run'], env);
      expect([dry.stderr, lines(dry.stdout).map(JSON.parse)]).toEqual([
        '',
        ['prefix', 'header', 'context', 'record-name'].map((id) => ({
          ...{ type: 'request', campaign: site.name, id },
          ...{ context: { team: 'é' }, maxCost: { usd: '12.34' } },
        })),
      ]);
      const other = format === 'avro' ? 'protobuf' : 'avro';
      const wrong = await shared.cli([...configured({ format: other }), '--dry-run'], env);
      expect(wrong.stderr).toContain(`is for format: ${format}, not ${other}`);

      // A dead letter keeps the header that names its schema, so it can be copied back.
      const first = await site.start(configured({ id: '$.misspelt' }), env).ready();
      await site.caughtUp('requests');
      await first.stop('SIGTERM');
      const { value, headers } = (await site.records('dead'))[1];
      await site.send('requests', [{ value, headers: Object.fromEntries(headers) }]);
      site.start(configured(), env);
      await site.caughtUp('requests');
      expect((await site.audit())('request_id', 'decisions')).toEqual([{ request_id: 'header' }]);
    },
  );

  it('shares partitions, and through kills loses no cost and counts none twice', async ({ expect }) => {
    const deployment = await deployed();
    // Released holds are the hard case: an outcome that overtook its request would be booked as unmatched.
    const campaign = { resources: { usd: { budget: 1e6, maxCost: 1 } }, onTimeout: 'release' };
    const site = await siteOf('kills', campaign, { requests: 4, outcomes: 3, decisions: 2 }, deployment);
    const args = site.configure({
      requests: { id: '$.id' },
      outcomes: { id: '$.id', cost: { usd: '$.usd' } },
      decisions: {},
    });
    const random = randomFrom(1, 'bridge');
    const units = Array.from({ length: 3000 }, () => 1 + random.below(999_999));
    const send = (use, from, partitions) => {
      const of = (cost, i) => json({ id: `r${from + i}`, usd: `${cost}e-6` }, { partition: random.below(partitions) });
      return site.send(use, units.slice(from, from + 1000).map(of));
    };
    const commands = async () => (await deployment.log.range('commands', 0)).end;
    const shares = (...bridges) => bridges.map(({ logs }) => logs.findLast(({ partitions }) => partitions)?.partitions);
    /** With the services frozen, what the bridge writes is sure to be uncommitted when it dies. */
    async function killMidway(bridge, write) {
      deployment.services.child.kill('SIGSTOP');
      const before = await commands();
      await write();
      await deployment.until('commands', async () => (await commands()) > before);
      await bridge.stop();
      deployment.services.child.kill('SIGCONT');
    }

    await site.send('requests', [json({ id: 'from before the first start' })]);
    const [first] = await Promise.all([site.start(args).ready(), deployment.services.ready()]);
    await killMidway(first, () => send('requests', 0, 4));
    const pair = [site.start(args), site.start(args)];
    await deployment.until('both to have a share', () => shares(...pair).every((share) => share?.length < 7));
    expect(new Set(shares(...pair).flat()).size).toBe(7);
    await site.caughtUp('requests');

    // The survivor has outcomes whose requests wait on the partitions of the dead instance.
    await pair[0].stop();
    await send('requests', 1000, 4);
    await Promise.all([send('outcomes', 0, 3), send('outcomes', 1000, 3)]);
    await send('requests', 2000, 4);
    await site.caughtUp('requests', 'outcomes');
    await killMidway(pair[1], () => send('outcomes', 2000, 3));
    site.start(args);
    await site.caughtUp('outcomes');

    const rows = await site.audit();
    expect(await commands()).toBeGreaterThan(2 * units.length + 100);
    const booked = rows('request_id, kind, units', 'spend', 'AND units != 0');
    expect(booked.map((row) => Object.values(row).join()).sort()).toEqual(
      units.map((cost, i) => `r${i},settle,${cost}`).sort(),
    );
    const decided = new Set(parsed(await site.records('decisions')).map(({ id, round }) => `${id} ${round}`));
    expect(decided).toEqual(new Set(rows("request_id || ' ' || round AS it", 'decisions').map(({ it }) => it)));
    expect([decided.size, await site.records('dead'), rows('code', 'rejections')]).toEqual([units.length, [], []]);
  });

  it('reads a new partition from its start, and stops rather than skip what was deleted', async ({ expect }) => {
    const site = await siteOf('changes', USD);
    const args = site.configure({ requests: { id: '$.id' }, decisions: {} });
    const bridge = await site.start(args).ready();
    const topic = site.topic('requests');
    await site.admin.createPartitions({ topicPartitions: [{ topic, count: 2 }] });
    await shared.until('the partition', async () => (await site.topics.recount(), site.topics.counts.get(topic) > 1));
    // The text "d" hashes to the new partition.
    await site.topics.write(topic, 'd', { key: null, value: Buffer.from('{"id":"new"}') });

    expect(await site.start(site.configure({ outcomes: { id: '$.id' } })).exit()).toEqual({
      code: 2,
      errors: [`the group ${site.prefix} has members that read other topics; stop them, or name another "group"`],
    });
    await site.caughtUp('requests');
    expect([await site.committed('requests'), parsed(await site.records('decisions'))[0].id]).toEqual([[0, 1], 'new']);

    await bridge.stop('SIGTERM');
    await site.send('requests', [json({ id: 'deleted' }, { partition: 0 })]);
    await site.admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '1' }] });
    expect(await site.start(args).exit()).toEqual({
      code: 1,
      errors: [expect.stringContaining('partition 0 must be read from offset 0, but holds only 1 to 1')],
    });
  });
});
