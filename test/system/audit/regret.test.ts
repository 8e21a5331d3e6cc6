import { describeSummary, summarize } from '@paceline/audit';
import { scenarioCommands } from '@paceline/scenarios';
import { expect, it } from 'vitest';
import { seriesOf } from '../../../services/audit/src/reading/series.ts';
import { readAudit } from '../../../services/audit/src/store/database.ts';
import { findCampaign } from '../../../services/audit/src/store/lookups.ts';
import { at, auditOf, campaign, cells, option, rows } from './stories.ts';

// Each of two slots has 2 dollars. Rewards per dollar are 1 and 4 in the first, and 3 and 5 in the second.
const TWO_SLOTS = {
  horizon: { rounds: 4 },
  plan: { weights: [1, 1] },
  resources: { usd: { budget: '4', maxCost: '2', decimals: 2 } },
};
const c = campaign('c', TWO_SLOTS);
const OFFERS = [c.offer('r1', 1, 2, '2'), c.offer('r2', 2, 4, '1'), c.offer('r3', 3, 6, '2'), c.offer('r4', 4, 5, '1')];
const regret = (db) =>
  cells(db, 'SELECT benchmark, slot, round(optimum, 6), reward, round(regret, 6), basis FROM regret');

it('solves plan and dynamic as each slot ends, and the rest at the close', async () => {
  expect(regret(await auditOf([c.open, ...OFFERS.slice(0, 3)]))).toEqual([
    ['dynamic', 0, 4, 6, -2, 'log'],
    ['plan', 0, 5, 6, -1, 'log'],
  ]);
  const db = await auditOf([c.open, ...OFFERS, c.close(5)]);
  expect(regret(db)).toEqual([
    ['dynamic', 0, 4, 6, -2, 'log'],
    ['dynamic', 1, 11.333333, 11, 0.333333, 'log'],
    ['fixed', 0, 4, 6, -2, 'log'],
    ['fixed', 1, 11.333333, 11, 0.333333, 'log'],
    ['hindsight', 0, 4, 6, -2, 'log'],
    ['hindsight', 1, 15, 11, 4, 'log'],
    ['plan', 0, 5, 6, -1, 'log'],
    ['plan', 1, 13, 11, 2, 'log'],
  ]);
  expect(describeSummary(summarize(db, { solve: false })[0]).split('\n')).toEqual([
    'c (closed): 4 rounds, 3 granted, 0 commands rejected',
    '  Reward         11, 84.6% of the plan benchmark',
    '  Regret         2 against plan, the best that keeps to the plan, knowing every round (from the log)',
    '  Spent          usd: 4 of 4 (100.0%), at most 25.0% off plan',
    '  Stopping time  round 2 of 4; last grant in round 4',
    '  Benchmarks     hindsight 15, plan 13, dynamic 11.333, fixed 11.333',
  ]);
});

it('leaves out requests before the start of a clock horizon, even if the open had no time', async () => {
  const horizon = { start: '2026-06-01 01:00', end: '2026-06-01 02:00', expectedRounds: 10 };
  const early = campaign('early', { horizon, plan: { weights: [1] } });
  const open = { ...early.open, time: null };
  const summaryAfter = async (...commands) => summarize(await auditOf([open, ...commands]))[0];
  expect(await summaryAfter(early.tick(5))).toMatchObject({ status: 'not-started' });
  expect(
    await summaryAfter(early.offer('r1', 5, 9, '1'), early.offer('r2', 70, 2, '1'), early.close(80)),
  ).toMatchObject({
    rounds: 2,
    benchmarks: { hindsight: 2, plan: 2 },
    regret: { value: 0 },
  });
});

it('gives hindsight what was spent before a budget was lowered below it', async () => {
  const stop = c.revise('stop', 2, { resources: { usd: { budget: '0' } } });
  const db = await auditOf([c.open, ...OFFERS.slice(0, 2), stop, ...OFFERS.slice(2), c.close(5)]);
  // The 3 dollars spent would have bought r4, r2 and half of r3.
  expect(summarize(db)[0]).toMatchObject({ reward: 6, benchmarks: { hindsight: 12 } });
});

it('works out the rest for a running campaign, with the slot under way pro rata', async () => {
  const db = await auditOf([c.open, ...OFFERS.slice(0, 3)]);
  expect(summarize(db)[0]).toMatchObject({
    benchmarks: { hindsight: 11, plan: 8 },
    regret: { against: 'plan', value: 2 },
  });
  expect(summarize(db, { solve: false })[0].regret).toMatchObject({ value: null, reason: expect.any(String) });
});

it('solves each slot under the plan that a revision left', async () => {
  const more = c.revise('more', 2, { resources: { usd: { budget: '6' } } });
  const db = await auditOf([c.open, ...OFFERS.slice(0, 2), more, ...OFFERS.slice(2)]);
  expect(cells(db, "SELECT optimum FROM regret WHERE benchmark = 'plan'").flat()).toEqual([5, 16]);
});

