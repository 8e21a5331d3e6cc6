import { describe, expect, it } from 'vitest';
import { ads, arms, arrivals, DAY, HOUR, pace } from './worlds.ts';

const ADS = ads(20_000);
const BUDGET = 100_000;
const STEADY = () => ({ a: 0.3, b: 0.7, c: 0.4 });
const ARMS = arms(10_000, STEADY);
const ARM_TERMS = { budget: 120_000, maxCost: 30 };

const WORLDS = {
  upfront: [ADS, { budget: BUDGET }],
  auction: [ADS, { budget: BUDGET, maxCost: 101 }],
  full: [ARMS, ARM_TERMS],
  bandit: [ARMS, ARM_TERMS],
};

describe('units', () => {
  it.each(Object.keys(WORLDS))('do not change the result with %s feedback', (feedback) => {
    const rounds = WORLDS[feedback][0].slice(0, 4000);
    const { maxCost = 100 } = WORLDS[feedback][1];
    const budget = (WORLDS[feedback][1].budget * rounds.length) / WORLDS[feedback][0].length;
    const run = (rewardUnit, costUnit) =>
      pace(
        rounds.map((options) => options.map((o) => ({ ...o, reward: o.reward * rewardUnit, cost: o.cost * costUnit }))),
        { feedback, maxReward: rewardUnit, budget: budget * costUnit, maxCost: maxCost * costUnit },
      ).reward() / rewardUnit;
    const plain = run(1, 1);
    expect(run(1e9, 1) / plain).toBeCloseTo(1, 6);
    // Bids are whole units, so finer units bid a little differently.
    expect(run(1e-7, 1e6) / plain).toBeCloseTo(1, feedback === 'auction' ? 2 : 6);
  });
});

describe('on a clock', () => {
  const day = (times, expectedRounds, keys = {}) =>
    pace(ads(times.length), { budget: BUDGET, horizon: { ...DAY, expectedRounds }, ...keys }, { times });

  it.each([2_400, 240_000])('spends evenly when %i rounds were expected and 24,000 come', (expectedRounds) => {
    const run = day(
      arrivals(() => 1000),
      expectedRounds,
    );
    expect(run.spent()).toBeGreaterThan(0.98);
    expect(Math.max(...run.spentByHour())).toBeLessThan(1.3 / 24);
    expect(run.share()).toBeGreaterThan(0.99);
  });

  it.each(['upfront', 'auction'])('catches up without a burst after an outage and a surge (%s)', (feedback) => {
    const times = arrivals((hour) => (hour === 10 || hour === 11 ? 0 : hour === 12 ? 8000 : 800));
    const run = day(times, 19_200, { feedback });
    expect(run.spent()).toBeGreaterThan(0.98);
    // Ten times the traffic, with two hours' plan to make up.
    expect(Math.max(...run.spentByHour())).toBeLessThan(2.1 / 24);
  });

  it('paces requests that come in batches', () => {
    const times = arrivals(() => 1000).map((time) => time - (time % 300_000));
    expect(day(times, 24_000).share()).toBeGreaterThan(0.98);
  });

  it('paces times that are rounded down to the hour', () => {
    const times = arrivals((hour) => 600 + 40 * hour).map((time) => time - (time % HOUR));
    const run = day(times, 20_000);
    expect(run.share()).toBeGreaterThan(0.99);
    expect(Math.min(...run.spentByHour())).toBeGreaterThan(0.7 / 24);
  });

  it('does not take the first batch for endless traffic', () => {
    const times = arrivals(() => 1000).map((time, round) => time - (time % 900_000) + 1 + (round % 7));
    const [first] = day(times.sort(), 24_000).spentByHour();
    expect(first * 24).toBeGreaterThan(0.3);
  });

  it('is not wound up by requests before the start', () => {
    const times = [
      ...arrivals((hour) => (hour > 20 ? 1000 : 0)).map((time) => time - 86_400_000),
      ...arrivals(() => 500),
    ];
    const [first] = day(times, 12_000).spentByHour();
    expect(first * 24).toBeGreaterThan(0.8);
    expect(first * 24).toBeLessThan(1.25);
  });
});

