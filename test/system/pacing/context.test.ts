/** Learning from a request's context. */
import { serialize } from 'node:v8';
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { given, request } from '../rules/story.ts';
import { prompts, route } from './prompts.ts';

const ROUNDS = prompts(2_000);
const KNOWING = { learnFrom: ['task', 'chars'] };
const [blind, knowing] = [route(ROUNDS), route(ROUNDS, KNOWING)];

const withContext = (of) => ROUNDS.map((round, index) => ({ ...round, context: of(round.context, index) }));
const withOptions = (of) => ROUNDS.map((round, index) => ({ ...round, options: of(round.options, index) }));

describe('context', () => {
  it.each(['bandit', 'full'])('lifts the reward for the same money, with %s feedback', (feedback) => {
    const run = feedback === 'bandit' ? knowing : route(ROUNDS, { ...KNOWING, feedback });
    expect(run.quality()).toBeGreaterThan(blind.quality() + 0.08);
    expect(run.spend()).toBeGreaterThan(0.98);
    expect(run.drift).toBeLessThan(0.03);
  });

  it('helps though only 5% of rewards come, three hours late', () => {
    const [keys, client] = [
      { onMissingReward: 'ignore', rememberFor: '6h' },
      { rewardAfter: (index) => (index % 20 ? null : 250) },
    ];
    const run = route(ROUNDS, { ...KNOWING, ...keys }, client);
    expect(run.quality()).toBeGreaterThan(route(ROUNDS, keys, client).quality() + 0.03);
    expect(run.drift).toBeLessThan(0.03);
  });

  it('loses under 0.5% if it is useless, and stays small with a new value every time', () => {
    const random = randomFrom(1, 'junk');
    const junk = (_, index) => ({
      noise: random.next(),
      group: `g${random.below(8)}`,
      id: `user ${index}`,
      constant: 7,
      ...(random.chance(0.5) && { huge: random.chance(0.1) ? 1e308 : -random.next() }),
    });
    const run = route(withContext(junk), { learnFrom: ['noise', 'group', 'id', 'constant', 'huge', 'never'] });
    expect(run.quality()).toBeGreaterThan(0.995 * blind.quality());
    const [, model] = run.ring.primal.save().campaigns[0].learned['adaptive 3'].learner;
    expect(model.table.columns[2].texts.size).toBeLessThanOrEqual(1_000);
    expect(serialize(model).length).toBeLessThan(200_000);
  });

  it('works on any scale, with values that are missing, and with categories that are new', () => {
    const odd = ({ task, chars }, index) => ({
      task: index < 1_000 ? task : `new ${task}`,
      ...(index % 10 && { chars: -1e-9 * chars }),
    });
    expect(route(withContext(odd), KNOWING).quality()).toBeGreaterThan(0.98 * knowing.quality());
  });

  it('resumes exactly from a snapshot', () => {
    const client = { rewardAfter: (index) => index % 7, takes: (index) => (index % 11 ? null : 'small') };
    const rounds = ROUNDS.slice(0, 300);
    expect(route(rounds, KNOWING, { ...client, restartEvery: 37 }).decisions).toEqual(
      route(rounds, KNOWING, client).decisions,
    );
  });

  it('is refused where nothing would be learned from it', () => {
    const detailOf = (keys) => given(keys).answers[0].detail;
    expect(detailOf({ feedback: 'upfront', learnFrom: 'task' })).toMatch(/^learnFrom: needs bandit or full feedback/);
    expect(detailOf({ learnFrom: ['a', 'a'] })).toMatch(/listed twice/);
    expect(given({ preset: 'adaptive', learnFrom: 'constructor' }).when(request('1'))).toHaveLength(1);
  });
});

describe('a change is exploited', () => {
  it('when a price halves', () => {
    const rounds = withOptions((options, index) => ({
      ...options,
      rival: { ...options.large, cost: Math.ceil(options.large.cost * (index < 800 ? 1.3 : 0.65)) },
    }));
    const run = route(rounds, { ...KNOWING, actions: { small: { maxCost: { cash: 200 } }, large: {}, rival: {} } });
    expect(run.shareOf('rival', 400, 800)).toBeLessThan(run.shareOf('large', 400, 800));
    expect(run.shareOf('rival', 1_600)).toBeGreaterThan(2 * run.shareOf('large', 1_600));
    expect(run.quality(1_600)).toBeGreaterThan(knowing.quality(1_600) + 0.01);
  });

  it('when an action is added', () => {
    const rounds = withOptions((options) => ({
      ...options,
      cheap: { ...options.large, cost: Math.ceil(options.large.cost / 3) },
    }));
    const before = { 1_000: { type: 'revise', settings: JSON.stringify({ actions: { cheap: {} } }) } };
    const run = route(rounds, KNOWING, { before });
    expect(run.shareOf('cheap', 1_200)).toBeGreaterThan(0.7);
    expect(run.quality(1_200)).toBeGreaterThan(knowing.quality(1_200) + 0.03);
  });
});

it("starts well after running in another policy's shadow", () => {
  const before = { 0: { type: 'pause' }, 1_000: { type: 'resume' } };
  const takes = (index) => (index >= 1_000 ? null : index % 7 < 2 ? 'large' : 'small');
  const [taught, cold] = [route(ROUNDS, KNOWING, { before, takes }), route(ROUNDS.slice(1_000), KNOWING)];
  expect(taught.decisions.slice(0, 1_000).every(({ granted }) => granted < 0)).toBe(true);
  expect(taught.quality(1_000, 1_100)).toBeGreaterThan(cold.quality(0, 100) + 0.02);
  expect(taught.quality(1_000, 1_100)).toBeGreaterThan(0.98 * knowing.quality(1_000, 1_100));
});
