import { DateTime } from 'luxon';
import { expect, it } from 'vitest';
import { isOpen, nextOpening, openMs } from './flights.ts';

const QUARTER = 900_000;
const weightsOf = (count) => Array.from({ length: count }, (_, hour) => ((hour * 7) % 5 > 1 ? (hour % 3) / 2 : 0));

it.each([
  ['Europe/Berlin', '2026-03-25', 24],
  ['America/New_York', '2026-10-28', 168],
  ['Australia/Lord_Howe', '2026-04-01', 168],
  ['Asia/Kathmandu', '2026-12-27', 24],
  ['UTC', '1970-01-02', 168],
])('agrees with a calendar in %s, over ten days from %s', (zone, date, count) => {
  const from = Date.parse(date);
  const flight = { start: from + 9 * QUARTER, end: from + 900 * QUARTER, hours: weightsOf(count) };
  const times = Array.from({ length: 960 }, (_, quarter) => from + quarter * QUARTER);
  const weights = times.map((time) => {
    const { weekday, hour } = DateTime.fromMillis(time, { zone });
    return time >= flight.start && time < flight.end ? flight.hours[((weekday - 1) * 24 + hour) % count] : 0;
  });
  let sum = 0;
  times.forEach((time, quarter) => {
    expect(isOpen(flight, zone, time)).toBe(weights[quarter] > 0);
    expect(nextOpening(flight, zone, time)).toBe(times[weights.findIndex((w, k) => k >= quarter && w > 0)] ?? null);
    expect(openMs(flight, zone, from, time + 1000)).toBe(sum + 1000 * weights[quarter]);
    sum += QUARTER * weights[quarter];
  });
});

it('measures a flight with no end, or with no open hour', () => {
  const [open, shut] = [1, 0].map((weight) => ({ start: null, end: null, hours: new Array(24).fill(weight) }));
  expect([open, shut, null].map((flight) => openMs(flight, 'Europe/Berlin', 0, Infinity))).toEqual([
    Infinity,
    0,
    Infinity,
  ]);
  expect(openMs(open, 'Europe/Berlin', 0, Date.UTC(9999, 0))).toBe(Date.UTC(9999, 0));
  expect(nextOpening(shut, 'Europe/Berlin', 0)).toBeNull();
});
