/** Workloads that stay within every limit, yet each presses on one part of the ring. */
import { type Command, command } from '@paceline/schemas';
import { type Random, randomFrom } from '../../support/random.ts';

const HEAVY = 'heavy';

type Fields = Partial<Command>;

interface Workload {
  campaign: object;
  turns: number;
  /** What a turn sends, by type of command. */
  turn(index: number, random: Random): { request?: Fields; outcome?: Fields; revise?: Fields };
}

const numbered = <Item>(count: number, make: (index: number) => Item): Item[] =>
  Array.from({ length: count }, (_, index) => make(index));
const each = <Value>(resources: number, value: Value): Record<string, Value> =>
  Object.fromEntries(numbered(resources, (index) => [index.toString(36), value]));
const option = (action: string, reward: number, cost: number, resources = 1) => ({
  action,
  reward,
  cost: each(resources, `${cost}`),
  mean: null,
});
const budgetOf = (budget: number): Fields => ({ settings: JSON.stringify({ resources: { 0: { budget } } }) });

const YEAR = new Date().getUTCFullYear() + 1;

const WORKLOADS: Record<string, Workload> = {
  // Each revision spreads five budgets over 8,760 slots.
  '100 top-ups': {
    campaign: {
      resources: each(5, { budget: 1000, maxCost: 1 }),
      horizon: { start: `${YEAR}-01-01`, end: `${YEAR + 1}-01-01`, timeZone: 'America/New_York', expectedRounds: 1e6 },
      plan: { hours: numbered(24, (hour) => 1 + (hour % 7)) },
    },
    turns: 100,
    turn: (index) => ({ revise: budgetOf(1001 + index) }),
  },
  // Each revision cuts a slot, so the plan keeps growing.
  '3,000 revisions': {
    campaign: { resources: each(1, { budget: 100, maxCost: 1 }), horizon: { rounds: 1e5 } },
    turns: 3000,
    turn: (index) => ({ request: { options: [option('a', 0.5, 0.001)] }, revise: budgetOf(101 + index) }),
  },
  // Nearly every round stays open in the dual, and has 1,000 candidates.
  '6,000 rare rewards': {
    campaign: {
      feedback: 'bandit',
      actions: numbered(1000, (index) => `creative-${index}`),
      resources: each(1, { budget: 1e5, maxCost: 0.01 }),
      horizon: { rounds: 1e6 },
    },
    turns: 6000,
    turn: (_, random) => ({ request: {}, outcome: { cost: each(1, '0.002'), reward: random.chance(0.02) ? 1 : null } }),
  },
  // Every option is on the hull, for each of 32 resources.
  'requests of 800 options': {
    campaign: { resources: each(32, { budget: 1e9, maxCost: 1000, decimals: 0 }), horizon: { rounds: 1e5 } },
    turns: 5,
    turn: () => ({ request: { options: numbered(800, (k) => option(`${k}`, Math.sqrt((k + 1) / 800), k + 1, 32)) } }),
  },
  // Even the least bid would spend five times the budget.
  '20,000 least bids': {
    campaign: {
      feedback: 'auction',
      resources: each(1, { budget: 20, maxCost: 1, decimals: 2 }),
      horizon: { rounds: 20_000 },
    },
    turns: 20_000,
    turn: (_, random) => ({
      request: { reward: 0.01 + 0.99 * random.next() },
      outcome: random.chance(0.5) ? { cost: each(1, '0.01') } : { won: false },
    }),
  },
  // The learners take their scale from rewards whose square underflows.
  '1,000 tiny rewards': {
    campaign: {
      feedback: 'full',
      actions: ['a', 'b'],
      resources: each(1, { budget: 200, maxCost: 1 }),
      horizon: { rounds: 1000 },
    },
    turns: 1000,
    turn(index) {
      const [a, b] = index < 5 ? [Number.MIN_VALUE, 0] : [0.5, 0.3];
      return { request: {}, outcome: { options: [option('a', a, 1), option('b', b, 0.5)] } };
    },
  },
};

export function* heavyLogs(): Iterable<[string, Command[]]> {
  for (const [name, { campaign, turns, turn }] of Object.entries(WORKLOADS)) {
    const random = randomFrom(1, name);
    const settings = JSON.stringify({ feedback: 'upfront', maxReward: 1, ...campaign });
    const played = numbered(turns, (index) =>
      Object.entries(turn(index, random)).map(([type, fields]) =>
        command(type, HEAVY, { id: `${type === 'revise' ? 'v' : 'r'}${index}`, ...fields }),
      ),
    );
    yield [name, [command('open', HEAVY, { id: 'open', settings }), ...played.flat()]];
  }
}
