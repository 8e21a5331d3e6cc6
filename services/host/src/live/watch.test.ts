import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Watch } from './watch.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const at = (position, end, topic = 'commands', written = end) => ({ topic, partition: 3, position, end, written });

/** Watches for some seconds, and gives what came of it. */
async function watch(seconds, { progress = () => [], waits = [], problems = null, throttled = false }) {
  const log = { progress: async () => progress(), recheck: async () => problems, troubled: false, throttled };
  const logger = { info: vi.fn(), warn: vi.fn() };
  const watcher = new Watch({ log, logger, priceWaitsMs: () => new Map(waits), stallMs: 20_000 });
  let failure = null;
  const subscription = watcher.run().subscribe({ error: ({ message }) => (failure = message) });
  await vi.advanceTimersByTimeAsync(seconds * 1000);
  subscription.unsubscribe();
  return { failure, alarms: [...watcher.alarms], warnings: logger.warn.mock.calls.length };
}

test('input that waits while nothing moves is a stall', async () => {
  expect((await watch(19, { progress: () => [at(5, 9)] })).failure).toBeNull();
  expect((await watch(30, { progress: () => [at(5, 9)] })).failure).toBe(
    'stalled: commands partition 3 has stood at offset 5 of 9 for 20 s',
  );
});

test('an idle partition is not stalled, nor one that moves on its other input', async () => {
  let moved = 0;
  const quiet = { failure: null, alarms: [], warnings: 0 };
  expect(await watch(100, { progress: () => [at(9, 9)] })).toEqual(quiet);
  expect(await watch(100, { progress: () => [at(moved++, 1000), at(5, 9, 'prices')] })).toEqual(quiet);
});

test('a wait for a price is an alarm, logged once, since a restart would not help', async () => {
  expect(await watch(100, { progress: () => [at(5, 9)], waits: [[3, 10_000]] })).toEqual({
    failure: null,
    alarms: ['price-wait'],
    warnings: 1,
  });
});

test('topics that change under a running service raise an alarm', async () => {
  expect((await watch(61, { problems: 'commands has retention.ms=1' })).alarms).toEqual(['topics-changed']);
});

test('a transaction that stays open is an alarm, and a run of short ones is none', async () => {
  let committed = 0;
  expect(await watch(100, { progress: () => [at(5, 5, 'commands', 9)] })).toEqual({
    failure: null,
    alarms: ['open-transaction'],
    warnings: 1,
  });
  expect((await watch(100, { progress: () => [at(++committed, committed, 'commands', committed + 3)] })).warnings).toBe(
    0,
  );
});

test("a quota's wait is an alarm, and no stall", async () => {
  expect(await watch(100, { progress: () => [at(5, 9)], throttled: true })).toEqual({
    failure: null,
    alarms: ['kafka-quota'],
    warnings: 1,
  });
});
