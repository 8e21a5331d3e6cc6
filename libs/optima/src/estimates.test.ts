import { draw, drawKey } from '@paceline/hashing';
import { describe, expect, it } from 'vitest';
import { RoundLog } from './index.ts';

const ACTIONS = ['small', 'medium', 'large'];
const settings = {
  feedback: 'bandit',
  maxReward: 1,
  actions: [],
  caps: [],
  resources: [{ maxCost: 100, tolerance: null, pace: true }],
};
const ROUNDS = 4000;
const SLOTS = 4;
const SEEDS = 60;
const limits = { budgets: [30 * ROUNDS], amounts: [[0.2, 0.3, 0.25, 0.25].map((share) => share * 30 * ROUNDS)] };

/** Mean rewards and the chance of each action, by the share of the run that is done. */
const WORLDS = {
  'even exploration': { rewards: () => [0.3, 0.5, 0.8], chances: () => [0.3, 0.3, 0.3] },
  'a best action that is seldom tried': {
    rewards: () => [0.3, 0.9, 0.5],
    chances: () => [0.88, 0.02, 0.1],
    width: 0.7,
  },
  'equally good actions': { rewards: () => [0.5, 0.5, 0.5], chances: () => [0.5, 0.25, 0.25] },
  // A slot sees about five rewards of each action, and the best of three such noisy means is too high.
  'rare rewards': { rewards: () => [0.01, 0.02, 0.03], chances: () => [0.6, 0.2, 0.2], width: 2.5, bias: 0.35 },
  'a policy that follows drifting rewards': {
    rewards: (done) => [0.1 + 0.8 * done, 0.5, 0.9 - 0.8 * done],
    chances: (done) => [0.05 + 0.8 * done ** 2, 0.1, 0.85 - 0.8 * done ** 2],
  },
};

/** The same rounds twice: as a bandit saw them, and with their true means. */
function simulate({ rewards, chances }, seed) {
  const key = drawKey(seed, 'bandit');
  const [seen, whole] = [new RoundLog(settings), new RoundLog({ ...settings, feedback: 'full' })];
  for (let t = 0; t < ROUNDS; t++) {
    const slot = Math.floor((SLOTS * t) / ROUNDS);
    const means = rewards(t / ROUNDS).map((reward, a) => ({
      action: ACTIONS[a],
      reward,
      cost: [[10, 30, 50][a]],
      mean: null,
    }));
    whole.addRound(slot, means);
    let left = draw(key, 3 * t);
    const probabilities = chances(t / ROUNDS);
    const a = probabilities.findIndex((chance) => (left -= chance) < 0);
    const sample = means[a] && {
      action: ACTIONS[a],
      probability: probabilities[a],
      reward: Number(draw(key, 3 * t + 1) < means[a].reward),
      cost: [Math.round(2 * means[a].cost[0] * draw(key, 3 * t + 2))],
    };
    seen.addPartialRound(slot, ACTIONS, sample ?? null);
  }
  return { estimate: seen.solve(limits), truth: whole.solve(limits, ['dynamic', 'fixed']) };
}

describe.each(Object.keys(WORLDS))('with %s', (world) => {
  it('covers the truth in 95% of runs, with intervals that say something', () => {
    const runs = Array.from({ length: SEEDS }, (_, seed) => simulate(WORLDS[world], seed));
    const mean = (of) => runs.reduce((sum, run) => sum + of(run), 0) / SEEDS;
    for (const name of ['dynamic', 'fixed']) {
      const ratio = (run, value) => value / run.truth.optima[name].value;
      const ends = (run) => run.estimate.optima[name].interval.map((end) => ratio(run, end));
      const { width = 0.35, bias = 0.05 } = WORLDS[world];
      expect(mean((run) => ends(run)[0] <= 1 && ends(run)[1] >= 1)).toBeGreaterThanOrEqual(0.95);
      expect(mean((run) => ends(run)[1] - ends(run)[0])).toBeLessThan(width);
      expect(Math.abs(mean((run) => ratio(run, run.estimate.optima[name].value)) - 1)).toBeLessThan(bias);
    }
  });
});

it('weights a sample by the inverse of its probability', () => {
  const log = new RoundLog(settings);
  log.addPartialRound(0, ['small'], { action: 'small', probability: 0.25, reward: 1, cost: [0] });
  log.addPartialRound(0, ['small'], { action: 'small', probability: 1, reward: 0, cost: [0] });
  expect(log.solve(limits).optima.fixed.value).toBeCloseTo((2 * 4) / (4 + 1));
});

describe('says why it cannot estimate', () => {
  const sample = (action, probability) => ({ action, probability, reward: 1, cost: [5] });
  function solve(feedback, ...samples) {
    const log = new RoundLog({ ...settings, feedback });
    for (const each of samples) log.addPartialRound(0, ['small', 'large'], each);
    return log.solve(limits);
  }

  it('what needs every option', () => {
    const { basis, optima } = solve('bandit', sample('small', 0.5), sample('large', 0.5));
    expect(basis).toBe('estimate');
    expect(optima.plan).toEqual({ value: null, reason: expect.stringContaining('needs every option') });
    expect(optima.hindsight).toEqual(optima.plan);
    expect(optima.fixed.value).toBe(2);
  });

  it('an action that was never seen', () => {
    expect(solve('bandit', sample('small', 0.5)).optima.fixed.reason).toBe(
      'no outcome of action "large" has been seen',
    );
  });

  it('decisions that were not random', () => {
    expect(solve('bandit', sample('small', 1), sample('large', 1)).optima.fixed.reason).toContain('drawn at random');
  });

  it('a live auction', () => {
    expect(solve('auction', sample('small', 1)).optima.plan.reason).toContain('lost auction');
  });
});
