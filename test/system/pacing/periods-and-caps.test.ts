/** How well budgets that renew and caps are paced. */
import { resolveSettings } from '@paceline/campaign';
import { limitsOf, RoundLog } from '@paceline/optima';
import { scenarioRounds } from '@paceline/scenarios';
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { ads, campaignOf, HOUR, MIDNIGHT, pace } from './worlds.ts';

function hindsightOf(rounds, budget) {
  const settings = resolveSettings(campaignOf(rounds, { budget }));
  const log = new RoundLog(settings);
  for (const options of rounds)
    log.addRound(
      0,
      options.map((option) => ({ ...option, cost: [option.cost], mean: null })),
    );
  return log.solve(limitsOf(settings, { edges: [0, 1], amounts: [[budget]] }), ['hindsight']).optima.hindsight.value;
}

it.each([1, 2])('earns 0.99 of hindsight from the third daily cycle with a learned plan, seed %i', (seed) => {
  const [length, budget] = [12_000, 16 * 12_000];
  const days = [0, 1, 2, 3].map((day) =>
    [...scenarioRounds({ scenario: 'daily-cycle', rounds: length, seed: 10 * seed + day })].map((options) =>
      options.map(({ action, reward, cost }) => ({ action, reward, cost: cost[0] })),
    ),
  );
  const shares = (plan) => {
    const run = pace(days.flat(), { budget, plan, horizon: { every: length } });
    return days.map((rounds, day) => run.reward(day * length, (day + 1) * length) / hindsightOf(rounds, budget));
  };
  const [learned, even] = [shares('learned'), shares('even')];
  expect(learned[0]).toBe(even[0]);
  expect(Math.min(...learned.slice(2))).toBeGreaterThan(0.99);
  expect(Math.max(...even)).toBeLessThan(Math.min(...learned.slice(2)));
});

it('earns more over short periods than cold starts do', () => {
  const [rounds, budget] = [ads(20_000), 2000];
  const cold = Array.from({ length: 40 }, (_, k) => pace(rounds.slice(500 * k, 500 * (k + 1)), { budget }).reward());
  const warm = pace(rounds, { budget, horizon: { every: 500 } }).reward();
  expect(warm).toBeGreaterThan(1.01 * cold.reduce((sum, reward) => sum + reward));
});

describe('a team with little money', () => {
  const random = randomFrom(1, 'models');
  const rounds = Array.from({ length: 6000 }, () => [
    { action: 'best', reward: 0.8 + 0.2 * random.next(), cost: 50 },
    { action: 'cheap', reward: 0.4 + 0.3 * random.next(), cost: 1 },
  ]);
  const served = (keys, paced) => {
    const team = { resource: 'cash', by: 'team', max: 1e6, overrides: { small: 9000 }, pace: paced };
    const contextOf = (index) => ({ team: index % 2 ? 'small' : 'rich' });
    const { decisions } = pace(
      rounds,
      {
        budget: 1e6,
        caps: { team },
        actions: { best: { maxCost: { cash: 50 } }, cheap: { maxCost: { cash: 1 } } },
        ...keys,
      },
      { contextOf },
    );
    const share = (name, test) =>
      decisions.filter((each) => each.context.team === name && test(each.choice.candidates[each.granted]?.action))
        .length / 3000;
    return { small: share('small', Boolean), richBest: share('rich', (action) => action === 'best') };
  };

  it.each([
    ['adaptive', 'upfront'],
    ['adaptive', 'bandit'],
    ['paper', 'upfront'],
  ])(
    'gets the cheap model throughout under the %s preset with %s feedback, at no cost to a rich one',
    (preset, feedback) => {
      const { small, richBest } = served({ preset, feedback }, true);
      expect(small).toBeGreaterThan(0.99);
      expect(richBest).toBeGreaterThan(0.85);
    },
  );

  it('runs dry at once if its cap is not paced', () => {
    expect(served({}, false).small).toBeLessThan(0.1);
  });
});

it.each([false, true])('spreads the day after a thin one under its daily cap, with pace: %s', (paced) => {
  const random = randomFrom(1, 'supply');
  const times = [20, 6000, 6000, 6000]
    .flatMap((count, day) => Array.from({ length: count }, () => MIDNIGHT + day * 24 * HOUR + random.below(24 * HOUR)))
    .sort((a, b) => a - b);
  const horizon = { start: '2026-01-01', end: '2026-01-05', expectedRounds: 24_000 };
  const caps = { daily: { resource: 'cash', max: 55_000, per: 'day', pace: paced } };
  const run = pace(ads(times.length), { budget: 200_000, horizon, caps }, { times });
  const roundAt = (hour) => times.findIndex((time) => time >= MIDNIGHT + hour * HOUR);
  const ofCap = (from, to) => (run.spent(roundAt(from), roundAt(to)) * 200_000) / 55_000;
  expect(ofCap(24, 48)).toBeLessThanOrEqual(1);
  expect(ofCap(24, 48)).toBeGreaterThan(0.97);
  for (const hour of [24, 30, 36, 42]) expect(Math.abs(ofCap(hour, hour + 6) - 0.25)).toBeLessThan(0.05);
});

describe('over six days of steady traffic', () => {
  const times = Array.from({ length: 12_000 }, (_, k) => MIDNIGHT + (k * 24 * HOUR) / 2000);
  const rounds = ads(times.length);
  const daily = { start: '2026-01-01', every: 'day', expectedRounds: 2000 };

  it('spreads a cap whose window is longer than a period', () => {
    const run = pace(
      rounds,
      { budget: 20_000, horizon: daily, caps: { week: { resource: 'cash', max: 60_000, per: '6d' } } },
      { times },
    );
    for (let day = 0; day < 6; day++) expect(Math.abs(run.spent(2000 * day, 2000 * (day + 1)) - 0.5)).toBeLessThan(0.1);
  });

  it('spreads a daily cap where periods begin at noon', () => {
    const [horizon, caps] = [
      { ...daily, start: '2025-12-31 12:00' },
      { day: { resource: 'cash', max: 10_000, per: 'day' } },
    ];
    const run = pace(rounds, { budget: 20_000, horizon, caps }, { times });
    for (let half = 2; half < 12; half++)
      expect(Math.abs(run.spent(1000 * half, 1000 * (half + 1)) - 0.25)).toBeLessThan(0.06);
  });

  it.each(['upfront', 'auction'])(
    'makes an hourly cap last its hour inside a busy month, with %s feedback',
    (feedback) => {
      const horizon = { ...daily, every: 'month', expectedRounds: 62_000 };
      const runOf = (paced) =>
        pace(
          rounds,
          { feedback, budget: 1e7, horizon, caps: { hour: { resource: 'cash', max: 600, per: 'hour', pace: paced } } },
          { times },
        );
      const run = runOf(true);
      const early = times.reduce((sum, time, k) => sum + (time % HOUR < HOUR / 2 ? run.spent(k, k + 1) : 0), 0);
      expect(Math.abs(early / run.spent() - 0.5)).toBeLessThan(0.15);
      expect(run.reward()).toBeGreaterThan(1.5 * runOf(false).reward());
    },
  );
});

it('learns that the budget is slack in periods of one round', () => {
  const { decisions } = pace(ads(500), { budget: 1e6, horizon: { every: 1 } });
  expect(decisions.slice(50).filter(({ granted }) => granted < 0)).toEqual([]);
});
