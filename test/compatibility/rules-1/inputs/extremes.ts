/** Campaigns in which bounds and guards bind that ordinary traffic never reaches. */
import { HOUR_MS } from './campaign.ts';
import type { Run } from './commands.ts';
import { DAY, DAY_MS, revise, runOf, type Sketch } from './sketch.ts';

const between = (progress: number, from: number, to: number): boolean => progress > from && progress < to;

const inBatches =
  (requests: number, size: number): Sketch['gapMs'] =>
  (progress, random) =>
    Math.round(progress * requests) % size === 0 ? (DAY_MS * size) / requests : random.below(40);

const shocks: Partial<Sketch> = {
  worth: (progress) => (between(progress, 0.3, 0.5) ? 20 : between(progress, 0.7, 0.85) ? 0.01 : 1),
  maxReward: 200,
};

const SKETCHES: Record<string, Sketch> = {
  'start-of-a-million-rounds': { feedback: 'upfront', requests: 5000, settings: { horizon: { rounds: 1e6 } } },
  'tiny-payments': { feedback: 'upfront', requests: 12_000, actions: 1, dearness: () => 0.01, budgets: [0.011] },
  'scarce-upfront': { feedback: 'upfront', requests: 2000, budgets: [0.01], spread: 0.95, maxReward: 50 },
  'scarce-auction': { feedback: 'auction', requests: 2000, budgets: [0.02], spread: 0.95, maxReward: 50 },
  'scarce-bandit': { feedback: 'bandit', requests: 1500, budgets: [0.02, 0.5] },
  'slack-budget': { feedback: 'upfront', requests: 1000, budgets: [2, 0.5] },
  'zero-budget': { feedback: 'bandit', requests: 200, budgets: [0.3, 0] },
  'no-times': { feedback: 'bandit', requests: 1000, tickMs: 0, missing: () => 0.05, mistakes: 0.05 },
  'long-lag': { feedback: 'upfront', requests: 3000, settings: { lag: 400 } },
  'shocks-upfront': { feedback: 'upfront', requests: 5000, ...shocks },
  'shocks-auction': { feedback: 'auction', requests: 5000, ...shocks },
  'shocks-bandit': { feedback: 'bandit', requests: 3000, ...shocks },
  'long-tails': { feedback: 'upfront', requests: 4000, spread: 0.999, maxReward: 5000, maxCost: 100 },
  'identical-requests': { feedback: 'upfront', requests: 2000, spread: 0 },
  'noiseless-actions': { feedback: 'full', requests: 2500, spread: 0, budgets: [0.4, 0.5, 0.6] },
  'worthless-at-first': { feedback: 'auction', requests: 1000, worth: (progress) => (progress < 0.2 ? 0 : 1) },
  'start-price-of-a-large-budget': {
    feedback: 'upfront',
    requests: 500,
    budgets: [20],
    resource: { startPrice: 0.7 },
    settings: { horizon: { rounds: 30_000 } },
  },
  'start-price-of-a-small-budget': { feedback: 'auction', requests: 1000, resource: { startPrice: 3 } },
  'start-price-of-zero-by-entropy': {
    feedback: 'upfront',
    requests: 500,
    resource: { startPrice: 0 },
    settings: { preset: 'paper', dual: 'entropy' },
  },
  'long-pause': {
    feedback: 'upfront',
    requests: 8000,
    actions: 1,
    budgets: [0.5],
    changes: [
      [0.1, { type: 'pause' }],
      [0.2, { type: 'resume' }],
      [0.5, { type: 'adjust', cost: { usd: '700' } }],
    ],
  },
  'hourly-times': { feedback: 'upfront', requests: 3000, onClock: true, tickMs: HOUR_MS },
  'times-by-the-minute': {
    feedback: 'upfront',
    requests: 3000,
    onClock: true,
    tickMs: 60_000,
    gapMs: (_, random) => random.below(2600),
    settings: { horizon: { ...DAY, expectedRounds: 60_000 } },
  },
  'small-crowds': { feedback: 'auction', requests: 1000, onClock: true, tickMs: HOUR_MS },
  batches: { feedback: 'upfront', requests: 3000, onClock: true, gapMs: inBatches(3000, 150) },
  'far-more-traffic-than-expected': {
    feedback: 'upfront',
    requests: 3000,
    onClock: true,
    gapMs: (_, random) => random.below(2000),
    settings: { horizon: { ...DAY, expectedRounds: 2000 } },
  },
  'crowding-holds': {
    feedback: 'auction',
    requests: 4000,
    maxCost: 20,
    delay: (_, random, { won }) => (won === false ? 300 : random.below(30)),
    settings: { outcomeTimeout: '3h', rememberFor: '6h' },
  },
  'crowding-holds-and-a-windfall': {
    feedback: 'auction',
    requests: 3000,
    maxCost: 20,
    maxReward: 1e6,
    worth: (progress) => (between(progress, 0.2, 0.203) ? 1e5 : 1),
    delay: (_, random) => 150 + random.below(100),
    settings: { outcomeTimeout: '3h', rememberFor: '6h' },
  },
  'slow-wins': {
    feedback: 'auction',
    requests: 3000,
    narrowed: () => 0.5,
    delay: (progress, random, { won }) => (won === false ? 9999 : random.below(progress < 0.5 ? 6 : 60)),
    settings: { outcomeTimeout: '2h', rememberFor: '6h' },
  },
  'wide-menus': { feedback: 'bandit', requests: 1000, actions: 12, narrowed: () => 0.6 },
  'menus-that-stop-narrowing': { feedback: 'full', requests: 2500, narrowed: (progress) => (progress < 0.1 ? 1 : 0) },
  'flood-of-timeouts': {
    feedback: 'bandit',
    requests: 2000,
    budgets: [5],
    missing: (progress) => (between(progress, 0.2, 0.6) ? 1 : 0),
    gapMs: (progress) => (progress === 0.6 ? 3 * HOUR_MS : 100),
  },
  'plan-with-almost-nothing-in-a-slot': {
    feedback: 'bandit',
    requests: 1000,
    budgets: [0.3, 0.4],
    settings: { plan: { weights: [1, 1e-20, 1, 0, 1] } },
    changes: [[0.7, revise({ plan: { weights: [1, 1, 1, 1, 1e-25] } })]],
  },
  'hedge-far-from-its-horizon': {
    feedback: 'full',
    requests: 600,
    budgets: [2],
    maxReward: 1,
    maxCost: 1,
    worth: (_, action) => (action === 0 ? 9 : 0),
    settings: { preset: 'paper', variant: 'standard', horizon: { ...DAY, expectedRounds: 1 } },
  },
  'rewards-across-every-scale': {
    feedback: 'full',
    requests: 400,
    maxReward: 1e30,
    worth: (progress) => (progress < 0.6 ? 1e-280 : 1e29),
  },
  'rewards-near-zero': { feedback: 'upfront', requests: 300, worth: () => 1e-305 },
  'long-run-of-worthless-bids': {
    feedback: 'auction',
    requests: 4000,
    budgets: [0.9],
    settings: { lag: 0 },
    worth: (progress) => (between(progress, 0.02, 0.9) ? 0 : 1),
  },
};

export const EXTREMES: Run[] = Object.entries(SKETCHES).map(([name, sketch]) => runOf(name, sketch));
