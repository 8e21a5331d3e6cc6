/** Campaigns that use what rules 2 added, each for as many requests as it is given. */
import type { Life } from '../../rules-1/inputs/campaign.ts';
import { amount } from '../../rules-1/inputs/market.ts';
import { DAY, DAY_MS, revise, type Sketch } from '../../rules-1/inputs/sketch.ts';

const PERIODS = 5;
const ACTIONS = { a0: { maxCost: { usd: 2 } }, a1: {}, a2: {} };

export function featuresOf(requests: number): Record<string, Sketch> {
  const perPeriod = Math.floor(requests / PERIODS);
  const usd = (each: number): string => amount(each * perPeriod);
  /** The time that so many requests take. */
  const gaps = (count: number): string => `${Math.round((count * DAY_MS) / perPeriod / 1000)}s`;

  const daily = { start: DAY.start, timeZone: DAY.timeZone, every: 'day', expectedRounds: perPeriod };
  const fixed = { ...DAY, end: '2024-03-14 13:00', expectedRounds: requests };
  const team = { resource: 'usd', by: 'team', max: usd(0.12), overrides: { search: usd(0.2) }, pace: true };
  const user = { by: ['team', 'user'], max: 2, per: 'hour' };
  /** One that does not suit a campaign is rejected, which is pinned too. */
  const changes: Life['changes'] = [
    [0.25, revise({ resources: { usd: { budget: usd(0.5) } }, thisPeriodOnly: true })],
    [0.3, { type: 'adjust', cost: { usd: usd(0.03) } }],
    [0.35, revise({ caps: { team: { overrides: { mail: usd(0.05), search: null } } } })],
    [0.42, { type: 'pause' }],
    [0.45, { type: 'resume' }],
    [0.5, revise({ caps: { late: { resource: 'usd', max: usd(0.1), per: '6h' } }, labels: { owner: 'ads' } })],
    [0.55, revise({ resources: { usd: { maxCost: 6 } }, alertAt: ['90%'] })],
    [0.6, revise({ outcomeTimeout: gaps(15), onMissingReward: 'ignore' })],
    [0.75, revise({ actions: { a1: { retired: true } }, caps: { late: null } })],
    [0.8, revise({ maxAhead: '5%', rememberFor: gaps(60) })],
  ];

  /** Its traffic has a busy third of each day, and bursts. Outcomes come late, after their ids are forgotten, or never. */
  function eventful(feedback: string, settings: Record<string, unknown>, more: Partial<Sketch> = {}): Sketch {
    const renews = 'every' in (settings.horizon as object);
    const hourOf = (progress: number): number => (progress * PERIODS) % 1;
    return {
      feedback,
      requests,
      gapMs: (progress, random) =>
        (DAY_MS / perPeriod) * (random.chance(0.1) ? 0 : random.next() * (hourOf(progress) < 0.5 ? 1.4 : 3)),
      worth: (progress) => (hourOf(progress) < 0.3 ? 1.6 : 1),
      dearness: (progress) => (progress > 0.7 ? 0.7 : 1),
      narrowed: (progress) => (progress < 0.4 ? 0.1 : 0),
      delay: (_, random) => random.below(random.chance(0.08) ? 150 : 6),
      missing: () => 0.04,
      mistakes: 0.03,
      changes,
      ...more,
      budgets: (more.budgets ?? [0.35]).map((each) => each / (renews ? PERIODS : 1)),
      settings: { outcomeTimeout: gaps(20), rememberFor: gaps(80), alertAt: ['50%'], ...settings },
    };
  }

  const learning = { actions: ACTIONS, learnFrom: ['team', 'size', 'user', 'noise'] };
  const ceiling = { budget: usd(0.6), maxCost: 5, decimals: 4, pace: false };
  const everyRounds = { every: perPeriod };
  const slowWins: Partial<Sketch> = { delay: (_, random, { won }) => (won === false ? 9999 : random.below(70)) };
  return {
    'upfront-learned-plan': eventful('upfront', { horizon: daily, plan: 'learned', rollover: '25%', caps: { team } }),
    'upfront-line-items': eventful(
      'upfront',
      {
        horizon: everyRounds,
        rollover: 'all',
        resources: { usd: { budget: usd(0.35), maxCost: 5, decimals: 4 }, stock: ceiling },
        caps: { item: { resource: 'usd', by: 'action', max: usd(0.15), pace: true }, user, team },
      },
      { budgets: [1, 1] },
    ),
    'estimated-daily-cap': eventful(
      'bandit',
      {
        feedback: 'estimated',
        horizon: fixed,
        actions: ACTIONS,
        fallback: 'a0',
        caps: { day: { resource: 'usd', max: usd(0.6), per: 'day' } },
      },
      { budgets: [0.55] },
    ),
    'bandit-context': eventful(
      'bandit',
      { horizon: daily, ...learning, fallback: 'a0', rollover: 'all', caps: { team: { ...team, max: usd(0.3) } } },
      { budgets: [0.6] },
    ),
    'bandit-released-holds': eventful(
      'bandit',
      {
        horizon: everyRounds,
        plan: 'learned',
        onTimeout: 'release',
        caps: { team, once: { by: 'user', max: 12, per: 'ever', actions: ['a2'] } },
      },
      { budgets: [0.4, 0.5], delay: (_, random) => random.below(random.chance(0.3) ? 200 : 30) },
    ),
    'full-context': eventful('full', { horizon: fixed, ...learning, caps: { user } }, { budgets: [0.4, 0.5] }),
    'second-price-slow-wins': eventful('auction', { horizon: daily, plan: 'learned', caps: { team, user } }, slowWins),
    'first-price': eventful('auction', { auction: 'first-price', horizon: { rounds: requests } }),
    'first-price-slow-wins': eventful(
      'auction',
      { auction: 'first-price', horizon: daily, rollover: '50%', caps: { team } },
      slowWins,
    ),
    'paper-periods': eventful('bandit', { preset: 'paper', horizon: everyRounds, rollover: 'all', caps: { team } }),
  };
}
