import { expect, it } from 'vitest';
import { tune } from './tuning.ts';

const hill = (at, top) => 100 - Math.log(at / top) ** 2;

it('finds gains that lie far from where it starts', () => {
  const { gains } = tune({ a: 1, b: 1 }, 1, ({ a, b }) => ({
    reward: hill(a, 3e5) + hill(b, 0.002),
    drift: 0,
  }));
  expect(Math.abs(Math.log2(gains.a / 3e5))).toBeLessThan(0.25);
  expect(Math.abs(Math.log2(gains.b / 0.002))).toBeLessThan(0.25);
});

it('takes the most reward within the drift limit, even from a start outside it', () => {
  const { gains } = tune({ step: 1 }, 0.01, ({ step }) => ({ reward: hill(step, 1), drift: 1 / step }));
  expect(gains.step).toBeGreaterThanOrEqual(100);
  expect(gains.step).toBeLessThan(120);
});

it('settles for the least drift when the limit is out of reach', () => {
  const { gains } = tune({ step: 1 }, 0.01, ({ step }) => ({
    reward: 1 / step,
    drift: 101 - hill(step, 64),
  }));
  expect(gains.step).toBe(64);
});
