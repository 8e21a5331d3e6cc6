import { resolveSettings } from '@paceline/campaign';
import { afterEach, expect, it, vi } from 'vitest';
import * as highs from './highs.ts';
import { JointLog, RoundLog, withHighs } from './index.ts';
import { boundsOf, meet } from './proof.ts';
import { ScaledProgram } from './scaled-program.ts';
import { Simplex } from './simplex.ts';

afterEach(() => vi.restoreAllMocks());

/** Maximise 3x + 2y, with x + y ≤ 1 and x ≤ 1/2. The optimum is 2.5, and x is scaled by 2. */
function boundsFor(levels, duals) {
  const program = new ScaledProgram(2);
  program.reset([1, 0.5]);
  program.addColumn(3, [1, 1]);
  program.addColumn(2, [1, 0]);
  return boundsOf(program, { levels: Float64Array.from(levels), duals: Float64Array.from(duals) });
}

it.each([
  ['the optimum', [1, 0.5], [2, 0.5], { lower: 2.5, upper: 2.5 }],
  ['a solution past a limit', [1, 1.5], [2, 0.5], { lower: 2.25, upper: 2.5 }],
  ['a negative level', [-2, 2], [2, 0.5], { lower: 2, upper: 2.5 }],
  ['prices that leave a profit', [0, 1], [2, 0], { lower: 2, upper: 3 }],
  ['a negative price', [0, 1], [5, -3], { lower: 2, upper: 5 }],
  ['what is not a number', [NaN, NaN], [NaN, NaN], { lower: 0, upper: 4 }],
])('gets true bounds from %s', (_, levels, duals, bounds) => {
  expect(boundsFor(levels, duals)).toEqual(bounds);
});

it('does not take crossed or infinite bounds for met ones', () => {
  const pairs = [1, 0.9, 1.1, Infinity, NaN].map((upper) => ({ lower: 1, upper }));
  expect(pairs.map((bounds) => meet(bounds))).toEqual([true, false, false, false, false]);
});

function solved() {
  const resources = [0, 1].map(() => ({ maxCost: 2, tolerance: null, pace: true }));
  const log = new RoundLog({ feedback: 'upfront', resources, actions: [], caps: [], maxReward: 6 });
  log.addRound(0, [{ action: 'a', reward: 6, cost: [2, 1], mean: null }]);
  return withHighs(() => Object.values(log.solve({ budgets: [1, 1], amounts: [[1], [1]] }).optima));
}

const nonsense = () => ({ levels: new Float64Array(1000), duals: new Float64Array(10) });

it('turns to HiGHS where the simplex is wrong', async () => {
  vi.spyOn(Simplex.prototype, 'solve').mockImplementation(nonsense);
  expect((await solved()).map(({ value }) => value)).toEqual([3, 3, 3, 3].map((value) => expect.closeTo(value, 6)));
});

it('reports no benchmark where both are wrong', async () => {
  vi.spyOn(Simplex.prototype, 'solve').mockImplementation(nonsense);
  vi.spyOn(highs, 'solveWithHighs').mockImplementation(nonsense);
  const unproved = { value: null, reason: expect.stringContaining('it could not be proved') };
  expect(await solved()).toEqual([unproved, unproved, unproved, unproved]);
});

it('gives a reason, and does not throw, where the contexts are too many to solve under slack', () => {
  const settings = resolveSettings({
    id: 'c',
    feedback: 'full',
    maxReward: 1,
    resources: { usd: { budget: 1, maxCost: 1, decimals: 0 } },
    actions: ['a'],
    horizon: { rounds: 1 },
    learnFrom: ['user'],
    slack: '5%',
  });
  const log = new RoundLog(settings, JointLog.under(settings, []));
  log.addRound(0, [{ action: 'a', reward: 1, cost: [1], mean: null }]);
  vi.spyOn(JointLog.prototype, 'isFull', 'get').mockReturnValue(true);
  expect(log.solve({ budgets: [1], amounts: [[1]] }, ['contextual']).optima).toEqual({
    contextual: { value: null, reason: 'there are too many kinds of round to solve together' },
  });
});
