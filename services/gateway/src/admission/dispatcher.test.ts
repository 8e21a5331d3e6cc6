/** Time is simulated here, so every figure is exact. */
import { commandOf, DeadlineError } from '@paceline/client';
import { LogUnavailableError } from '@paceline/runtime';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { randomFrom } from '../../../../test/support/random.ts';
import { Arrivals } from './arrivals.ts';
import { Dispatcher } from './dispatcher.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const range = (count) => Array.from({ length: count }, (_, index) => index);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
/** A campaign's name ends in what a command of it costs, in ms. */
const costOf = (campaign) => Number(campaign.split('-')[1]);
const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

/** Works in order and answers each slice together. */
function stage(tripMs = 2) {
  const partition = { tripMs, taken: [], workedMs: {}, refuses: () => false, isDown: false };
  const [waiting, rounds] = [[], new Map()];
  let isWorking = false;
  async function work() {
    isWorking = true;
    await Promise.resolve();
    while (waiting.length > 0) {
      const answers = [];
      let ms = 0;
      while (waiting.length > 0 && ms < 25) {
        const [{ campaign, id }, resolve] = waiting.shift();
        const costMs = rounds.has(id) ? 0.01 : costOf(campaign);
        if (!rounds.has(id)) rounds.set(id, rounds.size + 1);
        ms += costMs;
        partition.workedMs[campaign] = (partition.workedMs[campaign] ?? 0) + costMs;
        answers.push(() => resolve({ campaign, id, round: rounds.get(id) }));
      }
      await sleep(Math.round(ms));
      setTimeout(() => answers.forEach((answer) => answer()), partition.tripMs);
    }
    isWorking = false;
  }
  const call = (command, timeoutMs) =>
    new Promise((resolve, reject) => {
      if (partition.refuses(command)) throw new LogUnavailableError('the disk is full');
      if (partition.isDown) return void setTimeout(() => reject(new DeadlineError('late', '', '')), timeoutMs);
      partition.taken.push(command.id);
      waiting.push([command, resolve]);
      if (!isWorking) void work();
    });
  const dispatcher = new Dispatcher({ call }, new Arrivals());
  let made = 0;
  const ids = (count) => range(count).map(() => `r${made++}`);
  async function send(caller, campaign, batch) {
    const beganMs = performance.now();
    const commands = batch.map((id) => commandOf('request', campaign, { id }));
    const { status = 200, body } = await dispatcher
      .send({ caller, line: campaign }, commands, 0)
      .catch((error) => error);
    return { status, body, batch, waitMs: performance.now() - beganMs };
  }
  /** Gives the answers, as they come. */
  function keepSending(caller, campaign, { size = 1, connections = 1, pauseMs = 0 }) {
    const answers = [];
    const loop = async () => {
      for (; ; pauseMs && (await sleep(pauseMs))) answers.push(await send(caller, campaign, ids(size)));
    };
    range(connections).forEach(() => void loop());
    return answers;
  }
  return { partition, dispatcher, ids, send, keepSending };
}

const LOUD = { size: 500, connections: 16 };
const longest = (answers) => Math.max(...answers.map(({ waitMs }) => waitMs));
const statuses = (answers) => [...new Set(answers.map(({ status }) => status))].sort();

it.each([
  ['batches', 'loud', ['a-3'], LOUD],
  ['batches for the same campaign', 'loud', ['q-3'], LOUD],
  ['batches for many campaigns', 'loud', range(40).map((index) => `c${index}-3`), { size: 20, connections: 8 }],
  ['single requests', 'loud', ['a-25'], { connections: 500 }],
  ['very dear requests', 'loud', ['a-60'], { connections: 200 }],
  ['batches under the same token', 'quiet', ['a-3', 'b-3'], LOUD],
])('%s stand in the way of little, and what is refused is never sent', async (_, caller, campaigns, shape) => {
  const { partition, keepSending } = stage();
  const loud = campaigns.map((campaign) => keepSending(caller, campaign, shape));
  const quiet = keepSending('quiet', 'q-3', { pauseMs: 70 });
  await pass(12_000);
  expect([statuses(quiet), statuses(loud.flat())]).toEqual([[200], [200, 429]]);
  expect(longest(quiet)).toBeLessThan(300 + 2 * costOf(campaigns[0]));
  const taken = new Set(partition.taken);
  expect(loud.flat().filter(({ status, batch }) => status === 429 && batch.some((id) => taken.has(id)))).toEqual([]);
  expect(Object.values(partition.workedMs).reduce((sum, ms) => sum + ms)).toBeGreaterThan(11_000);
});

