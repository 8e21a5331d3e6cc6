import { expect, it } from 'vitest';
import { figure } from '../figures.ts';
import { roundAxis, timeAxis, valueAxis } from './axes.ts';

const labels = ({ ticks }) => ticks.map(({ label }) => label).join(' | ');

it('puts ticks on round values at any scale', () => {
  expect(labels(valueAxis('', [2_499_980], figure))).toBe('0 | 500k | 1M | 1.5M | 2M | 2.5M');
  expect(labels(valueAxis('', [-0.12, 0.3], figure))).toBe('−0.2 | −0.1 | 0 | 0.1 | 0.2 | 0.3');
  expect(labels(valueAxis('', [3.9e-7], figure))).toBe('0 | 1e-7 | 2e-7 | 3e-7 | 4e-7');
  expect(labels(valueAxis('', [0], figure))).toBe('0 | 0.2 | 0.4 | 0.6 | 0.8 | 1');
  expect(labels(roundAxis(0, 2))).toBe('0 | 1 | 2');
});

it('keeps to round local hours on the day that the clocks go forward', () => {
  const axis = timeAxis(Date.parse('2026-03-08T00:00-05:00'), Date.parse('2026-03-09T00:00-04:00'), 'America/New_York');
  expect(labels(axis)).toBe('Mar 8 | 06:00 | 12:00 | 18:00 | Mar 9');
  expect(axis.ticks[1].at).toBe(Date.parse('2026-03-08T06:00-04:00'));
});
