/** A key's own flight is a hard limit. Stories begin on Monday 1 June 2026, at 02:00 in Berlin. */
import { expect, it } from 'vitest';
import { given, paid, request, revise } from './story.ts';

const HOUR = 60;
const DAY = 24 * HOUR;
const NINE_TO_FIVE = Array.from({ length: 24 }, (_, hour) => Number(hour >= 9 && hour < 17));

function flown(own, cap = {}, horizon = { end: '2026-07-01' }) {
  return given({
    horizon: { start: '2026-06-01', timeZone: 'Europe/Berlin', expectedRounds: 100, ...horizon },
    resources: { usd: { budget: 1000, maxCost: 3, decimals: 2 } },
    caps: { who: { resource: 'usd', by: 'who', max: 3, overrides: { acme: own }, ...cap } },
  });
}
const ask = (id, at, who = 'acme', fields = {}) => request(id, { at, context: { who }, ...fields });
const DAILY = { every: 'day' };

it('refuses a key outside its dates and its local hours, even for nothing or unpaced', () => {
  const story = flown({ max: 100, start: '2026-06-02', end: '2026-06-04', hours: NINE_TO_FIVE });
  expect(
    story.when(
      ask('early', 10 * HOUR),
      ask('free', 10 * HOUR, 'acme', { maxCost: { usd: '0' }, paced: false }),
      ask('other', 10 * HOUR, 'other'),
      ask('dawn', DAY + 7 * HOUR - 1),
      ask('nine', DAY + 7 * HOUR),
      ask('last', 2 * DAY + 15 * HOUR - 1),
      ask('five', 2 * DAY + 15 * HOUR),
      ask('late', 3 * DAY + 10 * HOUR),
    ),
  ).toEqual([
    'early void cap',
    'free void cap',
    'other a chosen',
    'dawn void cap',
    'nine a chosen',
    'last a chosen',
    'five void cap',
    'late void cap',
  ]);
});

it('counts a flight across periods, and the other keys by the period', () => {
  const story = flown({ max: 6, end: '2026-06-10' }, {}, DAILY);
  const day = (k) => story.when(ask(`a${k}`, k * DAY), ask(`o${k}`, k * DAY, 'other'));
  expect([0, 1, 2].flatMap(day).join()).toBe('a0 a chosen,o0 a chosen,a1 a chosen,o1 a chosen,a2 void cap,o2 a chosen');
  expect(story.when(paid('a0', 0), ask('again'))).toEqual(['again a chosen']);
});

it('counts a flight by the window where its cap has a per', () => {
  const story = flown({ end: '2026-06-10' }, { per: 'day' }, DAILY);
  expect(story.when(ask('r1', 0), ask('r2', 1), ask('r3', DAY))).toEqual(['r1 a chosen', 'r2 void cap', 'r3 a chosen']);
});

it('books a late cost to the flight that its grant was in, though the flight is gone', () => {
  const story = flown({ max: 6, end: '2026-06-10' }, {}, DAILY);
  story.when(ask('r1', 0));
  const { caps } = story.entries.at(-1);
  story.when(revise('v', { caps: { who: { overrides: { acme: null } } } }), paid('r1', 1, { at: HOUR }));
  expect(story.entries.find(({ type }) => type === 'OutcomeRecorded').capsBefore).toEqual(caps);
});

it('keeps the terms of a key that a revision does not name', () => {
  const story = flown(9);
  const change = (id, acme) => revise(id, { caps: { who: { overrides: { acme } } } });
  const terms = () => story.ring.ledger.campaigns.get('c').books.settings.caps[0].overrides;
  const flight = { start: null, end: Date.UTC(2026, 5, 4, 22), hours: null };
  story.when(change('v1', { end: '2026-06-05' }));
  expect(terms()).toMatchObject([{ key: 'acme', max: 900, min: 0, paced: true, flight }]);
  story.when(change('v2', 12));
  expect(terms()).toMatchObject([{ key: 'acme', max: 1200, min: 0, paced: true, flight }]);
  story.when(change('v3', { end: null }));
  expect(terms()).toMatchObject([{ key: 'acme', max: 1200, min: 0, paced: false, flight: null }]);
});

it.each([
  [{ max: 5, min: 6 }, {}, undefined, 'acme.min: is above its max of 5'],
  [{ min: 1 }, { pace: false }, undefined, "acme.min: has no effect with the cap's pace: false"],
  [{ start: '2026-06-05', end: '2026-06-04' }, {}, undefined, 'acme.end: must come after its start'],
  [{ start: 'soon' }, {}, undefined, 'acme.start: "soon" is not a date'],
  [{ hours: [1, 0] }, {}, undefined, 'acme.hours: has 2 weights'],
  [{ ends: '2026-06-04' }, {}, undefined, 'acme.ends: unknown key; did you mean "end"'],
  [[5], {}, undefined, 'acme: must be an amount'],
  [{ start: '2026-06-04' }, {}, DAILY, 'acme.end: is needed to pace a key'],
  [
    { start: '2026-06-04' },
    {},
    { rounds: 9, start: undefined, timeZone: undefined, expectedRounds: undefined },
    'acme.start: needs a clock horizon',
  ],
])('refuses the override %j, and names it', (own, cap, horizon, words) => {
  expect(flown(own, cap, horizon).answers[0].detail).toContain(`caps.who.overrides.${words}`);
});
