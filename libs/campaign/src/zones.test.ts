import { IANAZone } from 'luxon';
import { afterEach, expect, it, vi } from 'vitest';
import { HOUR_MS, resolveSettings } from './index.ts';
import { zoneNamed } from './zones.ts';

afterEach(() => void vi.restoreAllMocks());

it.each([
  ['America/New_York', '2027-03-14T07:00:00Z'],
  ['America/New_York', '1883-11-18T17:00:00Z'],
  ['Australia/Lord_Howe', '2026-10-03T15:30:00Z'],
  ['Pacific/Apia', '2011-12-30T10:00:00Z'],
  ['Africa/Casablanca', '2008-06-01T00:00:00Z'],
  ['Africa/Monrovia', '1972-01-07T00:44:30Z'],
])("gives luxon's offsets in %s around the change at %s", (name, change) => {
  const hours = Array.from({ length: 100 }, (_, hour) => Date.parse(change) + (hour - 50) * HOUR_MS);
  const times = hours.flatMap((time) => [time - 1, time]);
  const wanted = times.map((time) => IANAZone.create(name).offset(time));
  expect(wanted[100]).not.toBe(wanted[101]);
  expect(times.map((time) => zoneNamed(name).offset(time))).toEqual(wanted);
});

it('looks up about one offset a day for a year of hours, however many resources share it', () => {
  const lookUps = vi.spyOn(IANAZone.prototype, 'offset');
  const { horizon } = resolveSettings({
    id: 'c',
    feedback: 'upfront',
    maxReward: 1,
    resources: Object.fromEntries(['a', 'b', 'c'].map((name) => [name, { budget: 1, maxCost: 1 }])),
    horizon: { start: '2027-01-01', end: '2028-01-01', timeZone: 'Europe/Paris', expectedRounds: 1000 },
    plan: { hours: Array(24).fill(1) },
  });
  expect(horizon.edges).toHaveLength(8761);
  expect(lookUps.mock.calls.length).toBeGreaterThan(365);
  expect(lookUps.mock.calls.length).toBeLessThan(450);
});
