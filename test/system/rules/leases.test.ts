/** The ledger's rules for leases, at their edges. Whole runs with real holders are in the fault simulator. */
import { LIMITS } from '@paceline/campaign';
import { Ledger, nextDeadline } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { outcomeOf, syncOf } from '../../support/lease-traffic.ts';
import { given, request, tick } from './story.ts';

const START = Date.UTC(2026, 5, 1);
const HOUR_LONG = { start: '2026-06-01 00:00', end: '2026-06-01 01:00', expectedRounds: 100 };
const leased = (keys = {}) => given({ feedback: 'auction', actions: undefined, horizon: HOUR_LONG, ...keys });
const sync = (id, number, at, fields = {}) => ({ type: 'lease', id, at, sync: syncOf(number, fields) });
const ofType = ({ entries }, type) => entries.filter((entry) => entry.type === type);

it('answers a sync after the end, with nothing lent', () => {
  const story = leased();
  story.when(sync('a', 1, 59.9), sync('a', 2, 60.1));
  expect(story.answers[1].lease.terms).toMatchObject({
    status: 'ended',
    lines: [{ allowed: 0, until: START + 3_600_000 }],
  });
  expect(story.balance().held).toBe(0);
});

it('has no deadline for a lease that has expired, in a ledger that folded it too', () => {
  const story = leased();
  const fold = new Ledger(structuredClone(story.ring.ledger.save()));
  const commands = [
    command('lease', 'c', { id: 'a', time: START, sync: syncOf(1) }),
    command('tick', 'c', { time: START + 60_000 }),
  ];
  const deadlines = commands.map((each) => {
    fold.follow(story.ring.send(each).posting);
    return [story.ring.ledger, fold].map(({ campaigns }) => nextDeadline(campaigns.get('c')) - START);
  });
  expect(deadlines).toEqual([
    [40_000, 40_000],
    [Infinity, Infinity],
  ]);
});

it('lends nothing to one holder too many, and closes no lease that it already has', () => {
  const story = leased({ resources: { usd: { budget: 1e6, maxCost: 3, decimals: 2 } } });
  story.when(sync('late', 1, 0), tick(1));
  for (let holder = 0; holder <= LIMITS.leases; holder++) story.when(sync(`h${holder}`, 1, 1));
  expect(ofType(story, 'LeaseSynced')).toMatchObject([{ closes: true, lent: [] }]);
  story.when(sync('late', 2, 1), sync('h0', 2, 1));
  expect(ofType(story, 'LeaseSynced').map(({ closes }) => closes)).toEqual([false, false]);
});

it('expires leases of very many keys over several commands', () => {
  const overrides = Object.fromEntries(Array.from({ length: 900 }, (_, key) => [`${key}`.padEnd(120, 'x'), 1000]));
  const story = leased({ caps: { items: { by: 'item', max: 0, overrides } } });
  for (let holder = 0; holder < 10; holder++) story.when(sync(`h${holder}`, 1, 0));
  const expiries = [1, 2, 3, 4].map((at) => (story.when(tick(at)), ofType(story, 'LeaseMoved').length));
  expect(expiries).toEqual([4, 4, 2, 0]);
  expect(story.balance().held).toBe(0);
});

it("tells of a win that a holder passes on and that may be a repeat, but not of the holder's own", () => {
  const story = leased({ rememberCount: 1 });
  const bid = { units: 200, value: 1, firstPrice: false };
  const wins = (number, ...outcomes) => story.when(sync('a', number, number / 10, { outcomes }));
  wins(1, outcomeOf('r1', '1', { bid }), outcomeOf('r2', '1', { bid }));
  wins(2, outcomeOf('r3', '1', { bid }));
  expect(ofType(story, 'CostMissed')).toEqual([]);
  wins(3, outcomeOf('r1', '1'));
  expect(ofType(story, 'CostMissed')).toEqual([{ type: 'CostMissed', rejected: null, amounts: [100] }]);
});

it("books a holder's grant whose id the ledger has itself refused", () => {
  const story = leased({ feedback: 'upfront', actions: ['a'] });
  const options = [{ action: 'a', reward: 1, cost: { usd: '2' }, mean: null }];
  const paused = [{ type: 'pause', id: 'p' }, request('r1', { at: 1, options }), { type: 'resume', id: 'r' }];
  expect(story.when(...paused)).toContain('r1 void paused');
  story.when(...[1, 2].map((number) => sync('a', number, 1, { outcomes: [outcomeOf('r1', '2')], closes: true })));
  expect([ofType(story, 'CommandRejected'), story.balance().spent]).toEqual([[], 2]);
});