describe('late outcomes', () => {
  it.each(['auction', 'full', 'bandit'])('cost under 2% when late by 1% of the horizon (%s)', (feedback) => {
    const [rounds, terms] = WORLDS[feedback];
    const run = (late) => pace(rounds, { feedback, ...terms }, { late }).reward();
    expect(run(rounds.length / 100) / run(0)).toBeGreaterThan(0.98);
  });
});

describe('bandit learning', () => {
  const shareOn = (action, decisions) => {
    const granted = decisions.filter(({ granted }) => granted >= 0);
    return (
      granted.filter(({ choice, granted }) => choice.candidates[granted].action === action).length / granted.length
    );
  };

  it.each([
    ['the best gets worse', { a: 0.3, b: 0.2, c: 0.6 }, 6000],
    ['one that was written off gets better', { a: 0.3, b: 0.7, c: 0.95 }, 9000],
  ])('recovers when %s', (_, later, recoveredBy) => {
    const rounds = arms(10_000, (elapsed) => (elapsed < 0.5 ? STEADY() : later));
    const { decisions } = pace(rounds, { feedback: 'bandit', ...ARM_TERMS });
    expect(shareOn('b', decisions.slice(2000, 5000))).toBeGreaterThan(0.9);
    expect(shareOn('c', decisions.slice(recoveredBy))).toBeGreaterThan(0.9);
  });

  it('takes up an action that a revision adds', () => {
    const rounds = arms(4000, (elapsed) => (elapsed < 0.5 ? { a: 0.3 } : { a: 0.3, added: 0.8 }));
    const before = { 2000: { type: 'revise', settings: '{"actions":["added"]}' } };
    const { decisions } = pace(rounds, { feedback: 'bandit', budget: 40_000, maxCost: 30 }, { before });
    expect(shareOn('added', decisions.slice(2500))).toBeGreaterThan(0.9);
  });

  it('is not held up by an action that can never fit', () => {
    const actions = { a: { maxCost: { cash: 30 } }, b: { maxCost: { cash: 30 } }, c: {} };
    const run = pace(ARMS.slice(0, 4000), { feedback: 'bandit', budget: 40_000, maxCost: 50_000, actions });
    expect(run.spent()).toBeGreaterThan(0.99);
    expect(shareOn('b', run.decisions)).toBeGreaterThan(0.9);
  });
});

