/** Budgets that renew. The model test covers them at random, and these are the cases that it does not generate. */
import { serialize } from 'node:v8';
import { expect, it } from 'vitest';
import { budget, given, paid, request, revise, tick } from './story.ts';

const DAY = 1440;
const daily = (keys = {}, horizon = {}) =>
  given({
    horizon: { start: '2026-06-01', every: 'day', expectedRounds: 10, ...horizon },
    outcomeTimeout: '2h',
    ...keys,
  });
const booksOf = ({ ring }) => ring.ledger.campaigns.get('c').books;
const startOf = (story) => new Date(booksOf(story).settings.horizon.edges[0]).toISOString().slice(0, 16);

function startsOf(horizon, days) {
  const story = daily({}, horizon);
  return days.map((day) => (story.when(tick(day * DAY)), startOf(story)));
}

it("uses a shorter month's last day, and then returns to the 31st", () => {
  expect(startsOf({ start: '2026-05-31 09:30', every: 'month' }, [1, 31, 62, 280])).toEqual([
    '2026-05-31T09:30',
    '2026-06-30T09:30',
    '2026-07-31T09:30',
    '2027-02-28T09:30',
  ]);
});

it('keeps the local time of day, where the clocks repeat it and where they skip it', () => {
  const berlin = { start: '2026-06-01 02:30', timeZone: 'Europe/Berlin' };
  expect(startsOf(berlin, [146.5, 147.5, 300.5, 301.5])).toEqual([
    '2026-10-25T00:30',
    '2026-10-26T01:30',
    '2027-03-28T01:30',
    '2027-03-29T00:30',
  ]);
});

it('books a late cost to its own period, and carries only what was neither spent nor held', () => {
  const story = daily({ rollover: 'all' });
  story.when(request('r1', { at: DAY - 1 }), request('r2', { at: DAY + 1 }), paid('r1', 1, { at: DAY + 2 }));
  expect(story.balance()).toEqual({ spent: 0, held: 3, overrun: 0 });
  expect(booksOf(story).accounts[0].budget).toBe(1700);
  expect(story.when(request('r1', { at: DAY + 3 }))).toEqual(['r1 a chosen']);
  expect(story.entries).toEqual([]);
});

it('undoes a revision for this period only, and keeps one that came after it', () => {
  const story = daily();
  story.when(
    revise('a', { resources: { usd: { budget: 50 } }, thisPeriodOnly: true }),
    revise('b', { maxAhead: '50%' }),
  );
  expect(booksOf(story).accounts[0].budget).toBe(5000);
  story.when(tick(DAY));
  expect([booksOf(story).accounts[0].budget, booksOf(story).settings.maxAhead]).toEqual([1000, 0.5]);
  story.when(budget('c', 20), tick(3 * DAY));
  expect(booksOf(story).accounts[0].budget).toBe(2000);
});

it('begins no period for a command that is refused', () => {
  const story = daily();
  expect(story.when(request('r1', { at: DAY, reward: 1 }))).toEqual(['r1 rejected unexpected-field']);
  expect(startOf(story)).toBe('2026-06-01T00:00');
});

it('ends inside a period, and starts no other', () => {
  const story = daily({}, { end: '2026-06-02 12:00' });
  expect(
    story.when(request('r1', { at: DAY + 719 }), request('r2', { at: DAY + 720 }), request('r3', { at: 3 * DAY })),
  ).toEqual(['r1 a chosen', 'r2 void ended', 'r3 void ended']);
  expect(booksOf(story).settings.renewal.period).toBe(2);
});

it.each([
  [{ rollover: 'all' }, 'rollover: has no effect without horizon.every'],
  [{ plan: 'learned' }, 'plan: learned needs horizon.every'],
  [{ horizon: { every: 10 }, rollover: 0.25 }, 'with its percent sign'],
  [{ horizon: { every: 'day' } }, 'needs start and expectedRounds with every: day'],
])('refuses to open %j', (keys, words) => {
  expect(given(keys).answers).toMatchObject([{ code: 'bad-settings', detail: expect.stringContaining(words) }]);
});

it.each([
  [{ thisPeriodOnly: true, maxAhead: '5%' }, 'needs a campaign with horizon.every'],
  [{ caps: { none: null } }, 'is not there to remove'],
  [{ caps: {} }, 'is empty'],
  [{ rollover: 'all' }, 'cannot be revised'],
  [{ actions: { a: { retired: true } } }, 'would all be retired'],
])('refuses the revision %j, which would do nothing or leave nothing', (changes, words) => {
  const story = given();
  story.when(revise('v', changes));
  expect(story.answers).toMatchObject([{ code: 'bad-settings', detail: expect.stringContaining(words) }]);
});

it("keeps a campaign's state flat over 1,000 periods", () => {
  const story = given({
    preset: 'adaptive',
    horizon: { start: '2026-06-01', every: 'day', expectedRounds: 12 },
    plan: 'learned',
    rollover: '50%',
    caps: { user: { by: 'user', resource: 'usd', max: 6, pace: true }, hourly: { max: 5, per: 'hour' } },
  });
  const { primal, ledger, dual } = story.ring;
  // Periods are kept for 400 days, in pages of 256, so the largest of two spells are compared.
  const sizes = [[], []];
  for (let round = 0; round < 12_000; round++) {
    const at = round * 120;
    story.when(request(`r${round}`, { at, context: { user: `u${round}` } }));
    if (story.answers[0].action === 'a' && round % 7 > 0)
      story.when(paid(`r${round}`, 1, { at, reward: (round % 10) / 10 }));
    if (round % 100 > 0 || round < 6000) continue;
    const most = sizes[Number(round >= 9000)];
    [primal, ledger, dual].forEach((each, at) => (most[at] = Math.max(most[at] ?? 0, serialize(each.save()).length)));
  }
  expect(booksOf(story).settings.renewal.period).toBe(1000);
  sizes[1].forEach((size, service) => expect(size).toBeLessThan(1.1 * sizes[0][service]));
});
