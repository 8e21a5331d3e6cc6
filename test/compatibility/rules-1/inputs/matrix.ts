/** An eventful campaign for every feedback, learner and horizon. The other settings are drawn from its name. */
import type { Run } from './commands.ts';
import { amount } from './market.ts';
import { Random } from './random.ts';
import { DAY, DAY_MS, revise, runOf } from './sketch.ts';

const LEARNERS: Record<string, Record<string, string>> = { adaptive: {}, asap: { preset: 'asap' } };
for (const dual of ['gradient', 'entropy']) {
  LEARNERS[`paper-${dual}`] = { preset: 'paper', dual };
  for (const variant of ['standard', 'skip-thin', 'meta']) {
    LEARNERS[`paper-${dual}-${variant}`] = { preset: 'paper', dual, variant };
  }
}

const HOURS = Array.from({ length: 24 }, (_, hour) => (hour === 4 ? 0 : 2 + (hour % 5)));
const WEEK = Array.from({ length: 168 }, (_, hour) => 1 + (hour % 7));
const ONE_THIN_SLOT = Array.from({ length: 50 }, (_, slot) => (slot === 9 ? 0.01 : 1 + (slot % 3)));
const PLANS = ['even', { weights: [1, 3, 2, 2] }, { weights: [3, 0, 2, 0.05, 4, 3] }, { weights: ONE_THIN_SLOT }];

function eventful(feedback: string, learner: string, onClock: boolean): Run {
  const name = `${feedback}-${learner}-${onClock ? 'clock' : 'rounds'}`;
  const random = new Random(`settings of ${name}`);
  const requests = learner === 'adaptive' ? 5000 : 1000;
  const budgets = feedback === 'auction' ? [0.3] : random.pick([[0.3], [0.4, 0.5], [0.5, 0.3, 0.6]]);
  const rounds = 0.9 * requests;
  const minutes = (count: number): string => `${(count * 1000) / requests}m`;
  const plans = onClock ? [...PLANS, { hours: HOURS }, { hours: WEEK }] : PLANS;
  const starts = onClock ? ['2024-03-09 12:20', '2024-03-10 01:30', '2024-03-10 03:30'] : [1, 100, 0.7 * requests];
  return runOf(name, {
    feedback,
    requests,
    budgets,
    resource: random.pick([{}, {}, { startPrice: 1.5 }, { startPrice: 0, tolerance: 0.01 }]),
    settings: {
      ...LEARNERS[learner],
      horizon: onClock ? { ...DAY, start: starts[0], end: '2024-03-10 11:00', expectedRounds: rounds } : { rounds },
      plan: random.pick(plans),
      clock: random.pick(['event', 'broker', undefined]),
      seed: random.pick([undefined, 0, 77]),
      lag: random.pick([undefined, undefined, 0, 3, 40]),
      maxAhead: random.pick([undefined, undefined, '3%', 0.1]),
      outcomeTimeout: random.pick([undefined, minutes(30), minutes(90)]),
      onTimeout: random.pick([undefined, 'charge', 'release']),
      rememberFor: random.pick([undefined, minutes(200), '1d']),
      rememberCount: random.pick([undefined, 25, 300]),
      onMissingReward: random.pick([undefined, 'zero', 'ignore']),
      rules: random.pick([undefined, 1]),
    },
    gapMs: (progress, random) => {
      const pace = progress > 0.3 && progress < 0.4 ? 0.3 : 1;
      return (DAY_MS / requests) * (random.chance(0.002) ? 40 : 2 * pace * random.next());
    },
    worth: (progress, action) => (progress > 0.55 && action === 0 ? 3 : 1),
    dearness: (progress) => (progress > 0.7 ? 0.6 : 1),
    narrowed: (progress) => (progress < 0.6 ? 0.15 : 0),
    delay: (_, random) => random.below(random.chance(0.04) ? 150 : 5),
    missing: () => 0.03,
    mistakes: 0.06,
    changes: [
      [0.15, revise({ resources: { usd: { budget: amount(1.2 * budgets[0] * requests) } } })],
      [0.22, { type: 'pause', note: 'an incident' }],
      [0.25, { type: 'resume' }],
      [0.33, revise({ plan: random.pick([...plans, { weights: [1, 4, 2], starts }]) })],
      [0.4, { type: 'adjust', cost: { usd: amount(0.02 * requests) } }],
      [0.45, revise({ actions: { a2: null, extra: { maxCost: { usd: 2 } }, 10: {} } })],
      [0.5, revise({ maxAhead: random.pick([null, 'none', '1%', 0.05]) })],
      [0.6, revise({ horizon: onClock ? { end: '2024-03-10 12:00' } : { rounds: 0.97 * requests } })],
      [0.65, { type: 'adjust', cost: { usd: amount(-0.01 * requests) } }],
      [0.8, revise({ resources: { usd: { budget: amount(0.5 * budgets[0] * requests) } } })],
      [0.83, revise({ resources: { usd: { budget: amount(1.3 * budgets[0] * requests) } } })],
    ],
  });
}

export const MATRIX: Run[] = Object.keys(LEARNERS).flatMap((learner) =>
  ['upfront', 'auction', 'bandit', 'full'].flatMap((feedback) =>
    [true, false].map((onClock) => eventful(feedback, learner, onClock)),
  ),
);
