/** Campaigns that can be leased. They are on the event clock, so no story waits. */
import { randomUUID } from 'node:crypto';

export const START = Date.UTC(2026, 5, 1);
export const second = (seconds) => ({ time: START + 1000 * seconds });

/** First come, first served. The id is new, so suites can share a deployment. */
export const leasable = (more = {}) => ({
  id: `leased-${randomUUID()}`,
  feedback: 'upfront',
  preset: 'asap',
  clock: 'event',
  maxReward: 1,
  resources: { usd: { budget: 1000, maxCost: '0.1' } },
  horizon: { start: '2026-06-01', end: '2026-06-02', expectedRounds: 100_000 },
  ...more,
});

export const offer = (id, usd = '0.1', more = {}) => ({
  id,
  options: [{ action: 'show', reward: 0.5, cost: { usd } }],
  ...more,
});
