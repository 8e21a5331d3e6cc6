/** One campaign for each kind of feedback. Each renews often, keeps meeting new keys, and forgets within a minute. */

/** The campaign on the event clock lives this much faster, so that its day lasts about 15 seconds. */
const SPEED = 6000;
const START = Date.UTC(2001, 0, 1);

const usd = (amount) => ({ usd: amount.toFixed(6) });
const scored = (action, random) => ({ action, reward: random.next(), cost: usd(0.01 * random.next()) });
const budget = (amount) => ({ usd: { budget: amount, maxCost: 0.01 } });

const ITEMS = Array.from({ length: 12 }, (_, index) => `item-${index}`);
const CAPS = {
  user: { by: 'user', max: 2, per: '10s' },
  visit: { resource: 'usd', by: ['team', 'visit'], max: 0.06 },
  team: { resource: 'usd', by: 'team', max: 0.3, per: '30s', pace: true },
};
/** The ledger keeps the costs of `rememberCount` forgotten requests. The default would take days to fill. */
const MEMORY = { outcomeTimeout: '15s', rememberFor: '30s', rememberCount: 2000 };
const SHARED = { ...MEMORY, maxReward: 1, alertAt: ['80%'], caps: CAPS };

/** `request` and `outcome` give the fields of those commands, and `time` the event time of a moment of the run. */
export const CAMPAIGNS = [
  {
    settings: {
      ...SHARED,
      id: 'bandit',
      feedback: 'bandit',
      resources: budget(1),
      horizon: { every: 500 },
      rollover: '25%',
      plan: 'learned',
      actions: ['large', 'small'],
      fallback: 'small',
      learnFrom: ['task', 'chars', 'user'],
    },
    outcome: (random) => ({ cost: usd(0.01 * random.next()), reward: random.chance(0.8) ? random.next() : null }),
  },
  {
    settings: {
      ...SHARED,
      id: 'auction',
      feedback: 'auction',
      auction: 'first-price',
      resources: budget(0.3),
      clock: 'event',
      horizon: { start: '2001-01-01', every: 'day', timeZone: 'Europe/Berlin', expectedRounds: 300 },
      plan: 'learned',
      outcomeTimeout: '1d',
      rememberFor: '2d',
      caps: { ...CAPS, user: { ...CAPS.user, per: 'hour' }, team: { ...CAPS.team, per: 'day' } },
    },
    time: (elapsedMs) => START + Math.round(SPEED * elapsedMs),
    request: (random) => ({ reward: random.next() }),
    outcome: (random, { bid }) => (random.chance(0.5) ? { cost: { usd: bid } } : { won: false }),
  },
  {
    // Its periods are large enough to be solved on the audit's solver thread.
    settings: {
      ...SHARED,
      id: 'upfront',
      feedback: 'upfront',
      resources: budget(2),
      horizon: { every: 2000 },
      actions: ITEMS,
    },
    request: (random) => ({ options: ITEMS.map((item) => scored(item, random)) }),
  },
  {
    settings: {
      ...SHARED,
      id: 'estimated',
      feedback: 'estimated',
      resources: budget(0.15),
      horizon: { every: 50 },
      rollover: 'all',
      rememberCount: 400,
      onTimeout: 'release',
    },
    request: (random) => ({ options: [scored('large', random), scored('small', random)] }),
    outcome: (random) => ({ cost: usd(0.01 * random.next()), reward: random.next() }),
  },
  {
    settings: {
      ...SHARED,
      id: 'full',
      feedback: 'full',
      resources: budget(0.5),
      horizon: { every: 200 },
      actions: ['large', 'small'],
    },
    outcome: (random) => ({ options: [scored('large', random), scored('small', random)] }),
  },
];

/** Holders decide for this one. They sync by themselves only on the wall clock. */
export const LEASED = {
  id: 'leased',
  feedback: 'auction',
  auction: 'first-price',
  maxReward: 1,
  resources: budget(1000),
  horizon: { start: new Date().toISOString().slice(0, 10), every: 'day', expectedRounds: 1_728_000 },
  ...MEMORY,
};

/** No user, visit or team comes back after a few seconds. */
export const contextOf = (turn, random) => ({
  user: `user-${Math.floor(turn / 10) + random.below(10)}`,
  visit: `visit-${Math.floor(turn / 50)}`,
  team: `team-${Math.floor(turn / 500) + random.below(3)}`,
  task: random.pick(['code', 'chat', 'search']),
  chars: random.below(100_000),
});
