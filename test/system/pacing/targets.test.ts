/** Minimums, targets, slack and flights, as the default preset pursues them. */
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { prompts, route } from './prompts.ts';
import { ads, arms, arrivals, DAY, HOUR, MIDNIGHT, pace } from './worlds.ts';

const ADS = ads(8000);
const cash = (keys) => ({ resources: { cash: { maxCost: 101, decimals: 0, ...keys } } });
const grantsOf = ({ decisions }, action) =>
  decisions.filter(({ choice, granted }) => choice.candidates[granted]?.action === action);

describe.each(['upfront', 'auction'])('a cost per reward, with %s feedback,', (feedback) => {
  const terms = { feedback, budget: 200_000, maxCost: 101 };

  it('is met, though budget is left, at nearly the most reward that meets it', () => {
    const run = pace(ADS, { ...terms, targets: { costPerReward: { cash: 300 } } }, { late: 20 });
    let [spent, best] = [0, 0];
    for (const [{ reward, cost }] of ADS.toSorted(([a], [b]) => b.reward / b.cost - a.reward / a.cost)) {
      if (spent + cost > 300 * (best + reward)) break;
      [spent, best] = [spent + cost, best + reward];
    }
    expect((run.spent() * 200_000) / run.reward()).toBeLessThanOrEqual(300);
    expect(run.reward() / best).toBeGreaterThan(0.97);
  });

  it('changes nothing while the budget binds first', () => {
    const tight = { ...terms, budget: 20_000 };
    const loose = pace(ADS, { ...tight, targets: { costPerReward: { cash: 5000 } } });
    expect(loose.reward() / pace(ADS, tight).reward()).toBeCloseTo(1, 2);
  });

  it('is met from a revision on, over the whole period', () => {
    const before = { 1000: { type: 'revise', settings: '{"targets":{"costPerReward":{"cash":400}}}' } };
    const run = pace(ADS, terms, { before });
    expect((run.spent() * 200_000) / run.reward()).toBeLessThanOrEqual(400);
    expect((run.spent() * 200_000) / run.reward()).toBeGreaterThan(380);
  });
});

describe('a minimum', () => {
  it.each(['upfront', 'auction'])('is delivered at no reward, and not all at once (%s)', (feedback) => {
    const worthless = ADS.map(([option]) => [{ ...option, reward: 0 }]);
    const run = pace(worthless, { feedback, budget: 100_000, ...cash({ budget: 200_000, min: 100_000 }) });
    expect(run.spent()).toBeGreaterThanOrEqual(1);
    expect(run.spent()).toBeLessThan(1.05);
    expect(Math.abs(run.spent(0, 4000) - 0.56)).toBeLessThan(0.1);
  });

  it('is delivered though traffic halves near the end, from the best requests', () => {
    const times = arrivals((hour) => (hour < 17 ? 400 : 200));
    const rounds = ads(times.length).map(([option]) => [{ ...option, cost: 1 }]);
    const horizon = { ...DAY, expectedRounds: 9600 };
    const run = pace(rounds, { budget: 3000, horizon, ...cash({ budget: 3000, min: 3000 }) }, { times });
    expect(run.spent()).toBe(1);
    expect(run.share('hindsight')).toBeGreaterThan(0.96);
  });

  it('of a key outbids better options, where that loses the least', () => {
    const rounds = ADS.map(([{ reward }]) => [
      { action: 'open', reward, cost: 1 },
      { action: 'deal', reward: 0, cost: 1 },
    ]);
    const caps = { line: { by: 'action', max: 8000, overrides: { deal: { min: 2000 } } } };
    const run = pace(rounds, { budget: 1e6, caps });
    const rewards = ADS.map(([{ reward }]) => reward).sort((a, b) => a - b);
    expect(grantsOf(run, 'deal').length).toBeGreaterThanOrEqual(2000);
    expect(grantsOf(run, 'deal').length).toBeLessThan(2050);
    expect(run.reward() / rewards.slice(2000).reduce((sum, reward) => sum + reward)).toBeGreaterThan(0.98);
  });

  it('of grants is met from the cheapest requests when money is minimized', () => {
    const caps = { deal: { by: 'action', max: 0, overrides: { take: { min: 2000, max: 8000 } } } };
    const run = pace(ADS, { budget: 1e6, minimize: 'cash', caps });
    expect(grantsOf(run, 'take').length).toBeGreaterThanOrEqual(2000);
    // The cheapest quarter of costs from 1 to 100 average 13.
    expect((run.spent() * 1e6) / 2000).toBeLessThan(15.5);
  });

  it('is all that is bought when its resource is minimized', () => {
    const run = pace(ADS, { budget: 50_000, minimize: 'cash', ...cash({ budget: 200_000, min: 50_000 }) });
    expect(run.spent()).toBeGreaterThanOrEqual(1);
    expect(run.spent()).toBeLessThan(1.02);
  });
});

