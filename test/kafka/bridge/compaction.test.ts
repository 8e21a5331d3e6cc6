import { randomUUID } from 'node:crypto';
import { kafkaSettings } from '@paceline/kafka';
import { asAdmin, configureTopic } from '@paceline/kafka/test-kit';
import { UserTopics } from '@paceline/kafka/user-topics';
import { describe, expect, onTestFinished, test } from 'vitest';
import { brokers, otherProducer, take } from '../fresh-topics.ts';

/** More than a reader fetches ahead, so it fetches nothing after this until it is read from. */
const LARGE = 'x'.repeat(600_000);
const keyed = (key, value = 'small') => ({ key, value });
const offsetsOf = (records) => records.map(({ offset }) => offset);

async function freshTopic() {
  const topic = `test-${randomUUID()}`;
  await asAdmin(brokers, (admin) => admin.createTopics({ topics: [{ topic }], waitForLeaders: false }));
  const [producer, place] = [await otherProducer(), { topic, partition: 0 }];
  await expect.poll(() => asAdmin(brokers, (admin) => admin.listTopics())).toContain(topic);
  const topics = await UserTopics.connect(kafkaSettings({ brokers }, {}), [topic], {});
  onTestFinished(() => topics.close());
  await topics.cluster.range(place);
  return { place, topics, send: (messages) => producer.send({ topic, messages }) };
}

describe.skipIf(!brokers)("a user's compacted topic", () => {
  test.each([
    ['removed', [keyed('a', LARGE), keyed('b')], ['a', 'b'], [2, 3, 4]],
    ['thinned', [keyed('a'), keyed('b', LARGE)], ['a', 'c'], [1, 2, 3, 4]],
    ['marked for its tombstone', [keyed('a', null), keyed('b', LARGE)], ['c', 'c'], [0, 1, 3, 4]],
  ])('is read on after a failed fetch, when the last batch fetched was %s', async (_, first, later, kept) => {
    const { place, topics, send } = await freshTopic();
    await send(first);
    const reader = topics.read(place, 0);
    await expect.poll(() => reader.hungry).toBe(false);

    // Each send now begins a segment, and the cleaner takes all but the newest.
    await configureTopic(brokers, place.topic, { 'cleanup.policy': 'compact', 'max.compaction.lag.ms': '1' });
    await send(later.map((key) => keyed(key)));
    await send([keyed('last')]);
    await expect.poll(async () => offsetsOf(await topics.oldest(place, Infinity))).toEqual(kept);

    reader.continuity.doubt();
    const expected = [...new Set([0, 1, ...kept])];
    expect(offsetsOf(await take(reader, expected.length))).toEqual(expected);
    // As a bridge does that starts again, from an offset that may be in a gap.
    expect(offsetsOf(await take(topics.read(place, 0), kept.length))).toEqual(kept);
  });
});
