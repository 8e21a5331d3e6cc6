import { expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { ads, pace } from './worlds.ts';

it('rides out bursts of value, within 2.5% of the plan', () => {
  const random = randomFrom(1, 'bursts');
  const levels = Array.from({ length: 100 }, () => random.pick([0.5, 1.5]));
  const rounds = ads(40_000).map(([option], index) => [
    { ...option, reward: option.reward * levels[Math.floor(index / 400)] },
  ]);
  const run = pace(rounds, { budget: 200_000 });
  expect(run.share()).toBeGreaterThan(0.985);
  expect(run.drift()).toBeLessThan(0.025);
});
