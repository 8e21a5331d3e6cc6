import { resolveSettings } from '@paceline/campaign';
import { draw, drawKey } from '@paceline/hashing';
import { expect, it } from 'vitest';
import { withoutDates } from '../fitting.ts';
import { fitPlan } from './fit.ts';
import { PastLog } from '../../past-log.ts';

const HOUR = 3_600_000;
const MONDAY = Date.parse('2026-01-05T00:00-05:00');
const near = (values, digits = 2) => values.map((value) => expect.closeTo(value, digits));

function campaign(budget, more) {
  const resources = { usd: { budget, maxCost: 1, decimals: 0 } };
  return resolveSettings({
    id: 'c',
    feedback: 'upfront',
    maxReward: 1,
    resources,
    horizon: { rounds: 40_000 },
    ...more,
  });
}

function logOf(rounds, rewardOf, timeOf = () => null) {
  const log = new PastLog(1);
  const key = drawKey(1, 'log');
  for (let t = 0; t < rounds; t++)
    log.add(timeOf(t), [{ action: 'take', reward: rewardOf(t / rounds, draw(key, t)), cost: [1] }]);
  return log;
}

const halves = { plan: { weights: [1, 1] } };

it('plans what each slot would spend at the price that just spends the budget, whatever the length of the log', () => {
  // At a price of 0.4, the first half buys 20% of its rounds and the second 60%.
  const log = logOf(80_000, (done, u) => (done < 0.5 ? u / 2 : u));
  expect(fitPlan(log, campaign(16_000, halves))).toEqual({
    resources: [{ shares: near([0.25, 0.75]), price: expect.closeTo(0.4, 2), spend: expect.closeTo(16_000) }],
    placedBy: 'order',
    unseen: 0,
    rounds: 40_000,
    reward: expect.closeTo(4_000 * 0.45 + 12_000 * 0.7, -2.5),
  });
});

it('plans on the means for a learner that chooses before it sees the options', () => {
  const log = logOf(40_000, (done, u) => (done < 0.5 ? u / 2 : u));
  const [{ shares, price }] = fitPlan(
    log,
    campaign(25_000, { ...halves, feedback: 'bandit', actions: ['take'] }),
  ).resources;
  // It buys all of the second half, 80% of the budget before smoothing. Seeing the options, it would put 60% there.
  expect(shares[1]).toBeGreaterThan(0.7);
  expect(price).toBeCloseTo(0.25);
});

it('does not take chance for a pattern', () => {
  // Thirty purchases in 24 slots leave several slots with none.
  const log = logOf(40_000, (_, u) => u);
  const [{ shares }] = fitPlan(log, campaign(30)).resources;
  expect(Math.min(...shares)).toBeGreaterThan(0.5 / 24);
});

it('keeps a worthless slot above thin, and a closed one closed', () => {
  const log = logOf(40_000, (done, u) => (done < 0.25 ? 0 : u));
  const [{ shares }] = fitPlan(log, campaign(5_000, { plan: { weights: [1, 1, 0, 1] } })).resources;
  expect(shares[0]).toBeGreaterThan(0.25 / 40_000 ** 0.25);
  expect(shares).toEqual(near([0.02, 0.49, 0, 0.49], 1.5));
  expect(shares[2]).toBe(0);
});

it('gives a price of zero where the budget cannot be spent, and an even plan where nothing is worth buying', () => {
  const [good, worthless] = [1, 0].map((reward) => logOf(100, () => reward));
  expect(fitPlan(good, campaign(90_000, halves)).resources).toEqual([{ shares: [0.5, 0.5], price: 0, spend: 40_000 }]);
  expect(fitPlan(worthless, campaign(9, halves)).resources).toEqual([{ shares: [0.5, 0.5], price: 0, spend: 0 }]);
});

const clock = (start, end) => ({
  horizon: { start, end, timeZone: 'America/New_York', expectedRounds: 1e8 },
  ...halves,
});

it('matches a winter log to a summer horizon by local time of day', () => {
  const log = logOf(
    48_000,
    (done, u) => ((done * 2) % 1 < 0.5 ? u / 2 : u),
    (t) => MONDAY + t * 3_600,
  );
  const fitted = fitPlan(log, campaign(9_600, clock('2026-07-01 12:00', '2026-07-02 12:00')));
  expect(fitted.placedBy).toBe('time of day');
  expect(fitted.rounds).toBeCloseTo(24_000, -1);
  expect(fitted.resources[0].shares).toEqual(near([0.75, 0.25], 1.5));
});

/** Days from a Monday, with 100 rounds an hour. */
const daysOf = (days, rewardOf) =>
  logOf(
    2_400 * days,
    (done, u) => rewardOf(Math.floor(done * days), (done * days) % 1, u),
    (t) => MONDAY + (t * HOUR) / 100,
  );

it.each([
  [21, 'time of week', [0.75, 0.25]],
  [14, 'time of day', [0.5, 0.5]],
])('with %i days, plans a Friday and a poor Saturday by %s', (days, placedBy, shares) => {
  const log = daysOf(days, (day, _, u) => (day % 7 < 5 ? u : u / 2));
  const fitted = fitPlan(log, campaign(1_920, clock('2026-02-06 00:00', '2026-02-08 00:00')));
  expect([fitted.placedBy, fitted.oddDates]).toEqual([placedBy, undefined]);
  expect(fitted.resources[0].shares).toEqual(near(shares, 1.2));
});

it.each([7, 21])('is not led by one odd Saturday in %i days', (days) => {
  const log = daysOf(days, (day, time, u) => (day === 5 && time < 0.5 ? u : u / 4));
  const fitted = fitPlan(log, campaign(240, clock('2026-02-07 00:00', '2026-02-08 00:00')));
  expect(fitted.oddDates).toEqual(['2026-01-10']);
  expect(fitted.rounds).toBeCloseTo(2_400, -1);
  expect(fitted.resources[0].shares).toEqual(near([0.5, 0.5], 1));
});

it('leaves out dates, and takes them for a gap and not for silence, even on a day of 23 hours', () => {
  const saturday = Date.parse('2026-03-07T00:00-05:00');
  const log = logOf(
    7_100,
    (_, u) => u,
    (t) => saturday + (t * HOUR) / 100,
  );
  const settings = campaign(240, clock('2026-04-01 00:00', '2026-04-02 00:00'));
  const kept = withoutDates(log, [['2026-03-08', '2026-03-08']], settings);
  expect(kept.rounds).toBe(4_800);
  expect(fitPlan(kept, settings).rounds).toBeCloseTo(2_400, -1);
  expect(() => withoutDates(log, [['2025-03-08', '2025-03-08']], settings)).toThrow('no round on 2025-03-08');
});

it('plans the hours that the log lacks as average, and says how many they are', () => {
  const log = logOf(
    12_000,
    (_, u) => u,
    (t) => MONDAY + t * 3_600,
  );
  const fitted = fitPlan(log, campaign(6_000, clock('2026-02-06 00:00', '2026-02-07 00:00')));
  expect(fitted.unseen).toBe(0.5);
  expect([...fitted.resources[0].shares, fitted.resources[0].price]).toEqual(near([0.5, 0.5, 0.75], 1.5));
});
