import { describe, expect, it } from 'vitest';
import { auctions, calls, evaluationOf, truthOf } from './worlds.ts';

const UNKNOWN = { reward: null, low: null, high: null, spent: null };
const rounds = 400;

describe('a log of chosen actions', () => {
  it('is corrected by its probabilities where the earlier policy kept the easy requests for one action', () => {
    const policy = (isHard) => (isHard ? [0.1, 0.9] : [0.9, 0.1]);
    const world = calls(1, { rounds: 1000, actions: 2, hard: 0.4, policy });
    const truth = truthOf(world);
    const [weighted] = evaluationOf(world).estimates;
    expect([weighted.low < truth, truth < weighted.high]).toEqual([true, true]);

    const unweighted = evaluationOf({ ...world, traffic: world.traffic.map((round) => ({ ...round, trace: {} })) });
    expect(unweighted.estimates[0].low).toBeGreaterThan(truth);
    expect(unweighted.cautions).toEqual([expect.stringContaining('they were estimated')]);
  });

  it.each([
    ['an action that was never taken', { policy: () => [0.5, 0, 0.5] }, 'fewer than 5 rewards of "m1"'],
    [
      'a policy that left nothing to chance',
      { policy: (isHard) => (isHard ? [0, 0, 1] : [0.5, 0.5, 0]) },
      'never tried',
    ],
    [
      'a policy that moved from one action to the next',
      { logsChances: false, policy: (_, done) => [0, 1, 2].map((at) => Number(at === Math.floor(3 * done))) },
      'never tried',
    ],
  ])('gives no figure for %s', (_, options, caution) => {
    const { estimates, cautions, actual } = evaluationOf(calls(1, { rounds, ...options }));
    expect(estimates).toMatchObject([UNKNOWN]);
    expect(cautions.join()).toContain(caution);
    expect(actual.reward).toBeGreaterThan(0);
  });

  it('does not take the lucky actions for good ones, where rewards are rare', () => {
    const { estimates, cautions } = evaluationOf(calls(1, { rounds: 4000, actions: 40, step: 0, rare: 0.01 }));
    expect(estimates).toMatchObject([UNKNOWN]);
    expect(cautions).toEqual([expect.stringContaining('too few rewards to tell a good choice from a lucky one')]);
  });

  it('finds what a good action would earn, once its rare rewards are enough to show it', () => {
    const world = calls(1, { rounds: 4000, actions: 4, step: 0, rare: 0.04, standout: 5 });
    const {
      estimates: [{ low, high }],
      actual,
    } = evaluationOf(world);
    const truth = truthOf(world);
    expect([actual.reward < low, low < truth, truth < high]).toEqual([true, true, true]);
  });

  it('does not rest on one click with a tiny probability', () => {
    const world = calls(1, { rounds, rare: 0.1 });
    const lucky = world.traffic.find(({ seen }) => seen.action === 'm0' && seen.reward === 1);
    lucky.trace.probability = 1 / rounds;
    const { estimates, cautions } = evaluationOf(world);
    expect(estimates).toMatchObject([UNKNOWN]);
    expect(cautions[0]).toMatch(/"m0", or so few carry nearly all the weight/);
  });

  it('gives only an estimate of what was earned, if few rounds were scored', () => {
    const world = calls(1, { rounds, scored: 0.2 });
    const earned = world.traffic.reduce((sum, { options, seen }) => sum + options[Number(seen.action[1])].reward, 0);
    const { reward, estimate } = evaluationOf(world).actual;
    expect([reward, estimate.low < earned, earned < estimate.high]).toEqual([null, true, true]);
    expect(estimate.high - estimate.low).toBeLessThan(0.2 * earned);
  });

  it('sets aside probabilities that cannot be true', () => {
    const world = calls(1, { rounds });
    for (const { trace } of world.traffic) trace.probability /= 100;
    expect(evaluationOf(world).cautions).toEqual([expect.stringContaining('do not fit its counts')]);
  });
});

describe('a log of bids', () => {
  it('says what more budget would buy, until Paceline would bid above anything in it', () => {
    const { estimates, cautions } = evaluationOf(auctions(1, { rounds }), [1, 1.5, 10]);
    expect(estimates[1].low).toBeGreaterThan(estimates[0].high);
    expect(estimates[2]).toMatchObject(UNKNOWN);
    expect(cautions.at(-1)).toMatch(/^At 1,000% of the budget, the log cannot tell .* bid above/);
  });

  it.each([
    ['only its wins', (all) => all.filter(({ trace }) => trace.won), 'Every bid in the log won'],
    ['wins that paid their bids', (all) => all.map((round) => paying(round, round.trace.bid)), 'first-price'],
    ['prices in another unit', (all) => all.map((round) => paying(round, 0)), 'Give both in one unit'],
  ])('gives no figure with %s', (_, change, caution) => {
    const world = auctions(1, { rounds, share: 1.5 });
    const { estimates, cautions } = evaluationOf({ ...world, traffic: change(world.traffic) });
    expect(estimates).toMatchObject([UNKNOWN]);
    expect(cautions[0]).toContain(caution);
  });
});

function paying(round, usd) {
  return round.trace.won ? { ...round, seen: { ...round.seen, cost: { usd: String(usd) } } } : round;
}
