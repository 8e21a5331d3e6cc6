import { describe, expect, it } from 'vitest';
import { ads, pace } from './worlds.ts';

const ADS = ads(20_000);
const TERMS = { feedback: 'auction', budget: 100_000, maxCost: 101 };
const LATE = ADS.length / 100;

describe('outcomes that are late by 1% of the horizon', () => {
  const prompt = pace(ADS, TERMS).reward();

  it.each([
    ['only the losses', (wins) => (wins ? 0 : LATE)],
    ['only the wins', (wins) => (wins ? LATE : 0)],
  ])('cost under 2% and cause no burst when they are %s', (_, late) => {
    const run = pace(ADS, TERMS, { late });
    expect(run.reward() / prompt).toBeGreaterThan(0.98);
    expect(run.spent(0, 2 * LATE)).toBeGreaterThan(0.01);
    expect(run.spent(0, 2 * LATE)).toBeLessThan(0.035);
  });

  /** The bids in the last tenth of the rounds, for the few requests that are worth a thousand times the rest. */
  function lastBestBids(seed) {
    const rewardOf = (random) => (random.chance(0.005) ? 1 : 0.001 * (0.5 + random.next()));
    const rounds = ads(20_000, { seed, rewardOf });
    const { decisions } = pace(rounds, { ...TERMS, budget: 50_000 }, { late: LATE });
    return decisions
      .filter((_, round) => round > 18_000 && rounds[round][0].reward === 1)
      .map(({ amounts }) => amounts);
  }

  it('leave room near the end for the few requests that bring most of the reward', () => {
    const bids = lastBestBids(1);
    expect(bids.length).toBeGreaterThan(5);
    expect(bids).toEqual(bids.map(() => [101]));
  });

  it('leave that room on other traffic too, for all but 3% of those requests', () => {
    const bids = Array.from({ length: 12 }, (_, index) => lastBestBids(index + 2)).flat();
    expect(bids.filter(([bid]) => bid !== 101).length / bids.length).toBeLessThan(0.03);
  });
});

it('lowers the price by degrees when rewards fall, though capped bids won nothing cheaper', () => {
  const rounds = ADS.map(([option], round) => [{ ...option, reward: option.reward * (round < 10_000 ? 1 : 0.6) }]);
  const prices = pace(rounds, { ...TERMS, budget: 200_000 }).decisions.map(({ choice }) => choice.prices[0]);
  expect(Math.min(...prices.slice(10_000, 18_000)) / prices[9999]).toBeGreaterThan(0.4);
});
