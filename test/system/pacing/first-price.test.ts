/** Auctions in which a win pays its bid. */
import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { given, outcome, paid, request } from '../rules/story.ts';
import { runDay } from './late-costs.ts';
import { ads, HOUR, pace } from './worlds.ts';

const KEYS = { feedback: 'auction', auction: 'first-price', budget: 60_000, maxCost: 101 };
/** With a floor under the prices, a bid that is a fixed share of the worth is far from the best. */
const ROUNDS = ads(8_000).map(([option]) => [{ ...option, cost: 20 + (option.cost >> 1) }]);

it('a win pays its bid, unless its outcome gives another cost', () => {
  const story = given({ feedback: 'auction', auction: 'first-price', actions: undefined });
  const logged = (id, usd) => outcome(id, { options: [{ action: 'take', reward: 1, cost: { usd }, mean: null }] });
  const bid = (id) => request(id, { reward: 1, maxCost: { usd: '2' } });
  story.when(bid('1'), bid('2'), bid('3'), bid('4'));
  story.when(
    outcome('1', { won: true }),
    logged('2', '1.99'),
    logged('3', '2'),
    paid('4', 2.1),
    outcome('4', { won: true }),
  );
  expect(story.answers).toEqual([]);
  expect(story.entries.map(({ settlement }) => settlement.cost[0])).toEqual([200, 200, 0, 210]);
});

describe('shading', () => {
  it('comes near the best rule, and far above bidding the whole worth', () => {
    const run = pace(ROUNDS, KEYS);
    expect(run.share('rule')).toBeGreaterThan(0.93);
    expect(run.drift()).toBeLessThan(0.025);
    expect(run.reward()).toBeGreaterThan(1.05 * pace(ROUNDS, { ...KEYS, preset: 'paper' }).reward());
  });

  it('does not take the dearness of valuable requests for a bid that cannot win', () => {
    const random = randomFrom(1, 'dearer');
    const rounds = ROUNDS.map(([option]) => [
      { ...option, cost: 1 + random.below(Math.min(100, 1_000 * option.reward)) },
    ]);
    expect(pace(rounds, KEYS).share('rule')).toBeGreaterThan(0.97);
  });

  it('stakes little while it finds prices that are a thousandth of maxCost', () => {
    const run = pace(ROUNDS, { ...KEYS, maxCost: 100_000 });
    expect(run.drift()).toBeLessThan(0.03);
    expect(run.share('rule')).toBeGreaterThan(0.93);
  });

  it.each([
    ['promptly', (time) => time],
    ['after their ids are forgotten', (time) => time + 1.2 * HOUR],
  ])('keeps to its plan with no loss notices, when wins come %s', (_, arrives) => {
    const { paid: spent, hours } = runDay({ ...KEYS, rounds: ROUNDS, arrives });
    expect(spent).toBeGreaterThan(0.93);
    expect(spent).toBeLessThan(1.01);
    expect(Math.max(...hours)).toBeLessThan(2);
  });
});