describe('a floor on quality', () => {
  const ROUNDS = prompts(3000);
  const KEYS = { perRound: 1000, learnFrom: ['task', 'chars'], targets: { meanReward: 0.8 }, minimize: 'cash' };

  it.each([
    ['at once', {}, {}],
    ['late', { rewardTimeout: '6h' }, { rewardAfter: () => 50 }],
  ])('is met for under half of what a blind mix spends, when rewards come %s', (_, keys, client) => {
    const [run, blind] = [KEYS, { ...KEYS, learnFrom: [] }].map((each) => route(ROUNDS, { ...each, ...keys }, client));
    for (const { quality } of [run, blind]) {
      expect(quality()).toBeGreaterThanOrEqual(0.8);
      expect(quality()).toBeLessThan(0.815);
    }
    expect(run.spend()).toBeLessThan(0.5 * blind.spend());
  });

  it('gives way to the budget', () => {
    const run = route(ROUNDS, { ...KEYS, perRound: 60, targets: { meanReward: 0.89 } });
    expect(run.spend()).toBeGreaterThan(0.9);
    expect(run.drift).toBeLessThan(0.1);
  });
});

it('slack with a learned plan keeps seats for the dear requests that come last', () => {
  const random = randomFrom(1, 'fares');
  const rounds = Array.from({ length: 6000 }, (_, round) => [
    { action: 'seat', reward: round % 100 >= 70 && random.chance(0.4) ? 0.8 : 0.1, cost: 1 },
  ]);
  const keys = { budget: 20, maxCost: 1, horizon: { every: 100 } };
  const [free, even] = [{ plan: 'learned', slack: '100%' }, {}].map(
    (more) => pace(rounds, { ...keys, ...more }).reward(1000) / 50,
  );
  // Twelve dear requests come, on average, and the other eight seats are cheap.
  expect(free / (12 * 0.8 + 8 * 0.1)).toBeGreaterThan(0.93);
  expect(even).toBeLessThan(0.75 * free);
});

it('slack bounds how far spend strays', () => {
  const rounds = ADS.map(([option], round) => [{ ...option, reward: option.reward * (round < 4000 ? 1 : 0.25) }]);
  const [none, some] = [undefined, '10%'].map((slack) => pace(rounds, { budget: 80_000, slack }).drift());
  expect(some).toBeGreaterThan(none + 0.02);
  expect(some).toBeLessThan(none + 0.11);
});

it("a flight is spread over its own open hours, and the campaign's other key takes the rest", () => {
  const times = arrivals(() => 300);
  const rounds = ads(times.length).map(([{ reward }]) => [
    { action: 'house', reward: 0.001, cost: 1 },
    { action: 'acme', reward, cost: 1 },
  ]);
  const hours = Array.from({ length: 24 }, (_, hour) => Number(hour < 10 || hour >= 14));
  const acme = { max: 600, start: '2026-01-01 06:00', end: '2026-01-01 18:00', hours };
  const caps = { advertiser: { by: 'action', max: 1e6, overrides: { acme } } };
  const run = pace(rounds, { budget: 1e6, horizon: { ...DAY, expectedRounds: 7200 }, caps }, { times });
  const byHour = Array(24).fill(0);
  for (const { round } of grantsOf(run, 'acme')) byHour[Math.floor((times[round - 1] - MIDNIGHT) / HOUR)]++;
  expect(byHour.flatMap((count, hour) => (count > 0 ? hour : []))).toEqual([6, 7, 8, 9, 14, 15, 16, 17]);
  for (const count of byHour.filter(Boolean)) expect(Math.abs(count - 75)).toBeLessThan(25);
  expect(grantsOf(run, 'acme').length + grantsOf(run, 'house').length).toBe(times.length);
});

it('keys that buy only two dozen things each earn nine tenths of the best', () => {
  const rounds = ads(12_000).map(([option]) => [{ ...option, cost: 1 }]);
  const caps = { shop: { by: 'shop', max: 24, pace: true } };
  const run = pace(rounds, { budget: 1e6, caps }, { contextOf: (index) => ({ shop: index % 40 }) });
  const bestOf = (shop) =>
    rounds
      .flatMap(([{ reward }], index) => (index % 40 === shop ? reward : []))
      .sort((a, b) => b - a)
      .slice(0, 24);
  const best = Array.from({ length: 40 }, (_, shop) => bestOf(shop)).flat();
  expect(run.reward() / best.reduce((sum, reward) => sum + reward)).toBeGreaterThan(0.9);
});

it.each([
  ['upfront', ads(3000)],
  ['bandit', arms(3000, () => ({ only: 0.3 }))],
])('a budget and keys that will not run out refuse nothing, with %s feedback', (feedback, rounds) => {
  const caps = { team: { resource: 'cash', by: 'team', max: 400_000, pace: true } };
  const run = pace(rounds, { feedback, budget: 1e6, caps }, { contextOf: (index) => ({ team: index % 3 }) });
  expect(run.decisions.filter(({ granted }) => granted < 0)).toEqual([]);
});
