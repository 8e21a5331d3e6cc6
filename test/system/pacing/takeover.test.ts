/** A release whose learners cannot use what the last ones saved takes a campaign over. */
import { describe, expect, it } from 'vitest';
import { ads, arms, pace } from './worlds.ts';

const ROUNDS = 12_000;

describe.each([
  ['upfront', ads(ROUNDS), { budget: 60_000 }],
  ['auction', ads(ROUNDS), { budget: 60_000, maxCost: 101 }],
  ['bandit', arms(ROUNDS, () => ({ a: 0.2, b: 0.5, c: 0.7 })), { budget: 100_000, maxCost: 30 }],
])('with %s feedback, new learners', (feedback, rounds, keys) => {
  const undisturbed = pace(rounds, { feedback, ...keys });

  it.each([3_000, 9_000])('carry on near the last price from round %i, with no burst', (takeover) => {
    const run = pace(rounds, { feedback, ...keys }, { takeover });
    const prices = run.decisions.slice(takeover - 1, takeover + 100).map(({ choice }) => choice.prices[0]);
    const burst = run.spent(takeover, takeover + 600) - undisturbed.spent(takeover, takeover + 600);
    expect(run.decisions).not.toEqual(undisturbed.decisions);
    expect(Math.max(...prices) / Math.min(...prices)).toBeLessThan(1.1);
    expect(Math.abs(burst)).toBeLessThan(0.01);
    expect(run.spent()).toBeGreaterThan(0.99);
    expect(run.reward() / undisturbed.reward()).toBeGreaterThan(0.98);
  });
});
