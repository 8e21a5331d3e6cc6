/** Campaign files at the edges of what is legal. */
import { formatUnits, LIMITS } from '@paceline/campaign';
import type { Random } from '../../support/random.ts';

export interface Resource {
  name: string;
  decimals: number;
  /** In units. */
  maxCost: number;
}

/** A campaign's file, and what its commands have to keep within. */
export interface Extreme {
  document: Record<string, unknown>;
  feedback: string;
  maxReward: number;
  resources: Resource[];
  actions: string[];
  /** The context names that its caps are keyed by. */
  keyNames: string[];
  learnFrom: string[];
}

export const YEAR = { start: Date.UTC(2027, 0, 1), end: Date.UTC(2028, 0, 1) };

export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** As long as a name may be, in characters of three bytes. */
export const longName = (ending: string | number): string => `${ending}`.padStart(LIMITS.nameLength, '€');

export const budgetOf = (random: Random, { maxCost, decimals }: Resource): string =>
  formatUnits(random.pick([0, 1, maxCost, Math.min(LIMITS.units, 10 * maxCost), LIMITS.units, LIMITS.units]), decimals);

function planOf(random: Random, mostSlots: number): unknown {
  if (random.chance(0.5)) return 'even';
  const slots = Math.min(mostSlots, random.pick([2, 7, LIMITS.slots]));
  const weights = random.pick([[0, 1], [Number.MIN_VALUE], [0, Number.MIN_VALUE, 1, LIMITS.reward], [LIMITS.reward]]);
  const sure = random.below(slots);
  return { weights: range(slots).map((slot) => (slot === sure ? weights.at(-1) : random.pick(weights))) };
}

function learnersOf(random: Random): Record<string, unknown> {
  const preset = random.pick(['adaptive', 'adaptive', 'paper', 'paper', 'asap']);
  if (preset !== 'paper') return { preset };
  const variant = random.pick([undefined, 'standard', 'skip-thin', 'meta']);
  return { preset, variant, dual: random.pick(['gradient', 'entropy']) };
}

/** Periods and caps, for a campaign whose plan leaves room for them in an event. */
function limitsOf(random: Random, resource: Resource, keyNames: string[], byClock: boolean): Record<string, unknown> {
  const capOf = () => {
    const money = random.chance(0.7);
    return {
      resource: money ? resource.name : undefined,
      max: money ? budgetOf(random, resource) : random.pick([0, 1, 10, 1e14, 1e14]),
      by: random.pick([undefined, 'action', keyNames]),
      per: random.pick([undefined, '1ms', '366d', 'month']),
      pace: random.chance(0.7),
    };
  };
  return {
    horizon: byClock
      ? { start: '2027-01-01', every: random.pick(['day', 'month']), expectedRounds: random.pick([1, LIMITS.rounds]) }
      : { every: random.pick([1, 7, LIMITS.rounds]) },
    plan: random.pick(['even', 'learned']),
    rollover: random.pick(['none', 'all', '9999%']),
    caps: Object.fromEntries(range(random.pick([0, 1, 1, 2, LIMITS.caps])).map((index) => [longName(index), capOf()])),
  };
}

/** What a campaign learns from, and falls back on. The largest have no room for more in an event. */
function learningOf(random: Random, feedback: string, actions: string[], isLarge: boolean) {
  if (feedback === 'auction') return { auction: random.pick(['first-price', 'second-price']) };
  const learns = (feedback === 'bandit' || feedback === 'full') && !isLarge && random.chance(0.5);
  return {
    fallback: random.pick([undefined, actions[0]]),
    learnFrom: learns ? range(random.pick([1, 8])).map((index) => `x${index}`) : undefined,
  };
}

export function extremeCampaign(random: Random): Extreme {
  const kind = random.pick(['upfront', 'full', 'bandit', 'auction']);
  const isAuction = kind === 'auction';
  const resourceCount = isAuction ? 1 : random.pick([1, 1, 2, LIMITS.resources]);
  const actionCount = isAuction ? 1 : random.pick([1, 2, 2, 5, 5, 40, LIMITS.options]);
  const isLarge = actionCount * resourceCount >= LIMITS.options;
  const feedback = kind === 'upfront' && !isLarge && random.chance(0.5) ? 'estimated' : kind;
  // The most actions, each with the longest name, would not fit in a command.
  const nameOf = (prefix: string, isLong: boolean) => (index: number) =>
    isLong ? longName(index) : `${prefix}${index}`;
  const actions = range(actionCount).map(nameOf('a', actionCount < LIMITS.options && random.chance(0.3)));
  const resources = range(resourceCount)
    .map(nameOf('r', random.chance(0.2)))
    .map((name) => ({
      name,
      decimals: random.pick([0, 2, 15]),
      maxCost: random.pick([1, 1000, 2 ** 40, LIMITS.units]),
    }));
  const rounds = random.pick([1, 20, 60, LIMITS.slots, LIMITS.rounds]);
  const byClock = random.chance(0.3);
  const maxReward = random.pick([1 / LIMITS.reward, 1, LIMITS.reward]);
  const keysOf = (resource: Resource): Record<string, unknown> => ({
    budget: budgetOf(random, resource),
    maxCost: formatUnits(resource.maxCost, resource.decimals),
    decimals: resource.decimals,
    startPrice: random.chance(0.2) ? random.pick([0, Number.MIN_VALUE, LIMITS.reward]) : undefined,
    tolerance: random.chance(0.2) ? random.pick([0, Number.MIN_VALUE, LIMITS.units]) : undefined,
  });
  const document = {
    feedback,
    maxReward,
    actions,
    resources: Object.fromEntries(resources.map((resource) => [resource.name, keysOf(resource)])),
    horizon: byClock ? { start: '2027-01-01 00:00', end: '2028-01-01 00:00', expectedRounds: rounds } : { rounds },
    plan: planOf(random, Math.min(byClock ? Infinity : rounds, Math.floor(LIMITS.planEntries / resourceCount))),
    ...learnersOf(random),
    ...learningOf(random, feedback, actions, isLarge),
    clock: 'event',
    seed: random.pick([0, LIMITS.units]),
    lag: random.pick([0, 1, LIMITS.lag]),
    maxAhead: random.pick([undefined, undefined, undefined, '0%', '100%']),
    onTimeout: random.pick(['charge', 'release']),
    onMissingReward: random.pick(['zero', 'ignore']),
    rememberCount: random.pick([1, LIMITS.rememberCount, LIMITS.rememberCount]),
  };
  const keyNames = random.chance(0.35) && !isLarge ? range(LIMITS.keyNames).map(longName) : [];
  if (keyNames.length > 0) Object.assign(document, limitsOf(random, resources[0], keyNames, byClock));
  return { document, feedback, maxReward, resources, actions, keyNames, learnFrom: document.learnFrom ?? [] };
}
