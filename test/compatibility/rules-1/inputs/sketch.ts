/** Fills in a short description of a campaign to make a run. */
import { HOUR_MS, type Life, live } from './campaign.ts';
import type { Command, Run } from './commands.ts';
import { amount, type Market } from './market.ts';

/** The 24 hours from `START_MS`, in which the clocks go forward. */
export const DAY = { start: '2024-03-09 12:00', end: '2024-03-10 13:00', timeZone: 'America/New_York' };
export const DAY_MS = 24 * HOUR_MS;

export interface Sketch extends Partial<Omit<Life, 'market'>>, Partial<Omit<Market, 'resources' | 'actions'>> {
  feedback: string;
  requests: number;
  onClock?: boolean;
  /** Each resource's budget for one request. Taking the best action every time costs about 1.2. */
  budgets?: number[];
  /** Further keys of every resource. */
  resource?: Record<string, unknown>;
  actions?: number;
}

export const revise = (changes: unknown): Partial<Command> => ({ type: 'revise', settings: JSON.stringify(changes) });

export function runOf(name: string, sketch: Sketch): Run {
  const { feedback, requests, budgets = [0.3], maxCost = 5, maxReward = 8 } = sketch;
  const resources = ['usd', 'stock', 'calls'].slice(0, budgets.length);
  const actions = Array.from({ length: feedback === 'auction' ? 1 : (sketch.actions ?? 3) }, (_, index) => `a${index}`);
  const market: Market = {
    spread: 0.7,
    worth: () => 1,
    dearness: () => 1,
    narrowed: () => 0,
    ...sketch,
    resources,
    actions,
    maxCost,
    maxReward,
  };
  const resource = (index: number) => ({ budget: amount(budgets[index] * requests), maxCost, decimals: 4 });
  const life: Life = {
    gapMs: (_, random) => ((2 * DAY_MS) / requests) * random.next(),
    tickMs: 1,
    delay: (_, random) => random.below(4),
    missing: () => 0,
    mistakes: 0,
    changes: [],
    ...sketch,
    name,
    market,
    settings: {
      feedback,
      maxReward,
      resources: Object.fromEntries(resources.map((name, index) => [name, { ...resource(index), ...sketch.resource }])),
      actions: feedback === 'auction' ? undefined : actions,
      horizon: sketch.onClock ? { ...DAY, expectedRounds: requests } : { rounds: requests },
      clock: 'event',
      ...sketch.settings,
    },
  };
  return { name, script: () => live(life) };
}
