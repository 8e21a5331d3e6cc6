/**
 * `dynamic` and `fixed` for bandit traffic, where a round shows only the action granted.
 *
 * Both rise with every mean reward and fall with every mean cost. So solving with rewards at the low end of their
 * intervals and costs at the high end gives the low end of the benchmark's interval, and the reverse the high end.
 * That stays valid where the best action is in doubt, which an interval around the solution itself would not.
 */
import { sum } from '@paceline/learners';
import { quote } from '@paceline/messages';
import type { Option, Settings } from '@paceline/schemas';
import { type Benchmark, type Limits, type Optimum, optimumOf } from './benchmarks.ts';
import { MeanTable } from './mean-table.ts';
import { dynamicRewards, fixedMixture, type RunTotals, type Tolerance } from './mixtures.ts';
import { WeightedMean } from './weighted-mean.ts';

/** The granted action of a round, once its reward and cost are both known. */
export interface Sample extends Pick<Option, 'action' | 'reward' | 'cost'> {
  /** The true chance that it was the one granted. */
  probability: number;
}

interface Evidence {
  offered: number;
  seen: WeightedMean;
}
interface Arm extends Evidence {
  number: number;
  /** The largest reward, then costs. */
  most: number[];
}

/** Pessimistic, central or optimistic. */
type Outlook = -1 | 0 | 1;

/** A slot's central estimate is averaged with the whole run's, which counts as this many samples. */
const BORROWED_SAMPLES = 5;

function estimateOf(arm: Arm, { seen }: Evidence, k: number, outlook: Outlook): number {
  if (outlook !== 0) return seen.bound(k, arm.most[k]!, (k === 0) === outlook > 0 ? 1 : -1);
  return (seen.samples * seen.mean(k) + BORROWED_SAMPLES * arm.seen.mean(k)) / (seen.samples + BORROWED_SAMPLES);
}

export class Estimator {
  private readonly arms = new Map<string, Arm>();
  private readonly slots: { rounds: number; tallies: Map<Arm, Evidence> }[] = [];
  private randomised = false;

  constructor(private readonly settings: Pick<Settings, 'resources' | 'actions' | 'maxReward'>) {}

  /** A round that showed every option. */
  addWhole(slot: number, options: readonly Option[]): void {
    this.beginRound(slot);
    for (const { action, reward, cost } of options) this.offer(slot, action, 1, reward, cost);
  }

  addPartial(slot: number, offered: readonly string[], sample: Sample | null): void {
    this.beginRound(slot);
    for (const action of offered) {
      if (action === sample?.action) this.offer(slot, action, sample.probability, sample.reward, sample.cost);
      else this.offer(slot, action, 0, 0, []);
    }
    if (sample && sample.probability < 1) this.randomised = true;
  }

  dynamic(limits: Limits, tolerance: Tolerance): Benchmark {
    return this.solvedBy((means) => dynamicRewards(means, limits, tolerance));
  }

  /** For any benchmark that rises with the rewards and falls with the costs. `solve` gives it by slot. */
  solvedBy(solve: (means: MeanTable) => number[]): Benchmark {
    return this.estimate((outlook) => optimumOf(solve(this.table(outlook))));
  }

  fixed(limits: Limits, tolerance: Tolerance): Benchmark {
    return this.estimate((outlook) => {
      const totals = this.totals(outlook);
      const { mixture, rewards } = fixedMixture(this.table(outlook), limits, tolerance, totals);
      // The whole run's samples give the value, and the slots' only say how it is spread.
      const value = sum(mixture.map((share, action) => share * totals.rewards[action]!));
      const spread = sum(rewards);
      return { ...optimumOf(rewards.map((reward) => (spread > 0 ? (reward * value) / spread : 0))), value };
    });
  }

  private estimate(solve: (outlook: Outlook) => Optimum): Benchmark {
    const unseen = [...this.arms].find(([, { seen }]) => seen.samples === 0);
    if (unseen) return { value: null, reason: `no outcome of action ${quote(unseen[0])} has been seen` };
    if (!this.randomised && this.arms.size > 1) {
      return {
        value: null,
        reason: 'no decision was drawn at random, so nothing shows what the other actions would earn',
      };
    }
    const central = solve(0);
    return {
      ...central,
      interval: [Math.min(central.value, solve(-1).value), Math.max(central.value, solve(1).value)],
    };
  }

  private beginRound(slot: number): void {
    while (slot >= this.slots.length) this.slots.push({ rounds: 0, tallies: new Map() });
    this.slots[slot]!.rounds++;
  }

  /** Counts an action as on offer, and as seen if it had a probability. */
  private offer(slot: number, action: string, probability: number, reward: number, cost: readonly number[]): void {
    const arm = this.arms.get(action) ?? this.addArm(action);
    const { tallies } = this.slots[slot]!;
    let evidence = tallies.get(arm);
    if (!evidence)
      tallies.set(arm, (evidence = { offered: 0, seen: new WeightedMean(this.settings.resources.length) }));
    arm.offered++;
    evidence.offered++;
    if (probability === 0) return;
    arm.seen.add(probability, reward, cost);
    evidence.seen.add(probability, reward, cost);
  }

  private addArm(action: string): Arm {
    const { actions, resources, maxReward } = this.settings;
    const maxCost =
      actions.find(({ name }) => name === action)?.maxCost ?? resources.map((resource) => resource.maxCost);
    const arm = {
      number: this.arms.size,
      most: [maxReward, ...maxCost],
      offered: 0,
      seen: new WeightedMean(maxCost.length),
    };
    this.arms.set(action, arm);
    return arm;
  }

  private table(outlook: Outlook): MeanTable {
    const table = new MeanTable(this.settings.resources.length);
    this.slots.forEach(({ rounds, tallies }, slot) => {
      const rows = [...tallies].flatMap(([arm, evidence]) => [
        arm.number,
        ...arm.most.map((_, k) => (estimateOf(arm, evidence, k, outlook) * evidence.offered) / rounds),
      ]);
      if (rounds > 0) table.add(slot, rounds, rows);
    });
    return table;
  }

  private totals(outlook: Outlook): RunTotals {
    const total = (k: number): number[] =>
      [...this.arms.values()].map((arm) => arm.offered * estimateOf(arm, arm, k, outlook));
    return { rewards: total(0), costs: this.settings.resources.map((_, i) => total(1 + i)) };
  }
}
