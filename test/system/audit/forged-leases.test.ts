/** The bookkeeper passes a true story of leases, and catches each forgery of one of its postings. */
import { Loop } from '@paceline/engine';
import { command, commandCodec } from '@paceline/schemas';
import { expect, it } from 'vitest';
import { Bookkeeper } from '../../../services/verifier/src/books/bookkeeper.ts';
import { outcomeOf, syncOf } from '../../support/lease-traffic.ts';

const EDGE = Date.UTC(2026, 5, 2);
const FILE = {
  ...{ feedback: 'auction', preset: 'asap', clock: 'event', maxReward: 1 },
  resources: { usd: { budget: 100, maxCost: 10, decimals: 0 } },
  horizon: { start: '2026-06-01', every: 'day', expectedRounds: 100 },
  caps: { wins: { max: 6, per: '2m' } },
};
const asks = (open: number, spare: number) => [{ cap: null, key: 'usd', open, spare, want: 20 }];
const at = (seconds: number, type, fields) => command(type, 'c', { time: EDGE + seconds * 1000, ...fields });
const sync = (seconds: number, id: string, number: number, fields = {}) =>
  at(seconds, 'lease', { id, sync: syncOf(number, fields) });

const STORY = {
  open: at(-300, 'open', { id: 'open', settings: JSON.stringify(FILE) }),
  borrow: sync(-290, 'a', 1),
  spend: sync(-289, 'a', 2, { lines: asks(3, 2), outcomes: [outcomeOf('r1', '5')] }),
  early: at(-280, 'tick', {}),
  expire: at(-200, 'tick', {}),
  recover: sync(-130, 'a', 3, { lines: asks(3, 2) }),
  pause: at(-129, 'pause', { id: 'pause' }),
  paused: sync(-128, 'a', 4, { lines: asks(3, 2) }),
  resume: at(-127, 'resume', { id: 'resume' }),
  close: sync(-126, 'a', 5, { lines: asks(3, 0), closes: true }),
  last: sync(-10, 'b', 1),
  next: sync(5, 'b', 2, { lines: asks(0, 5) }),
};

/** `forge` is given the entries of one step by type or cause, and the list of them. */
function check(step?: string, forge?): void {
  const [loop, bookkeeper] = [new Loop(), new Bookkeeper()];
  for (const [name, each] of Object.entries(STORY)) {
    const posting = structuredClone(loop.send(each).posting);
    const { entries } = posting;
    if (name === step) forge(Object.fromEntries(entries.map((entry) => [entry.cause ?? entry.type, entry])), entries);
    bookkeeper.check(commandCodec.encode(each, 3), null, posting);
    if (name === step) return;
  }
}

/** Changes what the lease holds of the budget, in both of the entries that say so. */
function lend({ synced, LeaseSynced }, more: number) {
  synced.held[0] += more;
  LeaseSynced.lent[0].held += more;
  return LeaseSynced.terms.lines[0];
}

const moved = (cause: string, spent: number, held: number) => ({
  ...{ type: 'LeaseMoved', lease: 'a', holder: 'h', cause, period: null },
  ...{ spent: [spent], held: [held], spare: [0], keys: [] },
});

it('passes the true story', () => expect(check).not.toThrow());

it.each([
  [
    'more allowed than is held',
    'borrow',
    (e) => e.LeaseSynced.terms.lines[0].allowed++,
    /may use more .* than is held/,
  ],
  ['a hold past the budget', 'borrow', (e) => lend(e, 91), /past its limit by 1 units/],
  ['a hold that the accounts lack', 'borrow', (e) => e.synced.held[0]--, /has held in period 1, resource 0 is off/],
  ['a key that the accounts lack', 'borrow', (e) => e.synced.keys.pop(), /has held in window 1, key "" is off/],
  ['a hold that the terms lack', 'borrow', (e) => e.LeaseSynced.terms.lines.pop(), /which its terms lack/],
  ['spend slipped into a sync', 'borrow', (e) => e.synced.spent[0]++, /has spent in period 1, resource 0 is off/],
  ['a lease under another id', 'borrow', (e) => (e.LeaseSynced.id = 'b'), /the entry LeaseSynced is for "b"/],
  ['a term past the expiry', 'borrow', (e) => (e.LeaseSynced.terms.lines[0].until += 11_000), /outlasts/],
  ['a term past the window', 'recover', (e) => e.LeaseSynced.terms.lines[1].until++, /outlasts/],
  ['a term past the period', 'last', (e) => e.LeaseSynced.terms.lines[0].until++, /outlasts/],
  ['another cost than was told', 'spend', (e) => (e.CostUnmatched.amounts = [3]), /not those that the command states/],
  ['a cost booked twice', 'spend', (e, all) => all.unshift(e.CostUnmatched), /"r1" is booked more often/],
  ['a cost that was never told', 'spend', (e) => (e.CostUnmatched.id = 'r2'), /"r2" is booked more often/],
  ['a release of what is in use', 'paused', (e) => lend(e, -1), /may use more .* than is held/],
  ['a line that is passed over', 'paused', (e) => e.LeaseSynced.terms.lines.shift(), /is passed over/],
  ['lending in a pause', 'paused', (e) => (e.LeaseSynced.terms.lines[0].allowed = 1), /is shut/],
  ['a release with no sync', 'early', (_, all) => all.push(moved('synced', 0, -1)), /synced with no sync of its own/],
  ['an early expiry', 'early', (_, all) => all.push(moved('expired', 1, -1)), /is expired early/],
  ['a charge of less than was held', 'expire', (e) => e.expired.spent[0]--, /has spent in period 1, resource 0 is off/],
  ['a release in place of a charge', 'expire', (e) => (e.expired.cause = 'released'), /not closed is released/],
  ['a refund with no sync', 'expire', (_, all) => all.push(moved('recovered', -1, 1)), /recovered with no sync/],
  ['a refund of more than was charged', 'recover', (e) => e.recovered.spent[0]--, /has spent in period 1/],
  ['a second refund', 'recover', (e, all) => all.unshift(e.recovered), /not expired is recovered/],
  [
    'a hold carried into the next period',
    'next',
    (_, all) =>
      all.splice(
        all.findIndex(({ cause, period }) => cause && period),
        1,
      ),
    /has held in period 1/,
  ],
])('catches %s', (_, step, forge, breach) => expect(() => check(step, forge)).toThrow(breach));
