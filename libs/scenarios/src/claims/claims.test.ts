import { gradient } from '@paceline/learners/library';
import { describe, expect, it } from 'vitest';
import { chartOf } from './chart.ts';
import { CLAIMS } from './claims.ts';
import { slopeOf } from './fit.ts';

const QUICK = {
  horizons: [
    [4_000, 6],
    [64_000, 1],
  ],
  fixed: [20_000, 1],
};
const slopes = (claim, tweak) =>
  Object.fromEntries(claim.measure(QUICK, tweak).map(({ name, points }) => [name, slopeOf(points)]));

/** Overspending lowers the price. */
const flipped = (problem) => ({
  ...problem,
  dual: (space) => {
    const dual = gradient(space);
    return { select: () => dual.select(), receive: (overspend) => dual.receive(overspend.map((amount) => -amount)) };
  },
});

// A slope is NaN, and so passes no comparison, unless every regret is positive.
describe('regret grows like √T', () => {
  it('in all three settings, with room for log factors', () => {
    const { upfront, full, bandit } = slopes(CLAIMS.standard);
    expect(upfront).toBeLessThan(0.6);
    expect(full).toBeLessThan(0.6);
    expect(bandit).toBeLessThan(0.75);
  });

  it("but linearly once the dual's sign is flipped", () => {
    for (const slope of Object.values(slopes(CLAIMS.standard, flipped))) expect(slope).toBeGreaterThan(0.85);
  });

  it('on the trap, where a plan-blind learner loses linearly', () => {
    const found = slopes(CLAIMS.trap);
    expect(found['with the plan']).toBeLessThan(0.6);
    expect(found['plan-blind']).toBeGreaterThan(0.95);
  });
});

// EXP3-IX is still near its linear start at these sizes, so its slope would say nothing here.
it('under meta, regret grows like T^¾ with upfront and full feedback', () => {
  const { upfront, full } = slopes(CLAIMS.meta);
  expect(upfront).toBeLessThan(0.8);
  expect(full).toBeLessThan(0.87);
});

it('loses half of ε in every other round against the benchmark with tolerance', () => {
  const [{ points }] = CLAIMS.tolerance.measure(QUICK);
  const [first, last] = [points[0], points.at(-1)];
  expect((last.mean - first.mean) / (last.x - first.x)).toBeCloseTo(20_000 / 4);
  expect(first.mean - (first.x * 20_000) / 4).toBeLessThan(Math.sqrt(20_000) / 4);
});

it('draws each curve with its fitted slope', () => {
  const points = [1, 100].map((x) => ({ x, mean: 3 * Math.sqrt(x), error: 0 }));
  expect(chartOf(CLAIMS.standard, [{ name: 'upfront', points }])).toContain('upfront, slope 0.50');
});
