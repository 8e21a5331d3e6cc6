/** Caps and context. The model test covers them at random, and these are the cases that it does not generate. */
import { LIMITS } from '@paceline/campaign';
import { expect, it, onTestFinished } from 'vitest';
import { adjust, given, outcome, request, revise, tick } from './story.ts';

const RICH = { resources: { usd: { budget: 1000, maxCost: 3, decimals: 2 } } };
const from = (id, context, fields = {}) => request(id, { context, ...fields });

it('keeps keys apart whatever their text, and takes a number for its text', () => {
  const story = given({ ...RICH, caps: { once: { by: ['team', 'user'], max: 1 } } });
  const keys = [
    ['a/b', 'c'],
    ['a', 'b/c'],
    ['a","b', 'c'],
    ['a', 'b","c'],
    ['__proto__', 'constructor'],
    ['', ''],
    ['A', 7],
    ['a', 7],
  ];
  const ask = (prefix) =>
    story.when(...keys.map(([team, user], k) => from(prefix + k, { team, user: prefix === 'r' ? user : `${user}` })));
  expect(ask('r')).toEqual(keys.map((_, k) => `r${k} a chosen`));
  expect(ask('s')).toEqual(keys.map((_, k) => `s${k} void cap`));
});

it('refuses a new key at the limit of keys, and goes on counting the others', () => {
  const { liveKeys } = LIMITS;
  expect(liveKeys).toBeGreaterThanOrEqual(1_000_000);
  onTestFinished(() => void Object.assign(LIMITS, { liveKeys }));
  Object.assign(LIMITS, { liveKeys: 2 });
  const story = given({ ...RICH, caps: { user: { by: 'user', max: 2, per: 'hour' } } });
  expect(story.when(...[1, 2, 3, 1, 1].map((user, k) => from(`r${k}`, { user })))).toEqual([
    'r0 a chosen',
    'r1 a chosen',
    'r2 void cap',
    'r3 a chosen',
    'r4 void cap',
  ]);
  expect(story.when(from('next', { user: 3 }, { at: 60 }))).toEqual(['next a chosen']);
});

it.each([
  ['no key', { other: 1 }, 'missing-field'],
  ['a long key', { user: 'x'.repeat(LIMITS.nameLength + 1) }, 'too-large'],
  ['a key that is not exact', { user: 2 ** 60 }, 'bad-context'],
  ['a long text', { user: 1, note: 'x'.repeat(LIMITS.contextText + 1) }, 'too-large'],
  ['an empty name', { user: 1, '': 1 }, 'bad-context'],
  ['NaN', { user: 1, score: NaN }, 'bad-context'],
  [
    'too many values',
    Object.fromEntries(Array.from({ length: LIMITS.contextValues + 1 }, (_, k) => [k || 'user', 1])),
    'too-large',
  ],
  [
    'too many bytes',
    Object.fromEntries(Array.from({ length: 7 }, (_, k) => [k || 'user', k ? '€'.repeat(1000) : 1])),
    'too-large',
  ],
])('rejects a context with %s', (_, context, code) => {
  expect(given({ caps: { once: { by: 'user', max: 1 } } }).when(from('r', context))).toEqual([`r rejected ${code}`]);
});

it("refuses an adjustment whose action is misspelt, since it would miss that action's cap", () => {
  const story = given({ caps: { each: { by: 'action', resource: 'usd', max: 3 } } });
  const naming = (action) => ({ ...adjust(action, 1), context: { action } });
  expect(story.when(naming('b'), naming('a'), request('r'))).toEqual([
    'b rejected bad-action',
    'a accepted',
    'r void cap',
  ]);
});

it('shrinks a bid to fit, and gives the count of a lost auction back', () => {
  const story = given({
    feedback: 'auction',
    caps: { money: { resource: 'usd', max: 4 }, seen: { by: 'user', max: 1 } },
  });
  const bid = (id, user) => from(id, { user }, { reward: 1 });
  expect(story.when(bid('r1', 1), bid('r2', 2), bid('r3', 3))).toEqual([
    'r1 a chosen 3',
    'r2 a chosen 1',
    'r3 void cap',
  ]);
  expect(story.when(outcome('r1', { won: false }), bid('r4', 2), bid('r5', 1))).toEqual([
    'r4 void cap',
    'r5 a chosen 3',
  ]);
});

it('counts a new cap from then on, keeps its count through a new max, and answers an earlier request again', () => {
  const story = given(RICH);
  story.when(request('r1'), revise('add', { caps: { few: { by: 'user', max: 1 } } }));
  expect(story.when(request('r1'), from('r2', { user: 1 }), from('r3', { user: 1 }))).toEqual([
    'r1 a chosen',
    'r2 a chosen',
    'r3 void cap',
  ]);
  story.when(revise('more', { caps: { few: { overrides: { 1: 2 } } } }));
  expect(story.when(from('r4', { user: 1 }), from('r5', { user: 1 }))).toEqual(['r4 a chosen', 'r5 void cap']);
  expect(story.when(revise('drop', { caps: { few: null } }), request('r6'))).toEqual(['drop accepted', 'r6 a chosen']);
});

it('has days of 25 hours and weeks from Monday, by the local calendar', () => {
  const horizon = { start: '2026-06-01', end: '2027-01-01', timeZone: 'America/New_York', expectedRounds: 9 };
  const story = given({ horizon, caps: { day: { max: 1, per: 'day' }, week: { max: 9, per: 'week' } } });
  story.when(tick(153.5 * 1440));
  expect(
    story.entries.map(({ start, end }) => [start, end].map((time) => new Date(time).toISOString().slice(0, 13))),
  ).toEqual([
    ['2026-11-01T04', '2026-11-02T05'],
    ['2026-10-26T04', '2026-11-02T05'],
  ]);
});

it.each([
  [{ max: 1.5 }, 'must be a whole number of grants'],
  [{ max: 1, resource: 'eur' }, 'unknown resource'],
  [{ max: 1, per: 'daily' }, 'unknown value'],
  [{ max: 1, actions: ['b'] }, 'unknown action'],
  [{ max: 1, overrides: { a: 1 } }, 'needs the cap to have a by'],
  [{ max: 1, by: ['team', 'user'], overrides: { a: 1 } }, 'must be a map by "user"'],
  [{ max: 1, by: ['a', 'b', 'c', 'd', 'e'] }, 'has over 4 names'],
  [
    { max: 1, by: 'a', overrides: Object.fromEntries(Array.from({ length: LIMITS.overrides + 1 }, (_, k) => [k, 1])) },
    'overrides in all',
  ],
])('refuses the bad cap %#', (cap, words) => {
  expect(given({ caps: { cap } }).answers).toMatchObject([
    { code: 'bad-settings', detail: expect.stringContaining(words) },
  ]);
});
