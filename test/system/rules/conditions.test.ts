/** What a request may say of how it is decided: `paced`, `floor` and `auction`. */
import { expect, it } from 'vitest';
import { adjust, given, outcome, paid, request } from './story.ts';

const AUCTION = { feedback: 'auction', actions: undefined };

it.each([
  ['a closed slot', { plan: { weights: [0, 1] } }, 'closed-slot'],
  ['maxAhead', { maxAhead: '1%' }, 'ahead'],
])('lets an unpaced request past %s, and no further than the budget', (_, keys, reason) => {
  const unpaced = [2, 3, 4, 5].map((k) => request(`r${k}`, { paced: false }));
  expect(given(keys).when(request('r1'), ...unpaced)).toEqual([
    `r1 void ${reason}`,
    ...['r2 a chosen', 'r3 a chosen', 'r4 a chosen', 'r5 void held'],
  ]);
});

it('refuses an unpaced request at a cap, and while paused', () => {
  const ask = (id) => request(id, { paced: false });
  const story = given({ preset: 'adaptive', caps: { once: { max: 1 } } });
  expect(story.when(ask('r1'), ask('r2'), { type: 'pause', id: 'p' }, ask('r3'))).toEqual([
    ...['r1 a chosen', 'r2 void cap', 'p accepted', 'r3 void paused'],
  ]);
});

it.each([
  ['the budget', {}, 8.8, 'budget'],
  ['a cap', { caps: { c: { resource: 'usd', max: 2 } } }, 0.8, 'cap'],
])('shrinks a bid to what is left of %s, but never under its floor', (_, keys, spent, reason) => {
  const story = given({ ...AUCTION, ...keys });
  story.when(adjust('x', spent));
  const bid = (id, floor) => request(id, { reward: 1, floor });
  expect(story.when(bid('r1', '1.201'), bid('r2', '1.20'))).toEqual([`r1 void ${reason}`, 'r2 take chosen 1.2']);
});

it.each([
  ['its request', {}, { auction: 'first-price' }],
  ['its campaign', { auction: 'first-price' }, {}],
])('has a win with no cost pay its bid, where %s says first price', (_, keys, fields) => {
  const story = given({ ...AUCTION, ...keys });
  const [bid] = story.when(request('r1', { reward: 1, ...fields }), outcome('r1', { won: true }));
  expect(story.balance()).toEqual({ spent: Number(bid.split(' ')[3]), held: 0, overrun: 0 });
});

it('needs the cost of a win whose request says second price, in a first-price campaign', () => {
  const story = given({ ...AUCTION, auction: 'first-price' });
  story.when(request('r1', { reward: 1, auction: 'second-price' }));
  expect(story.when(outcome('r1', { won: true }), paid('r1', 0.4))).toEqual(['r1 rejected missing-field']);
  expect(story.balance().spent).toBe(0.4);
});

it('takes a retry that spells out the defaults, and no other', () => {
  const story = given(AUCTION);
  const ask = (fields) => request('r1', { reward: 1, ...fields });
  const [first, ...retries] = story.when(
    ...[{}, { paced: true, floor: '0', auction: 'second-price' }, { paced: false }, { floor: '1' }].map(ask),
  );
  expect(retries).toEqual([first, 'r1 rejected conflict', 'r1 rejected conflict']);
});
