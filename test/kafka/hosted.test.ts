import { asAdmin } from '@paceline/kafka/test-kit';
import { describe, expect, onTestFinished, test } from 'vitest';
import { APIS } from '../../libs/kafka/src/requests.ts';
import { Site } from './bridge/site.ts';
import { brokers, deploy, record, take, texts } from './fresh-topics.ts';
import { hostedFront } from './hosted-front.ts';

const [PRODUCE, FETCH] = [0, 1];

describe.skipIf(!brokers)('a cluster that offers fewer versions', () => {
  test('runs the services and the bridge on the oldest version of every request', async () => {
    const oldest = Object.values(APIS).map(([key, version]) => [key, version]);
    const front = await hostedFront({ newest: Object.fromEntries(oldest) });
    const deployment = await deploy(1, front.brokers);
    await deployment.succeed(['topics', 'check']);
    await deployment.start('all').ready();
    // The user's own client goes straight to the broker.
    const site = new Site(Object.assign(Object.create(deployment), { brokers }), 'old');
    onTestFinished(() => site.close());
    await site.open({ resources: { usd: { budget: 100, maxCost: 1 } } });
    await site.send('requests', [{ value: '{"id":"a"}' }]);
    const args = site.configure({ start: 'earliest', requests: { id: '$.id' }, decisions: {} });
    const bridge = await site.start(args).ready();
    await site.caughtUp('requests');
    expect(texts(await site.records('decisions')).map(JSON.parse)).toMatchObject([{ id: 'a', action: 'call' }]);
    expect(await bridge.stop('SIGTERM')).toBe(0);
    await deployment.log.trim('decisions', 0, 1);

    // None of this asks who is in a group, and the first heartbeat may be yet to come.
    const used = Object.entries(APIS).filter(([api]) => api !== 'DescribeGroups');
    await expect.poll(() => front.sent).toEqual(new Set(used.map(([, [key, version]]) => `${key} v${version}`)));
  });

  test.each([
    [4, 5],
    [5, 6],
    [6, 7],
    [7, 8],
    [7, 9],
    [7, 10],
  ])('is written with Produce %i and read with Fetch %i', async (produce, fetch) => {
    const front = await hostedFront({ newest: { [PRODUCE]: produce, [FETCH]: fetch } });
    const { log } = await deploy(2, front.brokers);
    const values = ['a', 'b'];
    await Promise.all(values.map((value, partition) => log.append('entries', partition, [record(value)])));
    const read = await Promise.all(values.map((_, partition) => take(log.read('entries', partition, 0), 1)));
    expect(texts(read.flat())).toEqual(values);
    expect([...front.sent]).toEqual(expect.arrayContaining([`${PRODUCE} v${produce}`, `${FETCH} v${fetch}`]));
  });

  test('is refused, with the request named, if it has no version in common', async () => {
    const front = await hostedFront({ newest: { [APIS.Metadata[0]]: 3 } });
    expect(await (await deploy(null, front.brokers)).cli(['topics', 'create'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('offers versions 0 to 3 of Metadata, and Paceline needs one of 4 to 6'),
    });
  });
});

describe.skipIf(!brokers)("a cluster that refuses part of a topic's configuration", () => {
  async function created(refused) {
    const deployment = await deploy(null, (await hostedFront({ refused })).brokers);
    return { deployment, ...(await deployment.cli(['topics', 'create', '--partitions', '1'])) };
  }

  test('gets the topics without it, and each key is named once', async () => {
    const { deployment, code, stderr } = await created(['unclean.leader.election.enable', 'segment.bytes']);
    expect([code, stderr.match(/refuses [^,]+/g)]).toEqual([
      0,
      ['refuses unclean.leader.election.enable=false', 'refuses segment.bytes=67108864'],
    ]);
    expect(await deployment.succeed(['topics', 'check'])).toMatch(/kept forever[^]*the broker's time/);
  });

  test.each(['retention.ms=-1', 'message.timestamp.type=LogAppendTime'])(
    'gets no topic without %s',
    async (setting) => {
      const { deployment, code, stderr } = await created([setting.split('=')[0]]);
      expect([code, stderr]).toEqual([1, expect.stringContaining(`refuses ${setting}, which cannot be left out`)]);
      const topics = await asAdmin(brokers, (admin) => admin.listTopics());
      expect(topics.filter((topic) => topic.startsWith(deployment.prefix))).toEqual([]);
    },
  );
});