it('solves again what a late outcome changes, even after the close', async () => {
  const full = campaign('f', {
    ...TWO_SLOTS,
    feedback: 'full',
    actions: ['a'],
    resources: { usd: { budget: '40', maxCost: '2' } },
  });
  const request = (round) => full.request(`r${round}`, round);
  const outcome = (round) => full.outcome(`r${round}`, 5, { options: [option('a', round, { usd: '1' })] });
  const plan = async (commands) =>
    cells(await auditOf(commands), "SELECT optimum, reward FROM regret WHERE benchmark = 'plan'");
  const early = [full.open, request(1), request(2), outcome(1), request(3)];
  expect(await plan(early)).toEqual([[1, 1]]);
  const later = [...early, outcome(2), request(4), outcome(4)];
  expect(await plan(later)).toEqual([
    [3, 3],
    [7, 7],
  ]);
  const afterClose = [...later, full.close(6), outcome(3)];
  expect(summarize(await auditOf(afterClose))[0]).toMatchObject({ reward: 10, benchmarks: { plan: 10 } });
  expect((await plan([...afterClose, full.tick(500), full.tick(1000)])).at(-1)).toEqual([10, 10]);
});

it('estimates from live bandit traffic, and carries on past a slot that shows nothing', async () => {
  const resources = { usd: { budget: '1000', maxCost: '1' } };
  const b = campaign('b', {
    feedback: 'bandit',
    preset: 'adaptive',
    actions: ['a'],
    resources,
    horizon: { rounds: 600 },
    plan: { weights: [0, 1, 1] },
  });
  const round = (_, index) => [
    b.request(`r${index}`, 1),
    b.outcome(`r${index}`, 1, { action: 'a', cost: { usd: '0.5' }, reward: 4 }),
  ];
  const commands = [b.open, ...Array.from({ length: 600 }, round).flat()];
  const running = await auditOf([...commands, b.tick(2)]);
  const [closed, second] = rows(running, "SELECT * FROM regret WHERE benchmark = 'dynamic'");
  expect(closed).toMatchObject({ optimum: null, regret: null, basis: 'estimate', note: expect.any(String) });
  expect(second.optimum).toBeCloseTo(800, 6);
  const { benchmarks, regret, reward } = summarize(await auditOf([...commands, b.close(2)]))[0];
  expect(benchmarks).toMatchObject({ hindsight: null, plan: null, dynamic: expect.closeTo(1600, 6) });
  expect(regret).toMatchObject({ against: 'dynamic', basis: 'estimate', value: expect.closeTo(1600 - reward, 6) });
  expect(regret.interval[0]).toBeLessThan(regret.value);
  expect(regret.interval[1]).toBeGreaterThan(regret.value);
});

it.each([
  ['zero', 200, undefined],
  ['ignore', 400, 0.5],
])('estimates with onMissingReward: %s as the learners do', async (onMissingReward, fixed, coverage) => {
  const resources = { usd: { budget: '1000', maxCost: '1' } };
  const b = campaign('b', { feedback: 'bandit', actions: ['a'], resources, plan: { weights: [1] }, onMissingReward });
  const round = (_, index) => [
    b.request(`r${index}`, 1),
    b.outcome(`r${index}`, 1, { cost: { usd: '0.5' }, reward: index % 2 ? 4 : null }),
  ];
  const db = await auditOf([b.open, ...Array.from({ length: 100 }, round).flat()]);
  const [{ benchmarks, rewardCoverage }] = summarize(db);
  expect(rewardCoverage).toBe(coverage);
  expect(benchmarks.fixed).toBeCloseTo(fixed * (coverage ?? 1), 6);
});

it('has an exact basis in a simulation', async () => {
  const db = await auditOf([...scenarioCommands({ scenario: 'stationary', rounds: 480, seed: 1 })].flat());
  expect(cells(db, 'SELECT DISTINCT basis FROM regret')).toEqual([['exact']]);
  const [{ benchmarks, regret }] = summarize(db);
  expect(regret.basis).toBe('exact');
  expect(Object.fromEntries(cells(db, 'SELECT benchmark, optimum FROM regret WHERE slot = 23'))).toEqual(benchmarks);
});

it('keeps a bounded series that agrees with the rounds', async () => {
  const long = campaign('l', {
    horizon: { rounds: 5000 },
    resources: { usd: { budget: '1000', maxCost: '1', decimals: 2 } },
  });
  const db = await auditOf([
    long.open,
    ...Array.from({ length: 5000 }, (_, index) => long.offer(`r${index}`, index, 2, '0.25')),
  ]);
  const series = readAudit(db, (connection) => seriesOf(connection, findCampaign(connection, 'l'), 100));
  expect(series.length).toBeGreaterThan(90);
  expect(series.length).toBeLessThanOrEqual(100);
  expect([series[0].rounds, series.at(-1).rounds]).toEqual([0, 5000]);
  for (const point of series.slice(1)) {
    const granted = Math.min(4000, point.rounds);
    expect(point).toMatchObject({
      time: at(point.rounds - 1),
      reward: 2 * granted,
      spent: [granted / 4],
      planned: [expect.closeTo(point.rounds / 5, 6)],
      reasons: { chosen: granted, budget: point.rounds - granted },
      actions: [['take', granted]],
    });
  }
});