describe.each(['upfront', 'auction'])('with %s feedback', (feedback) => {
  const terms = { feedback, budget: BUDGET, maxCost: 101 };

  it.each([
    ['a few rewards are thousands of times the median', (random) => 1e-6 / (1e-5 + random.next()) ** 1.1, BUDGET],
    ['most rewards are zero', (random) => (random.chance(0.1) ? random.next() : 0), BUDGET / 2],
  ])('earns 99% when %s', (_, rewardOf, budget) => {
    const run = pace(ads(20_000, { rewardOf }), { ...terms, budget });
    expect(run.share()).toBeGreaterThan(0.99);
    // Chance alone moves a budget of 1,500 payments by 2.6%.
    expect(run.drift()).toBeLessThan(0.03);
  });

  it('takes a steady share of requests that are all the same', () => {
    const rounds = Array.from({ length: 10_000 }, () => [{ action: 'take', reward: 1, cost: 10 }]);
    const run = pace(rounds, { ...terms, budget: 5000 });
    expect(run.spent()).toBeGreaterThan(0.99);
    expect(run.drift()).toBeLessThan(0.02);
  });

  it.each([0.19, 0.21, 0.52])(
    'holds a steady price on three kinds of request, with a budget for %d of them',
    (share) => {
      const rewardOf = (random) => [0.9, 0.9, 0.3, 0.3, 0.3, 0.1, 0.1, 0.1, 0.1, 0.1][random.below(10)];
      const rounds = ads(20_000, { rewardOf }).map(([option]) => [{ ...option, cost: 20 }]);
      expect(pace(rounds, { ...terms, budget: share * 400_000 }).share()).toBeGreaterThan(0.996);
    },
  );

  it('keeps near the plan while the value of similar requests slowly halves', () => {
    const rounds = ADS.map(([option], round) => [
      { ...option, reward: (0.4 + option.cost / 500) * 0.5 ** (round / 20_000), cost: 20 },
    ]);
    const run = pace(rounds, { ...terms, budget: BUDGET });
    expect(run.drift()).toBeLessThan(0.03);
  });

  it('jumps to the price of a new slot, and is not wound up by a closed one', () => {
    const weights = [1, 8, 0, 2, 5];
    const run = pace(ADS, { ...terms, plan: { weights } });
    weights.forEach((weight, slot) => {
      expect(Math.abs(run.spent(4000 * slot, 4000 * slot + 1000) - weight / 64)).toBeLessThan(0.012);
    });
  });

  it('follows rewards that grow eightfold', () => {
    const rounds = ADS.map(([option], round) => [{ ...option, reward: option.reward * (round < 10_000 ? 1 : 8) }]);
    expect(pace(rounds, { ...terms, maxReward: 8 }).drift()).toBeLessThan(0.06);
  });
});

describe('control', () => {
  it('spreads what a pause left unspent', () => {
    const run = pace(ADS, { budget: BUDGET }, { before: { 4000: { type: 'pause' }, 8000: { type: 'resume' } } });
    expect(run.spent(8000, 10_000)).toBeLessThan(0.1 * 1.65);
    expect(run.spent()).toBeGreaterThan(0.99);
  });

  it.each(['upfront', 'auction'])('paces at once when a slack budget is cut (%s)', (feedback) => {
    const before = { 10_000: { type: 'revise', settings: '{"resources":{"cash":{"budget":600000}}}' } };
    const run = pace(ADS, { feedback, budget: 3_000_000, maxCost: 101 }, { before });
    expect(run.decisions.slice(10, 10_000).every(({ reason }) => reason === 'chosen')).toBe(true);
    expect(run.decisions[9999].choice.prices).toEqual([0]);
    const left = 0.2 - run.spent(0, 10_000);
    expect(run.spent(10_000, 15_000) / left).toBeCloseTo(0.5, 1);
  });

  it.each([1e-12, 0.001, 1e6])('starts from a startPrice of %d, and soon outgrows it', (startPrice) => {
    const run = pace(ADS, { budget: BUDGET, startPrice });
    expect(run.decisions[2].choice.prices).toEqual([startPrice]);
    expect(run.share()).toBeGreaterThan(0.985);
  });

  it('leaves it to the ledger to say that a budget of zero is the reason', () => {
    const { decisions } = pace(ADS.slice(0, 100), { budget: 0 });
    expect(new Set(decisions.map(({ reason }) => reason))).toEqual(new Set(['budget']));
  });

  /** Not its serialised size, since V8 writes a whole number in 2 bytes or 9 by what its code has met before. */
  function bytesIn(value) {
    if (typeof value === 'string') return value.length;
    if (typeof value !== 'object' || value === null) return 8;
    if (ArrayBuffer.isView(value)) return value.byteLength;
    const parts = Symbol.iterator in value ? [...value] : Object.values(value);
    return parts.reduce((sum, part) => sum + bytesIn(part), 0);
  }

  it.each(Object.keys(WORLDS))('keeps under 12 kB in the dual with %s feedback', (feedback) => {
    const [rounds, terms] = WORLDS[feedback];
    const { ring } = pace(rounds.slice(0, 2000), { feedback, ...terms });
    expect(bytesIn(ring.dual.save())).toBeLessThan(12_000);
  });
});
