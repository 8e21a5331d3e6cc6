import { describe, expect, it } from 'vitest';
import { plannedBetween, plannedBy, planOf, resolveSettings, reviseDocument, revisePlan, slotAt } from './index.ts';

const usd = { budget: 120, maxCost: 1, decimals: 0 };
const file = (keys = {}) => ({
  id: 'c',
  feedback: 'upfront',
  maxReward: 1,
  resources: { usd },
  horizon: { rounds: 100 },
  ...keys,
});
const day = (date, next, timeZone = 'America/New_York') => ({ start: date, end: next, timeZone, expectedRounds: 100 });
const hours = Array.from({ length: 24 }, (_, hour) => hour);

describe('a campaign file', () => {
  it('gets the defaults of its preset and feedback', () => {
    expect(resolveSettings(file({ horizon: { rounds: 297_089 } }))).toMatchObject({
      preset: 'adaptive',
      lag: 272,
      onTimeout: 'charge',
    });
    expect(resolveSettings(file({ preset: 'paper', feedback: 'auction' }))).toMatchObject({
      dual: 'gradient',
      lag: 0,
      onTimeout: 'release',
    });
  });

  it.each([
    [{ maxReward: undefined, maxRewrd: 1 }, 'maxRewrd: unknown key; did you mean "maxReward"?'],
    [{ resources: { usd: { budgte: 1, maxCost: 1 } } }, 'resources.usd.budgte: unknown key; did you mean "budget"?'],
    [{ plan: { wieghts: [1] } }, 'plan.wieghts: unknown key; did you mean "weights"?'],
    [{ feedback: 'bandti' }, 'feedback: unknown value; did you mean "bandit"?'],
    [{ feedback: 'bandit' }, 'actions: bandit feedback needs them'],
    [{ horizon: undefined }, 'horizon: is missing'],
    [
      { resources: { usd: { budget: 5e9, maxCost: 1 } } },
      "budget: is too large to keep exactly with 6 decimals; lower the resource's decimals",
    ],
    [{ resources: { usd: { ...usd, budget: 1.5 } } }, 'budget: has more than 0 decimals'],
    [{ actions: ['a', 'void'] }, '"void" always means doing nothing'],
    [{ actions: { a: { maxCost: { usd: 2 } } } }, "actions.a.maxCost.usd: is above the resource's maxCost"],
    [{ actions: ['a', '__proto__'] }, 'actions: "__proto__" is reserved'],
    [{ actions: ['🙂', 'a\ud83d'] }, 'actions: "a\\ud83d" has half of a Unicode character'],
    [{ resources: { '\udc00': usd } }, 'resources: "\\udc00" has half of a Unicode character'],
    [{ maxAhead: 5 }, 'maxAhead: must be a share'],
    [{ outcomeTimeout: '10' }, 'outcomeTimeout: "10" is not a duration'],
    [{ rules: 2 }, 'rules: unknown key'],
    [{ plan: { weights: [0, 0] } }, 'every slot has weight zero'],
    [{ plan: { hours } }, 'plan.hours: needs a clock horizon'],
    [{ horizon: day('2026-03-08', '2026-03-09', 'Mars/Olympus') }, 'is not an IANA time zone'],
    [{ horizon: day('2026-03-08', '2026-03-09', '+05:00') }, 'is not an IANA time zone'],
    [{ horizon: day('2026-03-08 02:30', '2026-03-09') }, 'is skipped when the clocks change'],
    [{ horizon: day('2026-11-01 01:30', '2026-11-02') }, 'comes twice when the clocks change'],
    [{ horizon: day('2026-01-01', '9999-01-01'), plan: { hours } }, 'more than 10000 slots'],
    [
      { resources: { usd: { ...usd, plan: { weights: [1] } }, gb: { ...usd, plan: { weights: [1, 2] } } } },
      'its slots differ',
    ],
  ])('is refused for %j', (keys, message) => {
    expect(() => resolveSettings(file(keys))).toThrow(message);
  });
});

describe('slots', () => {
  const weightsOf = (horizon, plan = { hours }) => resolveSettings(file({ horizon, plan })).resources[0].weights;

  it('put round t in slot ⌊S(t−1)/T⌋', () => {
    const plan = planOf(resolveSettings(file({ plan: { weights: [1, 2, 3, 4, 5, 6, 7] } })));
    const done = Array.from({ length: 100 }, (_, index) => index);
    expect(done.map((rounds) => slotAt(plan, rounds))).toEqual(done.map((rounds) => Math.floor((7 * rounds) / 100)));
  });

  it('follow the real hours of days with 23 and 25', () => {
    expect(weightsOf(day('2026-03-08', '2026-03-09'))).toEqual(hours.filter((hour) => hour !== 2));
    expect(weightsOf(day('2026-11-01', '2026-11-02'))).toEqual([0, 1, ...hours.slice(1)]);
  });

  it('weigh a part of an hour by its length, where clocks move by half an hour or a horizon starts within one', () => {
    expect(weightsOf(day('2026-10-04', '2026-10-04 04:00', 'Australia/Lord_Howe'))).toEqual([0, 1, 1, 3]);
    expect(weightsOf(day('2026-06-01 04:45', '2026-06-01 06:00', 'Asia/Kathmandu'))).toEqual([1, 5]);
  });

  it('count a week from Monday', () => {
    const week = Array.from({ length: 168 }, (_, hour) => hour);
    expect(weightsOf(day('2026-06-07 23:00', '2026-06-08 02:00'), { hours: week })).toEqual([167, 0, 1]);
  });
});

describe('a revision', () => {
  const original = file({ plan: { weights: [1, 1, 0, 2] } });
  const revised = (changes, at, spent) =>
    revisePlan(planOf(resolveSettings(original)), resolveSettings(reviseDocument(original, changes)), at, [spent]);

  it('keeps the past, and spreads what is left over the rest', () => {
    const plan = revised({ resources: { usd: { budget: 370 } } }, 10, 10);
    expect(plan).toEqual({
      edges: [0, 10, 25, 50, 75, 100],
      amounts: [[12, 60, 100, 0, 200].map((amount) => expect.closeTo(amount))],
      before: [[0, 10, 70, 170, 170].map((amount) => expect.closeTo(amount))],
      closed: [[false, false, false, true, false]],
    });
    expect(plannedBy(plan, 0, 100)).toBeCloseTo(370);
    expect(plannedBetween(plan, 0, 9, 11)).toBeCloseTo(1.2 + 4);
  });

  it('can reopen a horizon that has ended', () => {
    const plan = revised({ horizon: { rounds: 200 }, plan: { weights: [1] } }, 150, 100);
    expect([plan.edges, plan.amounts]).toEqual([[0, 25, 50, 75, 100, 150, 200], [[30, 30, 0, 60, 0, 20]]]);
  });

  it.each([
    [{ feedback: 'full' }, 'feedback: cannot be revised'],
    [{ resources: { eur: { budget: 1 } } }, 'resources.eur: unknown resource'],
    [{}, 'changes nothing'],
  ])('may not be %j', (changes, message) => {
    expect(() => reviseDocument(original, changes)).toThrow(message);
  });
});

it.each([undefined, [], {}])('retires any name where the actions are %j, since requests may name any', (actions) => {
  const resources = { usd: { budget: 1, maxCost: 1 } };
  const document = { id: 'c', feedback: 'upfront', maxReward: 1, resources, horizon: { rounds: 9 }, actions };
  const revised = reviseDocument(document, { actions: { old: { retired: true } } });
  expect(resolveSettings(revised)).toMatchObject({ actions: [], retired: ['old'] });
});
