import { expect, it } from 'vitest';
import { Grants } from './grants.ts';

/** Each round is granted 10. */
function story() {
  const totals = { round: 0, counted: 0, pending: 0, heard: 0 };
  const grants = new Grants(1, {
    expect: (_, change) => (totals.pending += change),
    count: (_, weight) => (totals.counted += weight),
  });
  function hear(round, cost, forgotten = false) {
    const grant = grants.hear({ id: `r${round}`, round: forgotten ? null : round, cost: [cost] }, totals.round);
    totals.heard += (typeof grant === 'object' ? grant.weight : grant) ?? 0;
  }
  function play(rounds, after = () => undefined) {
    while (rounds-- > 0) {
      const round = ++totals.round;
      grants.advance();
      grants.add({ id: `r${round}`, round, amounts: [10] }, { action: '', reward: 1, level: 0 });
      after(round);
    }
  }
  return { grants, totals, hear, play };
}

it('holds quick losses back behind a silent grant that may yet cost', () => {
  const { totals, hear, play } = story();
  play(3);
  hear(2, 0);
  hear(3, 0);
  play(50);
  expect(totals.counted).toBe(0);
  hear(1, 7);
  play(1);
  expect(totals).toMatchObject({ counted: 3, pending: 51 });
});

it('takes silence as free only up to the newest cost, however long it lasts', () => {
  const { grants, totals, hear, play } = story();
  play(100, (round) => round % 5 === 0 && hear(round, 7));
  play(5000);
  expect([totals.counted, grants.atStake(0)]).toEqual([100, 50_000]);
  hear(600, 7, true);
  play(1);
  expect([totals.counted, grants.atStake(0)]).toEqual([600, 45_010]);
});

it('follows a bounded sample when too many are in flight, and its totals stay true', () => {
  const { grants, totals, hear, play } = story();
  play(300_000, (round) => round > 200_000 && round % 4 === 0 && hear(round - 200_000, 7, true));
  expect(grants.save()[1].texts.length).toBeLessThanOrEqual(65_536);
  expect(totals.counted / 100_000).toBeCloseTo(1, 1);
  expect(totals.pending / 200_000).toBeCloseTo(1, 1);
  expect(totals.heard / 25_000).toBeCloseTo(1, 1);
  expect(grants.atStake(0)).toBe(10 * totals.pending);
});

it('still counts costs that come after their grants were let go', () => {
  const { totals, hear, play } = story();
  play(250_000, (round) => {
    if (round % 10 === 0) hear(round, 7);
    if (round % 10 === 5 && round > 100_000) hear(round - 100_000, 7, true);
  });
  expect(totals.heard / (25_000 + 15_000)).toBeCloseTo(1, 1);
});

it('stops growing at a sixteenth of its room when costs are prompt and most grants stay silent', () => {
  const { grants, totals, hear, play } = story();
  play(30_000, (round) => round % 5 === 0 && hear(round, 7));
  expect(grants.save()[1].texts.length).toBeLessThanOrEqual(4096);
  expect(totals).toMatchObject({ heard: 6000, counted: 29_995 });
});