it("callers get the same time whatever their commands cost, and a caller's campaigns share its part", async () => {
  const { partition, keepSending } = stage();
  keepSending('one', 'a-0.2', { size: 1000, connections: 4 });
  for (const campaign of ['b-5', 'c-1']) keepSending('two', campaign, { size: 200, connections: 4 });
  await pass(10_000);
  for (const [campaign, share] of Object.entries({ 'a-0.2': 0.5, 'b-5': 0.25, 'c-1': 0.25 }))
    expect(partition.workedMs[campaign] / 10_000, campaign).toBeCloseTo(share, 1);
});

it.each([2, 30, 300])('a lone batch takes one round trip of %i ms, once its cost is known', async (tripMs) => {
  const answers = stage(tripMs).keepSending('app', 'a-0.02', { size: 1000 });
  await pass(25 * (tripMs + 20));
  expect(statuses(answers)).toEqual([200]);
  expect(answers.slice(-5).map(({ waitMs }) => waitMs)).toEqual(Array(5).fill(tripMs + 20));
});

it('single requests that come in clumps seldom take a second round trip, and never a third', async () => {
  const { ids, send } = stage(30);
  const [random, answers] = [randomFrom(1, 'clumps'), []];
  for (let step = 0; step < 600; step++) {
    for (let count = random.chance(0.02) ? 8 : 1; count > 0; count--) answers.push(send('app', 'a-0.02', ids(1)));
    await pass(1 + random.below(20));
  }
  await pass(100);
  const warm = (await Promise.all(answers)).slice(100);
  expect(warm.filter(({ waitMs }) => waitMs > 32).length / warm.length).toBeLessThan(0.05);
  expect(longest(warm)).toBeLessThanOrEqual(64);
});

it('follows a round trip that grows, and one that shrinks again under a flood', async () => {
  const { partition, keepSending } = stage();
  const loud = keepSending('loud', 'a-1', { size: 100, connections: 16 });
  const quiet = keepSending('quiet', 'q-1', { pauseMs: 70 });
  await pass(2_000);
  partition.tripMs = 300;
  await pass(12_000);
  loud.length = 0;
  await pass(5_000);
  expect(loud.length).toBeGreaterThan(35);
  partition.tripMs = 2;
  await pass(4_000);
  quiet.length = 0;
  await pass(2_000);
  expect(longest(quiet)).toBeLessThan(200);
});

it('does not take a campaign for cheap because a retried batch begins with repeats', async () => {
  const { ids, send, keepSending } = stage();
  const first = ids(500);
  void send('loud', 'a-3', first);
  await pass(2_000);
  const quiet = keepSending('quiet', 'q-1', { pauseMs: 20 });
  void send('loud', 'a-3', [...first, ...ids(500)]);
  await pass(3_000);
  expect(longest(quiet)).toBeLessThan(300);
});

it('sends no more of a batch once a command has failed, or its time is up', async () => {
  const { partition, ids, send } = stage();
  partition.refuses = ({ id }) => id === 'r50';
  const answers = [send('app', 'a-3', ids(1000)), send('app', 'b-100', ids(1000))];
  await pass(16_000);
  const taken = partition.taken.length;
  await pass(5_000);
  expect((await Promise.all(answers)).map(({ body }) => body.code)).toEqual(['unavailable', 'no-answer']);
  expect([partition.taken.length, partition.taken.includes('r100')]).toEqual([taken, false]);
});

it('refuses a sender at once while it is behind, and no other', async () => {
  const { dispatcher, ids, send } = stage();
  const check = (caller, line) => () => dispatcher.checkKeepingUp({ caller, line });
  range(3).forEach(() => void send('loud', 'a-3', ids(1000)));
  await pass(4_000);
  expect(check('loud', 'a-3')).not.toThrow();
  await pass(2_000);
  expect(check('loud', 'a-3')).toThrow(expect.objectContaining({ status: 429, headers: { 'retry-after': '1' } }));
  for (const other of [check('loud', 'b-3'), check('quiet', 'a-3')]) expect(other).not.toThrow();
  await pass(3_500);
  expect(check('loud', 'a-3')).not.toThrow();
});

it('an outage is 503 for everybody, and leaves nothing behind', async () => {
  const { partition, ids, send } = stage();
  partition.isDown = true;
  const during = range(100).map(() => send('app', 'a-0.02', ids(1)));
  await pass(20_000);
  expect(statuses(await Promise.all(during))).toEqual([503]);
  partition.isDown = false;
  const after = send('app', 'a-0.02', ids(1000));
  await pass(200);
  expect((await after).status).toBe(200);
});
