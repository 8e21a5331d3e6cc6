import { expect, it } from 'vitest';
import { timeAxis } from './axes.ts';

const labels = ({ ticks, label }) => ticks.map(label).join(' | ');

it('names days, and years where they begin', () => {
  const between = (from, to) => labels(timeAxis(Date.parse(from), Date.parse(to), 'UTC'));
  expect(between('2026-01-27', '2026-02-04')).toBe('Jan 27 | Jan 29 | Jan 31 | Feb 2 | Feb 4');
  expect(between('2026-07-01', '2027-07-01')).toBe('Jul 1 | Oct 1 | 2027 | Apr 1 | Jul 1');
});

it('keeps to round local hours on the day that the clocks go forward', () => {
  const axis = timeAxis(Date.parse('2026-03-08T00:00-05:00'), Date.parse('2026-03-09T00:00-04:00'), 'America/New_York');
  expect(labels(axis)).toBe('Mar 8 | 06:00 | 12:00 | 18:00 | Mar 9');
  expect(axis.ticks[1]).toBe(Date.parse('2026-03-08T06:00-04:00'));
});
