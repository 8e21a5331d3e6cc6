/** What requests are worth and cost, and what a client says of them before and after a decision. */
import type { Amounts, Answer, Command, Option } from './commands.ts';
import type { Random } from './random.ts';

/** A value that changes with the share of the run that is done. */
export type Course<Value> = (progress: number) => Value;

export interface Market {
  feedback: string;
  resources: string[];
  actions: string[];
  /** How uneven rewards and costs are, from 0 to nearly 1. */
  spread: number;
  /** Factors on an action's usual reward and cost, which are about 1. */
  worth: (progress: number, action: number) => number;
  dearness: Course<number>;
  /** The share of requests that drop actions or lower limits. */
  narrowed: Course<number>;
  maxReward: number;
  maxCost: number;
}

type Fields = Partial<Command>;

/** Every resource has four decimals. */
export const amount = (value: number): string => (Math.round(value * 10_000) / 10_000).toFixed(4);

/** Later actions earn more, and cost more still. Each resource favours other actions. */
export function drawOptions(market: Market, random: Random, progress: number): Option[] {
  const { actions, resources, spread } = market;
  return actions.map((action, index) => {
    const size = (index + 1) / actions.length;
    const usual = (resource: number): number =>
      market.dearness(progress) * (resource === 0 ? 0.2 + size * size : 0.3 + ((index + resource) % 3) / 2);
    const cost = (resource: number): string =>
      amount(Math.min(market.maxCost, usual(resource) * random.factor(spread)));
    const reward = (0.4 + size) * market.worth(progress, index) * random.factor(spread);
    return {
      action,
      reward: Math.min(market.maxReward, reward),
      cost: Object.fromEntries(resources.map((name, resource) => [name, cost(resource)])),
    };
  });
}

export function requestFor(market: Market, random: Random, progress: number, options: Option[]): Fields {
  const narrowed = random.chance(market.narrowed(progress));
  const limit = (): Amounts => ({ [market.resources[0]]: amount(market.maxCost * random.next()) });
  if (market.feedback === 'auction') return { reward: options[0].reward, maxCost: narrowed ? limit() : undefined };
  if (market.feedback === 'upfront') {
    if (!narrowed) return { options };
    const mean = { reward: market.maxReward / 8, cost: { [market.resources[0]]: 0.75 } };
    return { options: options.filter(() => random.chance(0.7)).map((option) => ({ ...option, mean })) };
  }
  if (!narrowed) return {};
  if (random.chance(0.2)) return { maxCost: limit() };
  const kept = market.actions.filter(() => random.chance(0.7));
  return { actions: kept.map((action) => ({ action, maxCost: random.chance(0.2) ? limit() : {} })) };
}

/** The outcomes that tell what came of a decision, in one of the forms that its feedback takes. */
export function outcomesFor(market: Market, random: Random, options: Option[], { action, bid }: Answer): Fields[] {
  if (market.feedback === 'full') return [{ options }];
  if (action === 'void') return [];
  const { cost, reward } = options.find((option) => option.action === action) ?? options[0];
  if (market.feedback === 'upfront') return random.chance(0.02) ? [{ cost, reward }] : [];
  if (market.feedback === 'bandit') {
    const together = [{ cost, reward }];
    return random.pick([together, together, [{ action, cost }, { reward }], [{ reward }, { cost }], [{ options }]]);
  }
  if (random.chance(0.2)) return [{ options }];
  if (Number(bid) <= Number(cost[market.resources[0]])) return [{ won: false }];
  return [random.pick([{ cost }, { cost, won: true }, { cost, reward: reward / 2 }])];
}
