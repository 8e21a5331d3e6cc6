import { describe, expect, it } from 'vitest';
import { describeContract } from './suite.ts';
import { runTrial } from './trial.ts';
import { campaignFor } from './world.ts';

describeContract('paper', { campaign: { preset: 'paper' } });
describeContract('paper with the entropy dual', {
  campaign: { preset: 'paper', dual: 'entropy' },
  feedbacks: ['upfront', 'bandit'],
});
describeContract('paper forced to meta', {
  campaign: { preset: 'paper', variant: 'meta' },
  feedbacks: ['upfront'],
});
for (const variant of ['standard', 'skip-thin']) {
  describeContract(`paper forced to ${variant}`, {
    campaign: { preset: 'paper', variant },
    feedbacks: ['bandit'],
    learns: false,
  });
}

const run = (feedback, { campaign, ...conditions } = {}) =>
  runTrial({ feedback, rounds: 600, ...conditions, campaign: { preset: 'paper', ...campaign } }).decisions;
const chance = ({ choice }, action) =>
  action === 'void'
    ? choice.voidProbability
    : choice.candidates.find((candidate) => candidate.action === action).probability;

describe.each(['upfront', 'full', 'bandit', 'auction'])('with %s feedback', (feedback) => {
  it('plays void in skipped rounds, and learns nothing from them (Section 5.1)', () => {
    const decisions = run(feedback, { campaign: { plan: { weights: [1, 0, 4], starts: [1, 101, 121] } } });
    const skipped = decisions.slice(100, 120);
    expect(skipped.map(({ choice, granted }) => [choice.voidProbability, granted])).toEqual(skipped.map(() => [1, -1]));
    expect(decisions[100].choice.prices[0]).toBeGreaterThan(0);
    expect(decisions[120].choice.prices).toEqual(decisions[100].choice.prices);
    expect(decisions[99].choice.prices).not.toEqual(decisions[100].choice.prices);
  });

  it('skips by the time of day on a clock horizon', () => {
    const horizon = { start: '2026-01-01 00:00', end: '2026-01-02 00:00', expectedRounds: 480 };
    const hours = Array.from({ length: 24 }, (_, hour) => (hour === 3 ? 0 : 1));
    const decisions = run(feedback, { rounds: 480, campaign: { horizon, plan: { hours } } });
    expect(decisions.slice(60, 80).map(({ granted }) => granted)).toEqual(Array(20).fill(-1));
    expect(decisions[80].choice.prices).toEqual(decisions[60].choice.prices);
  });

  it.each(['gradient', 'entropy'])(
    'starts the %s dual at startPrice, and keeps its prices through a revision',
    (dual) => {
      const { resources } = campaignFor(feedback, 600);
      const campaign = { dual, resources: { ...resources, cash: { ...resources.cash, startPrice: 0.07 } } };
      const plain = run(feedback, { campaign });
      const revised = run(feedback, { campaign, revisions: { 200: { resources: { cash: { budget: 9000 } } } } });
      expect(plain[0].choice.prices[0]).toBeCloseTo(0.07, 12);
      expect(revised[199].choice.prices[0]).toBeCloseTo(plain[199].choice.prices[0], 12);
      expect(revised[400].choice.prices[0]).toBeGreaterThan(plain[400].choice.prices[0]);
    },
  );
});

describe.each(['full', 'bandit'])('the mixture with %s feedback', (feedback) => {
  it('is still uniform after skipped rounds at the start', () => {
    const { choice } = run(feedback, { campaign: { plan: { weights: [0, 1], starts: [1, 21] } } })[20];
    expect(choice.candidates.map(({ probability }) => probability)).toEqual([0.25, 0.25, 0.25]);
  });

  it('starts an added action level with void', () => {
    const decision = run(feedback, { revisions: { 300: { actions: ['extra'] } } })[299];
    expect(chance(decision, 'extra')).toBe(chance(decision, 'void'));
  });

  it('does not come to favour an action for having been left out', () => {
    const decision = run(feedback, {
      rounds: 6000,
      offers: (round, action) => action !== 'poor' || round >= 3000,
    })[2999];
    expect(chance(decision, 'poor')).toBeLessThan(chance(decision, 'cheap'));
  });
});

describe('EXP3-IX in the preset', () => {
  it('does not abandon void, whose outcome is known at once, while other outcomes are late', () => {
    expect(chance(run('bandit', { rounds: 6000, delay: () => null })[999], 'void')).toBeGreaterThan(0.15);
  });

  it('comes out of a pause as it went in', () => {
    const decisions = run('bandit', { paused: (round) => round > 100 && round <= 400 });
    expect(decisions[400].choice.candidates).toEqual(decisions[100].choice.candidates);
  });
});
