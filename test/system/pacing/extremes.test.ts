import { Loop } from '@paceline/engine';
import { command } from '@paceline/schemas';
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { ads, arms, pace } from './worlds.ts';

const ARMS = arms(4000, () => ({ a: 1, b: 0.6 }));

describe.each([
  ['upfront', ads(4000), { budget: 40_000 }],
  ['auction', ads(4000), { budget: 40_000, maxCost: 101 }],
  ['full', ARMS, { budget: 24_000, maxCost: 30 }],
  ['bandit', ARMS, { budget: 24_000, maxCost: 30 }],
])('with %s feedback', (feedback, rounds, terms) => {
  it.each([Number.MIN_VALUE, 1e-200, 1e-40])('first rewards of %d leave prices finite, and spend on plan', (tiny) => {
    const starting = rounds.map((options, round) =>
      round < 40 ? options.map((option, index) => ({ ...option, reward: index === 0 ? tiny : 0 })) : options,
    );
    const run = pace(starting, { feedback, ...terms });
    expect(run.decisions.filter(({ choice }) => !Number.isFinite(choice.prices[0] + choice.voidProbability))).toEqual(
      [],
    );
    expect(run.drift()).toBeLessThan(0.05);
  });
});

it('abstains from the poorer auctions where even the least bid wins, and pays itself, too often', () => {
  const [loop, random, rounds, budget] = [new Loop(), randomFrom(1, 'cents'), 4000, 400];
  const send = (type, fields) => loop.send(command(type, 'c', fields)).posting.entries[0];
  const resources = { cash: { budget, maxCost: 100, decimals: 0 } };
  const settings = { id: 'c', feedback: 'auction', maxReward: 1, horizon: { rounds }, resources };
  send('open', { id: 'open', settings: JSON.stringify(settings) });
  let [spent, earned, drift] = [0, 0, 0];
  for (let round = 1; round <= rounds; round++) {
    const [id, reward] = [`r${round}`, random.next()];
    const won = send('request', { id, reward }).granted >= 0 && random.chance(0.5);
    send('outcome', won ? { id, cost: { cash: '1' } } : { id, won });
    if (won) [spent, earned] = [spent + 1, earned + reward];
    drift = Math.max(drift, Math.abs(spent / budget - round / rounds));
  }
  expect(drift).toBeLessThan(0.05);
  // The best fifth of the requests average 0.9.
  expect(earned / budget).toBeGreaterThan(0.85);
});
