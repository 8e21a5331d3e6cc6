/** Requests that state estimates, which outcomes correct. */
import { describe, expect, it } from 'vitest';
import { given, paid, request } from '../rules/story.ts';
import { prompts, route } from './prompts.ts';

const ROUNDS = prompts(3_000);
const off =
  (reward, cost) =>
  ({ mean }) => ({ reward: reward * mean.reward, cost: cost * mean.cost });
const estimated = (estimate, keys = {}, client = {}) =>
  route(ROUNDS, { feedback: 'estimated', ...keys }, { estimate, ...client });
const exact = estimated(off(1, 1));

describe('estimated feedback', () => {
  it("holds the action's maxCost, or the request's lower one", () => {
    const story = given({ feedback: 'estimated' });
    const options = [{ action: 'a', reward: 1, cost: { usd: '1' }, mean: null }];
    story.when(request('1', { options }), request('2', { options, maxCost: { usd: '2' } }));
    expect(story.answers.map(({ held }) => held.usd)).toEqual(['3', '2']);
    story.when(paid('1', 1.5));
    expect(story.balance()).toEqual({ spent: 1.5, held: 2, overrun: 0 });
  });

  it.each([
    [0.7, 'charge'],
    [1.3, 'release'],
  ])('keeps real spend to the plan and the budget when costs are stated at %d of the truth', (factor, onTimeout) => {
    const run = estimated(off(1, factor), { onTimeout }, { rewardAfter: () => null });
    expect(run.spend()).toBeLessThanOrEqual(1);
    expect(run.spend()).toBeGreaterThan(0.99);
    expect(run.drift).toBeLessThan(exact.drift + 0.005);
    expect(run.quality()).toBeGreaterThan(0.995 * exact.quality());
    const { expected, estimate } = run.decisions.at(-1).choice.candidates.find(({ action }) => action === 'large');
    expect((factor * expected.cost[0]) / estimate[0]).toBeCloseTo(1, 1);
  });

  it('corrects each action apart, from real rewards', () => {
    const biased = (option, action) => (action === 'small' ? off(1.1, 1.3) : off(0.7, 0.7))(option);
    expect(estimated(biased).quality()).toBeGreaterThan(0.99 * exact.quality());
    expect(estimated(biased, {}, { rewardAfter: () => null }).quality()).toBeLessThan(0.99 * exact.quality());
  });

  it('learns from what was taken while paused, and resumes exactly from a snapshot', () => {
    const client = { estimate: off(1, 0.5), before: { 0: { type: 'pause' } }, takes: () => 'large' };
    const [run, restarted] = [Infinity, 37].map((restartEvery) =>
      route(ROUNDS.slice(0, 300), { feedback: 'estimated' }, { ...client, restartEvery }),
    );
    const { expected, estimate } = run.decisions.at(-1).choice.candidates.find(({ action }) => action === 'large');
    expect(expected.cost[0] / estimate[0]).toBeGreaterThan(1.8);
    expect(restarted.decisions).toEqual(run.decisions);
  });
});
