/** Lists, optional keys, sliding windows, open holds, and the longer calendar. */
import { expect, it } from 'vitest';
import { adjust, given, outcome, paid, request, revise, tick } from './story.ts';

const DAY = 1440;
const capped = (cap, keys = {}) =>
  given({ resources: { usd: { budget: 1000, maxCost: 3, decimals: 2 } }, caps: { c: cap }, ...keys });
const from = (id, context, at?) => request(id, { context, at });
const texts = (count) => Array.from({ length: count }, (_, k) => `t${k}`);

function balanceOf(story, context, at?) {
  story.when({ type: 'balance', id: 'b', context, at });
  return story.answers[0].balance.caps.map(({ key, spent, held, remaining }) =>
    [key, spent, held, remaining].join(' '),
  );
}

it('counts a request, its late cost and an adjustment against each distinct text of a list', () => {
  const story = capped({ resource: 'usd', by: 'tags', max: 5 });
  expect(story.when(from('r1', { tags: ['x', 'y', 'x'] }), from('r2', { tags: ['z', 'y'] }))).toEqual([
    'r1 a chosen',
    'r2 void cap',
  ]);
  expect(story.answers[1].limit.key).toBe('y');
  story.when(paid('r1', 1, { at: 30 }), adjust('j', 2, { context: { tags: ['y', 'z'] } }));
  expect(['x', 'y', 'z'].flatMap((tags) => balanceOf(story, { tags }))).toEqual(['x 1 0 4', 'y 3 0 2', 'z 2 0 3']);
  expect(balanceOf(story, { tags: ['x', 'y', 'z'] })).toEqual(['y 3 0 2']);
  expect(story.when(from('r1', { tags: ['x', 'y'] }))).toEqual(['r1 rejected conflict']);
});

it.each([
  ['an empty list', { a: [], b: 'x' }, 'r rejected missing-field'],
  ['a long list', { a: texts(33), b: 'x' }, 'r rejected too-large'],
  ['a long text in a list', { a: ['x'.repeat(129)], b: 'x' }, 'r rejected too-large'],
  ['too many combinations', { a: texts(32), b: texts(9) }, 'r rejected too-large'],
  ['the most combinations', { a: texts(32), b: texts(8) }, 'r a chosen'],
])('answers %s', (_, context, line) => {
  expect(capped({ by: ['a', 'b'], max: 1 }).when(from('r', context))).toEqual([line]);
});

it('leaves a request with no key outside a cap that skips it, and its late cost too', () => {
  const story = capped({ resource: 'usd', by: 'user', max: 0, onMissing: 'skip' });
  expect(story.when(from('r1'), from('r2', { user: [] }), from('r3', { user: '' }))).toEqual([
    'r1 a chosen',
    'r2 a chosen',
    'r3 void cap',
  ]);
  story.when(paid('r1', 1, { at: 30 }));
  expect(balanceOf(story, { user: '' })).toEqual([' 0 0 0']);
});

it('slides: a cost counts from its request, and backdated spend from its time', () => {
  const story = capped({ resource: 'usd', max: 7, per: '1h', sliding: true });
  story.when(from('r1', null, 0), from('r2', null, 30), paid('r1', 1, { at: 31 }), paid('r2', 2));
  story.when(adjust('recent', 3, { at: 40, of: 0.5 }));
  expect([60, 61, 90, 91].flatMap((at) => balanceOf(story, null, at))).toEqual([
    ' 6 0 1',
    ' 2 0 5',
    ' 2 0 5',
    ' 0 0 7',
  ]);
  story.when(adjust('old', 3, { at: 70, of: 5 }));
  expect(balanceOf(story, null)).toEqual([' 2 0 5']);
});

it('keeps 61 slices of a sliding key at most, and never grants past its limit in any span', () => {
  const story = capped({ by: 'user', max: 100, per: '100s', sliding: true }, { feedback: 'upfront' });
  const [granted, options] = [[], [{ action: 'a', reward: 1, cost: {}, mean: null }]];
  for (let tenth = 0; tenth < 6000; tenth += 7)
    if (story.when(request(`r${tenth}`, { at: tenth / 600, options, context: { user: 'u' } }))[0].endsWith('chosen'))
      granted.push(tenth);
  const gaps = granted.slice(100).map((tenth, k) => tenth - granted[k]);
  expect(Math.min(...gaps)).toBeGreaterThanOrEqual(1000);
  expect(Math.max(...gaps)).toBeLessThanOrEqual(1000 + 17 + 7);
  expect(story.ring.ledger.campaigns.get('c').caps.liveKeys).toBeLessThanOrEqual(61);
});

it('counts only open holds with per: open', () => {
  const story = capped({ by: 'key', max: 1, per: 'open' });
  const ask = (id, at?) => from(id, { key: 'k' }, at);
  expect(story.when(ask('r1', 0), outcome('r1', { reward: 1 }), ask('r2'), paid('r1', 1), ask('r3'))).toEqual([
    'r1 a chosen',
    'r2 void cap',
    'r3 a chosen',
  ]);
  expect(
    story.when(revise('v', { caps: { c: { max: 1 } } }), tick(11), ask('r4'), paid('r3', 2), ask('r5')).slice(1),
  ).toEqual(['r4 a chosen', 'r5 void cap']);
  expect(balanceOf(story, { key: 'k' })).toEqual(['k 0 1 0']);
});

it.each([
  ['quarter', 30],
  ['year', 214],
])('begins a %s by the calendar', (per, days) => {
  const asked = [0, days * DAY - 1, days * DAY].map((at, k) => from(`r${k}`, null, at));
  expect(capped({ max: 1, per }).when(...asked)).toEqual(['r0 a chosen', 'r1 void cap', 'r2 a chosen']);
});

it.each([
  [{ per: 'hour', sliding: true }, {}, 'caps.c.sliding: needs a duration'],
  [{ per: '1h', sliding: true, pace: true }, {}, 'caps.c.pace: needs a window that ends'],
  [{ per: 'open', pace: true }, {}, 'caps.c.pace: needs a window that ends'],
  [{ per: 'open', by: 'k', overrides: { x: { min: 1 } } }, {}, 'caps.c.overrides.x.min: needs a window that ends'],
  [{ per: 'open' }, { feedback: 'upfront' }, 'caps.c.per: open counts holds'],
  [{ by: 'action', onMissing: 'skip' }, {}, 'caps.c.onMissing: has no effect'],
])('refuses the cap %j', (cap, keys, words) => {
  expect(capped({ max: 1, ...cap }, keys).answers[0].detail).toContain(words);
});
