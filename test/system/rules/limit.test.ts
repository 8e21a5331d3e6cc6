/** What a decision says of the limit that refused it. */
import { expect, it } from 'vitest';
import { adjust, given, paid, request, revise } from './story.ts';

const [HOUR, DAY] = [60, 1440];
const minute = (count) => Date.UTC(2026, 5, 1) + count * 60_000;
const JUNE = { start: '2026-06-01', end: '2026-07-01', expectedRounds: 100 };
const DAILY = { ...JUNE, every: 'day' };
const RICH = { usd: { budget: 1000, maxCost: 3, decimals: 2 } };
const ask = (id, at, fields = {}) => request(id, { at, context: { team: 'ads' }, ...fields });

function limitOf(story, ...commands) {
  story.when(...commands);
  return story.answers.at(-1).limit;
}

it.each([
  ['a budget that renews', { horizon: DAILY }, minute(DAY)],
  ['the last period', { horizon: { ...DAILY, end: '2026-06-02' } }, null],
  ['a budget that does not', { horizon: JUNE }, null],
  ['rounds', { horizon: { every: 5 } }, null],
])('names %s', (_, keys, retryAt) => {
  const limit = { resource: 'usd', cap: null, key: null, max: '10', remaining: '1.5', retryAt };
  expect(limitOf(given(keys), adjust('x', 8.5), ask('r', 5))).toEqual(limit);
});

it.each([
  ['its window', { per: 'hour' }, minute(HOUR)],
  ['its period', {}, minute(DAY)],
  ['nothing', { per: 'ever' }, null],
  ['the slice that frees it', { per: '1h', sliding: true }, minute(HOUR + 6)],
  [
    'its flight, after its window',
    { per: 'hour', overrides: { ads: { hours: Array.from({ length: 24 }, (_, h) => +(h % 5 === 0)) } } },
    minute(5 * HOUR),
  ],
  ['nothing, where its flight ends first', { per: 'day', overrides: { ads: { end: '2026-06-01 12:00' } } }, null],
])('has a full key wait for %s', (_, cap, retryAt) => {
  const story = given({
    horizon: DAILY,
    resources: RICH,
    caps: { team: { resource: 'usd', by: 'team', max: 4, ...cap } },
  });
  const limit = { resource: 'usd', cap: 'team', key: 'ads', max: '4', remaining: '1.75', retryAt };
  expect(limitOf(story, ask('r1', 5), paid('r1', 2.25), ask('r2', 7))).toEqual(limit);
  if (retryAt === null) return;
  const at = (retryAt - minute(0)) / 60_000;
  expect(story.when(ask('early', at - 0.001), ask('due', at))).toEqual(['early void cap', 'due a chosen']);
});

it('says to ask again in a second where only holds are in the way, unless they are grants that will count anyway', () => {
  const waitFor = (cap) => limitOf(given({ horizon: JUNE, caps: { c: cap } }), ask('r1', 5), ask('r2', 5)).retryAt;
  expect(waitFor({ resource: 'usd', max: 4, per: 'day' })).toBe(minute(5) + 1000);
  expect(waitFor({ max: 1, per: 'open' })).toBe(minute(5) + 1000);
  expect(waitFor({ max: 1, per: 'day' })).toBe(minute(DAY));
  expect(waitFor({ resource: 'usd', max: 2, per: 'day' })).toBeNull();
  expect(limitOf(given(), ...[1, 2, 3, 4].map((k) => ask(`r${k}`, 5)))).toMatchObject({
    remaining: '1',
    retryAt: minute(5) + 1000,
  });
});

it('names the first limit in the way, and waits for the last', () => {
  const caps = { rate: { max: 1, per: '1m' }, daily: { max: 1, per: 'day' } };
  const limit = { resource: null, cap: 'rate', key: '', max: '1', remaining: '0', retryAt: minute(DAY) };
  expect(limitOf(given({ horizon: JUNE, caps }), ask('r1', 5), ask('r2', 5))).toEqual(limit);
});

it('waits for a closed slot to open, and for the plan to catch up', () => {
  const hours = Array.from({ length: 24 }, (_, hour) => +(hour >= 9));
  expect(limitOf(given({ horizon: DAILY, plan: { hours } }), ask('r', 5))).toMatchObject({
    remaining: '0',
    retryAt: minute(9 * HOUR),
  });
  const { retryAt } = limitOf(given({ horizon: DAILY, maxAhead: '5%' }), ask('r', 5));
  expect(retryAt).toBe(minute(6 * HOUR));
});

it('has one beside a stand-in, and none for a grant or a pause', () => {
  const story = given({ actions: ['a', 'b'], caps: { once: { max: 1, actions: ['a'] } } });
  expect(limitOf(story, ask('r1'))).toBeNull();
  expect(limitOf(story, ask('r2'))).toMatchObject({ cap: 'once' });
  expect(story.answers[0].action).toBe('b');
  expect(limitOf(story, { type: 'pause', id: 'p' }, ask('r3'))).toBeNull();
});

it.each([
  [{ by: 'team', per: 'hour' }, 'ads'],
  [{ by: ['team', 'action'], per: 'open' }, '["ads","a"]'],
])('gives a repeated request the same one under %j, whatever has happened since', (cap, key) => {
  const story = given({ horizon: JUNE, caps: { team: { ...cap, max: 1 } } });
  const first = limitOf(story, ask('r1', 5), ask('r2', 5));
  expect(first.key).toBe(key);
  expect(limitOf(story, paid('r2', 1, { taken: 'a' }), revise('v', { caps: { team: null } }), ask('r2', 90))).toEqual(
    first,
  );
});

it.each([
  ['auction', { actions: undefined }, { reward: 0 }],
  ['upfront', {}, { options: [{ action: 'a', reward: 0, cost: { usd: '1' }, mean: null }] }],
])('names a paced key with no room though the learner declined, with %s feedback', (feedback, keys, offer) => {
  const caps = { team: { resource: 'usd', by: 'team', max: 4, pace: true } };
  const story = given({ preset: 'adaptive', feedback, horizon: DAILY, resources: RICH, caps, ...keys });
  const worthless = (id) => ask(id, 5, offer);
  expect(limitOf(story, worthless('r1'))).toBeNull();
  const limit = { resource: 'usd', cap: 'team', key: 'ads', max: '4', remaining: '0', retryAt: minute(DAY) };
  story.when(adjust('x', 4, { context: { team: 'ads' } }), worthless('r2'), worthless('r2'));
  expect(story.answers.slice(1)).toMatchObject(Array(2).fill({ reason: 'declined', limit }));
});
