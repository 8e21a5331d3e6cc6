/** What a log allows at best, from the options in the ledger's postings. */
import { type Plan, planOf, positionOf, slotAt, traitsOf } from '@paceline/campaign';
import { type BenchmarkName, headlineOf, limitsOf, RoundLog, withHighs } from '@paceline/optima';
import type { Option, Posting, Settings } from '@paceline/schemas';

export interface Yardstick {
  rounds: number;
  against: BenchmarkName;
  value: number | null;
  /** Where a rival's prices start: at the campaign's own if above zero, or else at the log's reward ÷ cost. */
  prices: number[];
}

export class YardstickBuilder {
  private readonly plan: Plan;
  private readonly log: RoundLog;
  /** By resource, over the options that cost it. */
  private readonly totals: { reward: number; cost: number }[];
  private rounds = 0;
  /** Of the latest round, or null if it was outside the horizon. */
  private slot: number | null = null;

  constructor(private readonly settings: Settings) {
    this.plan = planOf(settings);
    this.log = new RoundLog(settings);
    this.totals = settings.resources.map(() => ({ reward: 0, cost: 0 }));
  }

  add({ entries, time }: Posting): void {
    for (const entry of entries) {
      if (entry.type === 'RoundDecided') {
        const outside = entry.reason === 'not_started' || entry.reason === 'ended';
        this.rounds = entry.round;
        this.slot = outside ? null : slotAt(this.plan, positionOf(this.settings, entry.round - 1, time));
        if (traitsOf(this.settings).request === 'options') this.addRound(entry.choice.candidates as Option[]);
      } else if (entry.type === 'OutcomeRecorded' && entry.options) {
        this.addRound(entry.options);
      }
    }
  }

  async finish(): Promise<Yardstick> {
    const { settings, plan, log, rounds } = this;
    const limits = limitsOf(settings, plan);
    const against = headlineOf({ settings, plan });
    const prices = settings.resources.map(({ startPrice, maxCost }, i) => {
      const { reward, cost } = this.totals[i]!;
      return startPrice || (reward > 0 ? reward / cost : settings.maxReward / maxCost);
    });
    const { optima } = await withHighs(() => log.solve(limits, [against]));
    return { rounds, against, value: optima[against]!.value, prices };
  }

  private addRound(options: readonly Option[]): void {
    if (this.slot === null) return;
    this.log.addRound(this.slot, options);
    this.totals.forEach((total, resource) => {
      for (const { reward, cost } of options) {
        if (cost[resource] === 0) continue;
        total.reward += reward;
        total.cost += cost[resource]!;
      }
    });
  }
}
