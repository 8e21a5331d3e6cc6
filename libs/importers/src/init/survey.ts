/** One pass over a log, for the figures that a campaign file needs. */
import { type CampaignDocument, LIMITS, resolveSettings } from '@paceline/campaign';
import type { StatedOption } from '@paceline/schemas';
import type { Round } from '../options/round-builder.ts';
import { type RowOptions, startRounds } from '../options/rounds.ts';
import type { Trace } from '../options/traces.ts';
import type { Table } from '../tables/table.ts';
import type { GuessedColumns } from './guess-columns.ts';

/** With more actions than this, the campaign file lists none. */
export const MAX_LISTED = 50;

export interface Costs {
  largest: number;
  decimals: number;
  /** Of the option with the best reward in each round. */
  ofBest: number;
  /** Of a round's most expensive option. */
  ofCostliest: number;
}

function placesOf(amount: string): number {
  if (!amount.includes('.') && !amount.includes('e')) return 0;
  const [digits = '', exponent = 0] = amount.split('e');
  return (digits.split('.')[1] ?? '').replace(/0+$/, '').length - Number(exponent);
}

export class Survey {
  rounds = 0;
  maxReward = 0;
  /** Rounds with several options, and signs of what an earlier policy left: see `kind`. */
  private readonly signs = { choices: 0, unpriced: 0, unscored: 0, probabilities: 0, marks: 0 };
  /** What the earlier policy spent, by resource, if each row is something that it did. */
  readonly paid: number[];
  readonly costs: Costs[];
  /** Each action's rounds, its total of the first cost and its largest costs, until there are too many to list. */
  readonly actions = new Map<string, { rounds: number; cost: number; largest: number[] }>();
  /** `steps` counts the rounds that moved the clock on, and `late` those that came after a later one. */
  readonly times = { count: 0, first: Infinity, last: -Infinity, steps: 0, late: 0, offsetMs: null as number | null };

  constructor(private readonly resources: string[]) {
    this.costs = resources.map(() => ({ largest: 0, decimals: 0, ofBest: 0, ofCostliest: 0 }));
    this.paid = resources.map(() => 0);
  }

  /** `offers` are single options of several actions: perhaps the choices of a policy, with nothing to prove it. */
  get kind(): 'bids' | 'choices' | 'offers' | 'whole' {
    const { choices, unpriced, unscored, probabilities, marks } = this.signs;
    if (unpriced > 0) return 'bids';
    if (choices > 0 || marks > 0) return 'whole';
    if (unscored > 0 || (probabilities > 0 && this.actions.size > 1)) return 'choices';
    return this.actions.size > 1 ? 'offers' : 'whole';
  }

  add({ time, options, trace }: Round): void {
    this.rounds++;
    if (time !== null) this.addTime(time);
    if (options.length === 0) return void this.signs.unscored++;
    const best = options.reduce((a, b) => (b.reward > a.reward ? b : a));
    this.maxReward = Math.max(this.maxReward, best.reward || 0);
    this.addSigns(options, trace!);
    for (const option of options) this.addAction(option);
    for (let at = 0; at < this.costs.length; at++) this.addCosts(options, best, at);
  }

  private addSigns(options: StatedOption[], { won, probability, chosen }: Trace): void {
    const { signs, resources } = this;
    const { reward, cost } = options[0]!;
    if (options.length > 1) signs.choices++;
    if (won === false && Number(cost[resources[0]!]) === 0) signs.unpriced++;
    if (Number.isNaN(reward)) signs.unscored++;
    if (probability > 0) signs.probabilities++;
    if (chosen !== null) signs.marks++;
    if (won !== false) resources.forEach((name, at) => (this.paid[at]! += Number(cost[name])));
  }

  private addAction({ action, cost }: StatedOption): void {
    const { actions, resources } = this;
    if (actions.size <= MAX_LISTED && !actions.has(action))
      actions.set(action, { rounds: 0, cost: 0, largest: resources.map(() => 0) });
    const use = actions.get(action);
    if (!use) return;
    use.rounds++;
    use.cost += Number(cost[resources[0]!]);
  }

  private addTime(time: number): void {
    const { times } = this;
    times.count++;
    if (time > times.last) times.steps++;
    if (time < times.last) times.late++;
    times.first = Math.min(times.first, time);
    times.last = Math.max(times.last, time);
  }

  private addCosts(options: StatedOption[], best: StatedOption, at: number): void {
    const costs = this.costs[at]!;
    let costliest = 0;
    for (const option of options) {
      const text = option.cost[this.resources[at]!]!;
      const cost = Number(text);
      const largest = this.actions.get(option.action)?.largest;
      if (largest) largest[at] = Math.max(largest[at]!, cost);
      if (option === best) costs.ofBest += cost;
      if (cost > 0) costs.decimals = Math.max(costs.decimals, placesOf(text));
      costliest = Math.max(costliest, cost);
    }
    costs.ofCostliest += costliest;
    costs.largest = Math.max(costs.largest, costliest);
  }
}

/** Reads the log as an evaluation would, under a campaign with the widest limits. */
export async function survey(
  table: Table,
  { resources, headers }: GuessedColumns,
  format: CampaignDocument['format'],
  options: RowOptions,
): Promise<Survey> {
  const document: CampaignDocument = {
    id: 'survey',
    feedback: 'upfront',
    maxReward: LIMITS.reward,
    resources: Object.fromEntries(resources.map((name) => [name, { budget: 0, maxCost: LIMITS.units, decimals: 0 }])),
    horizon: { rounds: LIMITS.rounds },
    columns: headers,
    format,
  };
  const { builder, rounds } = startRounds(
    table,
    { document, settings: resolveSettings(document) },
    { ...options, traced: true },
  );
  const result = new Survey(resources);
  for await (const batch of rounds) for (const round of batch) result.add(round);
  result.times.offsetMs = builder.times.offsetMs;
  return result;
}
