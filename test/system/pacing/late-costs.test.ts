import { describe, expect, it } from 'vitest';
import { randomFrom } from '../../support/random.ts';
import { type Day, runDay } from './late-costs.ts';
import { runKeys } from './late-keys.ts';
import { ads, arms, HOUR } from './worlds.ts';

const MINUTE = 60_000;
const NOON = 12 * HOUR;

type Arrives = Day['arrives'];
const prompt: Arrives = (time) => time;
const lateBy =
  (minutes: number): Arrives =>
  (time) =>
    time + minutes * MINUTE;
const stalled: Arrives = (time) => (time < NOON ? time : Math.max(time, NOON + 90 * MINUTE));
const slowFromNoon: Arrives = (time) => (time < NOON ? time : time + 70 * MINUTE);
const hoursLateFromNoon: Arrives = (time) => (time < NOON ? time : time + 4 * HOUR);
const inBatches: Arrives = (time) => (Math.floor(time / HOUR) + 1) * HOUR;

function atRandom(meanMinutes: number): Arrives {
  const random = randomFrom(1, 'delays');
  return (time) => time - meanMinutes * MINUTE * Math.log(1 - random.next());
}

const AUCTION = { feedback: 'auction', rounds: ads(9600), budget: 72_000, maxCost: 101 } as const;
const ARMS = { rounds: arms(4800, () => ({ a: 0.3, b: 0.7, c: 0.4 })), budget: 36_000, maxCost: 40 };

function expectPaced(day: Omit<Day, 'arrives'>, arrives: Arrives, leastReward: number): void {
  const { paid, hours, reward } = runDay({ ...day, arrives });
  expect(paid).toBeGreaterThan(0.95);
  expect(paid).toBeLessThan(1.01);
  expect(Math.max(...hours)).toBeLessThan(2);
  expect(reward).toBeGreaterThan(leastReward);
}

describe('an auction with no loss notices', () => {
  const { reward } = runDay({ ...AUCTION, arrives: prompt });

  it.each([
    ['just after their holds time out', lateBy(11), 0.97],
    ['over an hour late', lateBy(70), 0.92],
    ['after random delays', atRandom(30), 0.92],
    ['in hourly batches', inBatches, 0.92],
    ['after a stall', stalled, 0.98],
    ['promptly at first, and then late', slowFromNoon, 0.98],
  ])('keeps to its plan when wins come %s', (_, arrives, share) => expectPaced(AUCTION, arrives, share * reward));

  it('keeps to its plan when wins come after their ids are forgotten', () =>
    expectPaced({ ...AUCTION, rememberFor: '1h' }, lateBy(70), 0.92 * reward));

  it('keeps to its plan when rewards double while wins are late', () => {
    const rounds = AUCTION.rounds.map(([option], round) => [
      { ...option, reward: option.reward * (round < 4800 ? 0.5 : 1) },
    ]);
    const { hours } = runDay({ ...AUCTION, rounds, arrives: lateBy(120) });
    expect(hours[13]).toBeLessThan(1.5);
  });

  it('finds the market again within an hour once its bids stop winning', () => {
    const rounds = AUCTION.rounds.map((_, round) => [{ action: 'take', reward: 0.5, cost: round < 4800 ? 20 : 60 }]);
    const { hours, paid } = runDay({ ...AUCTION, rounds, arrives: prompt });
    expect(Math.min(...hours.slice(13, 22))).toBeGreaterThan(0.9);
    expect(paid).toBeGreaterThan(0.98);
  });
});

describe.each([
  ['a bandit', { ...ARMS, feedback: 'bandit' }],
  ['a bandit whose rewards come first', { ...ARMS, feedback: 'bandit', promptRewards: true }],
  ['full feedback', { ...ARMS, feedback: 'full' }],
] as const)('%s, with holds that are released,', (_, day) => {
  const { reward } = runDay({ ...day, arrives: prompt });

  it.each([
    ['after their holds time out', lateBy(40)],
    ['after random delays', atRandom(20)],
    ['after a stall', stalled],
  ])('keeps to its plan when costs come %s', (_, arrives) => expectPaced(day, arrives, 0.94 * reward));

  it('keeps within its budget when costs come after their ids are forgotten', () => {
    const { paid, hours } = runDay({ ...day, rememberFor: '1h', arrives: lateBy(70) });
    expect(paid).toBeGreaterThan(0.85);
    expect(paid).toBeLessThan(1.01);
    expect(Math.max(...hours.slice(0, 18))).toBeLessThan(1.5);
  });
});

it.each([
  ['a bandit', 'hours late', { ...ARMS, feedback: 'bandit' }, lateBy(240)],
  ['a bandit', 'after long random delays', { ...ARMS, feedback: 'bandit' }, atRandom(180)],
  ['a bandit', 'hours late from noon', { ...ARMS, feedback: 'bandit' }, hoursLateFromNoon],
  ['an auction', 'hours late', AUCTION, lateBy(240)],
  ['an auction', 'hours late from noon', AUCTION, hoursLateFromNoon],
] as const)('%s that soon forgets its ids keeps within its budget when costs come %s', (_, __, day, arrives) => {
  const { paid } = runDay({ ...day, rememberFor: '15m', arrives });
  expect(paid).toBeGreaterThan(0.75);
  expect(paid).toBeLessThan(1.01);
});

describe.each([
  ['that buy a few dozen things', Array(30).fill({ max: 1000, winRate: 1 }), 0.8],
  [
    'of which one wins far more often',
    [{ max: 2500, winRate: 1 }, ...Array(4).fill({ max: 700, winRate: 0.15 })],
    0.55,
  ],
])('paced keys %s', (_, keys, leastPaid) => {
  it.each([
    ['over an hour late', lateBy(70), {}],
    ['in hourly batches', inBatches, {}],
    ['late, at first price', lateBy(70), { auction: 'first-price' }],
  ])('keep within their limits when wins come %s', (_, arrives, more) => {
    const shares = runKeys({ keys, rounds: 4000, arrives, ...more });
    expect(Math.max(...shares)).toBeLessThan(1.02);
    expect(shares.reduce((sum, share) => sum + share) / keys.length).toBeGreaterThan(leastPaid);
  });
});

it('learns that silence is free where most grants cost nothing', () => {
  const random = randomFrom(1, 'clicks');
  const rounds = ARMS.rounds.map((options) => options.map((o) => ({ ...o, cost: random.chance(0.4) ? o.cost : 0 })));
  const { hours } = runDay({
    ...ARMS,
    feedback: 'bandit',
    rounds,
    budget: 20_000,
    promptRewards: true,
    arrives: prompt,
  });
  expect(hours.slice(0, 12).reduce((sum, hour) => sum + hour) / 12).toBeGreaterThan(0.9);
});

describe.each([
  ['an auction', AUCTION],
  ['a bandit', { ...ARMS, feedback: 'bandit', promptRewards: true }],
] as const)('%s', (_, day) => {
  it('pays less than its plan if no cost is ever reported', () => {
    expect(Math.max(...runDay({ ...day, arrives: () => Infinity }).hours)).toBeLessThan(1);
  });

  it('neither speeds up nor passes its budget if reports stop for good', () => {
    const { paid, hours } = runDay({ ...day, arrives: (time) => (time < NOON ? time : Infinity) });
    expect(paid).toBeLessThan(1.01);
    expect(Math.max(...hours.slice(12))).toBeLessThan(1.4);
  });
});
