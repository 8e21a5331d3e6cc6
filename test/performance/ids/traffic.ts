/** Campaigns that remember many ids, and their callers. Commands are as HTTP takes them. */
import { command } from '@paceline/schemas';
import { randomFrom } from '../../support/random.ts';

export const CAMPAIGN = 'bench';
/** On the campaign's own clock, so that 2,000,000 requests fill the day for which ids are remembered. */
const [START, MS_A_REQUEST] = [Date.UTC(2026, 0, 1), 43.2];
const ROUNDS = 5_000_000;

const costOf = (random) => ({ usd: (0.001 + 0.003 * random.next()).toFixed(6) });

/** `budget` is for a round. `outcome` is that of a grant, or null for silence. */
export const KINDS = {
  upfront: {
    budget: 0.002,
    request: (random) => ({ options: [{ action: 'show', reward: random.next(), cost: costOf(random) }] }),
    outcome: () => null,
  },
  bandit: {
    budget: 0.004,
    settings: { actions: ['small', 'large'] },
    request: () => ({}),
    outcome: (random) => ({ cost: costOf(random), reward: random.next() }),
  },
  auction: {
    budget: 0.0004,
    settings: { auction: 'second-price' },
    request: (random) => ({ reward: random.next() }),
    outcome: (random, { bid }) => (random.chance(0.1) ? { won: true, cost: { usd: bid } } : null),
  },
};

export function commandOf({ type, options, ...fields }) {
  return command(type, CAMPAIGN, { ...fields, options: options?.map((option) => ({ ...option, mean: null })) });
}

export class Traffic {
  requests = 0;
  private readonly random = randomFrom(1, 'ids');

  constructor(
    private readonly feedback,
    private readonly more = {},
    private readonly contextOf = () => undefined,
  ) {}

  get time() {
    return START + Math.floor(MS_A_REQUEST * this.requests);
  }

  open() {
    const { feedback, more } = this;
    const { budget, settings } = KINDS[feedback];
    const resources = { usd: { budget: budget * ROUNDS, maxCost: 0.004 } };
    const all = {
      feedback,
      clock: 'event',
      maxReward: 1,
      resources,
      horizon: { rounds: ROUNDS },
      ...settings,
      ...more,
    };
    return { type: 'open', id: 'open', time: START, settings: JSON.stringify(all) };
  }

  request() {
    const { random, time } = this;
    const fields = KINDS[this.feedback].request(random);
    return { type: 'request', id: `r${this.requests++}`, time, context: this.contextOf(random), ...fields };
  }

  /** None or one. */
  outcomesOf(decision) {
    if (decision.code) throw new Error(`the benchmark's command ${decision.id} was rejected: ${decision.detail}`);
    const outcome = decision.action !== 'void' && KINDS[this.feedback].outcome(this.random, decision);
    return outcome ? [{ type: 'outcome', id: decision.id, time: this.time, ...outcome }] : [];
  }
}
