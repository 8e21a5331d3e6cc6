/** The benchmark that `compare` gives shares of, solved from the options in the ledger's postings. */
import { periodSettings, type Plan, planOf, positionOf, slotAt, traitsOf } from '@paceline/campaign';
import { addAmounts } from '@paceline/engine';
import {
  afterPassingOn,
  type BenchmarkName,
  type CapWindow,
  headlineAmong,
  headlineOf,
  honouredCaps,
  isAimed,
  JointLog,
  type Keying,
  limitsOf,
  RoundLog,
  withHighs,
  zeros,
} from '@paceline/optima';
import type { Cap, Option, Posting, RoundDecided, Settings } from '@paceline/schemas';

export interface Yardstick {
  rounds: number;
  against: BenchmarkName;
  /** With `minimize`, the least spend. */
  value: number | null;
  reason: string | undefined;
  capsLeftOut: string[];
  /** Where a rival's prices start: at the campaign's own if above zero, or else at the log's reward ÷ cost. */
  prices: number[];
}

interface Period {
  settings: Settings;
  plan: Plan;
  caps: Cap[];
  log: RoundLog;
  /** The slot of its latest round. */
  slot: number;
  /** By slot, then resource. */
  spent: number[][];
  passedOn: number[];
}

function periodOf(settings: Settings): Period {
  const caps = honouredCaps(settings);
  return {
    settings,
    plan: planOf(settings),
    caps,
    slot: 0,
    spent: [],
    passedOn: zeros(settings.resources.length),
    log: new RoundLog(settings, JointLog.under(settings, caps)),
  };
}

export class YardstickBuilder {
  private readonly periods: Period[];
  /** By resource, over the options that cost it. */
  private readonly totals: { reward: number; cost: number }[];
  /** Each cap's present window. */
  private readonly windows = new Map<string, CapWindow>();
  private rounds = 0;
  /** Null if the latest round was outside the horizon. */
  private latest: { slot: number; keying: Keying } | null = null;

  constructor(private readonly settings: Settings) {
    this.periods = [periodOf(settings)];
    this.totals = settings.resources.map(() => ({ reward: 0, cost: 0 }));
  }

  add({ entries, time }: Posting): void {
    for (const entry of entries) {
      const period = this.periods.at(-1)!;
      if (entry.type === 'OutcomeRecorded' && entry.settlement) this.spend(entry.settlement.booked);
      if (entry.type === 'RoundDecided') this.decided(entry, time);
      else if (entry.type === 'OutcomeRecorded' && entry.options) this.addRound(entry.options);
      else if (entry.type === 'WindowBegan' && entry.kind !== 'flights')
        this.windows.set(entry.cap, { ...entry, number: entry.window });
      else if (entry.type === 'PeriodBegan') {
        period.passedOn = entry.carriedOut;
        this.periods.push(periodOf(periodSettings(period.settings, entry)));
      }
    }
  }

  async finish(): Promise<Yardstick> {
    const { settings, periods, rounds } = this;
    const headline = headlineOf(periods[0]!);
    const prices = settings.resources.map(({ startPrice, maxCost }, i) => {
      const { reward, cost } = this.totals[i]!;
      return startPrice || (reward > 0 ? reward / cost : settings.maxReward / maxCost);
    });
    const names: BenchmarkName[] = isAimed(settings)
      ? [...new Set([headline, 'plan', 'hindsight'] as const)]
      : [headline];
    const solved = await withHighs(() =>
      periods.map(({ log, settings: own, plan, slot, spent, passedOn }) =>
        log.solve({ ...afterPassingOn(limitsOf(own, plan), passedOn, spent), position: plan.edges[slot + 1] }, names),
      ),
    );
    function sumOf(name: BenchmarkName): { value: number | null; reason?: string } {
      const all = solved.map(({ optima }) => optima[name]!);
      return all.find(({ value }) => value === null) ?? { value: all.reduce((sum, { value }) => sum + value!, 0) };
    }
    const against = headlineAmong(Object.fromEntries(names.map((name) => [name, sumOf(name)])), headline, settings);
    const { value, reason } = sumOf(against);
    return {
      rounds,
      against,
      value,
      reason,
      prices,
      capsLeftOut: [...new Set(solved.flatMap(({ capsLeftOut = [] }) => capsLeftOut))],
    };
  }

  private decided({ reason, round, context, choice, amounts }: RoundDecided, time: number | null): void {
    const { settings, plan, caps } = this.periods.at(-1)!;
    const keying = { context, time, windows: caps.map(({ name }) => this.windows.get(name)!) };
    const outside = reason === 'not_started' || reason === 'ended';
    this.rounds = round;
    this.latest = outside ? null : { slot: slotAt(plan, positionOf(settings, round - 1, time)), keying };
    if (traitsOf(settings).holds) return;
    this.addRound(choice.candidates as Option[]);
    this.spend(amounts);
  }

  private spend(amounts: readonly number[]): void {
    if (this.latest) addAmounts((this.periods.at(-1)!.spent[this.latest.slot] ??= zeros(this.totals.length)), amounts);
  }

  private addRound(options: readonly Option[]): void {
    if (!this.latest) return;
    this.periods.at(-1)!.slot = this.latest.slot;
    this.periods.at(-1)!.log.addRound(this.latest.slot, options, this.latest.keying);
    this.totals.forEach((total, resource) => {
      for (const { reward, cost } of options) {
        if (cost[resource] === 0) continue;
        total.reward += reward;
        total.cost += cost[resource]!;
      }
    });
  }
}
