/** A campaign's rounds, kept compactly, and the benchmarks that can be worked out from what they showed. */
import { traitsOf } from '@paceline/campaign';
import type { Option, Settings } from '@paceline/schemas';
import {
  type Allocation,
  type Basis,
  type Benchmark,
  BENCHMARK_NAMES,
  type BenchmarkName,
  type Benchmarks,
  benchmarksOf,
  type Kind,
  type Learning,
  type Limits,
  optimumOf,
  slotCount,
  withCeilings,
} from './benchmarks.ts';
import { AuctionLog } from './best-rule.ts';
import { ContextLog } from './contexts.ts';
import { type Coverage, coveredBenchmark, coveredLimits } from './coverage.ts';
import { Estimator, type Sample } from './estimates.ts';
import type { JointLog, Keying } from './joint/joint-log.ts';
import { ManyResourceStore } from './many-resources.ts';
import { MAX_ACTIONS, Means } from './means.ts';
import { allocateOnMeans, dynamicRewards, fixedMixture } from './mixtures.ts';
import { OneResourceStore } from './one-resource.ts';
import type { OptionStore } from './option-store.ts';
import { Unsolved } from './proof.ts';

type Campaign = Pick<Settings, 'feedback' | 'resources' | 'actions' | 'maxReward' | 'caps'> & Learning;

const UNKEYED: Keying = { context: null, windows: [] };

const unknown = (reason: string): Benchmark => ({ value: null, reason });

function unlessUnsolved(solve: () => Benchmark): Benchmark {
  try {
    return solve();
  } catch (error) {
    if (error instanceof Unsolved) return unknown(error.message);
    throw error;
  }
}

function newStore({ resources }: Campaign): OptionStore {
  return resources.length === 1 ? new OneResourceStore() : new ManyResourceStore();
}

export class RoundLog {
  private readonly options: OptionStore;
  private readonly means: Means;
  private readonly estimator: Estimator | null;
  private readonly contexts: ContextLog | null;
  private readonly auctions: AuctionLog | null;
  private slot = 0;
  private wholeRounds = 0;
  private partialRounds = 0;
  private samples = 0;

  /** Without `joint`, caps are left out and a ceiling holds only within each slot. */
  constructor(
    private readonly settings: Campaign,
    private readonly joint: JointLog | null = null,
  ) {
    const { length } = settings.resources;
    this.options = newStore(settings);
    this.contexts = settings.learnFrom?.length ? new ContextLog(settings.learnFrom, length) : null;
    this.auctions = settings.firstPrice ? new AuctionLog() : null;
    this.means = new Means(length);
    this.estimator = traitsOf(settings).showsGranted ? new Estimator(settings) : null;
  }

  /** Adds a round whose options are all known. Slots come in order, and the options are not held on to. */
  addRound(slot: number, options: readonly Option[], keying = UNKEYED): void {
    this.enter(slot);
    this.wholeRounds++;
    this.options.add(slot, options);
    this.means.add(slot, options);
    this.estimator?.addWhole(slot, options);
    this.contexts?.add(slot, options, keying.context);
    if (options[0]) this.auctions?.add(slot, options[0].reward, options[0].cost[0]!);
    this.joint?.add(slot, options, keying);
  }

  /**
   * Adds a round whose options are not known, with the actions on offer and what was seen of the granted one.
   * While the basis is not `estimate`, such a round counts as one with nothing to earn.
   */
  addPartialRound(slot: number, offered: readonly string[], sample: Sample | null): void {
    this.enter(slot);
    this.partialRounds++;
    if (sample) this.samples++;
    this.means.add(slot, []);
    this.estimator?.addPartial(slot, offered, sample);
  }

  /** With a coverage, the benchmarks are for that share of the grants. Call it inside `withHighs`. */
  solve(
    planned: Limits,
    names: readonly BenchmarkName[] = BENCHMARK_NAMES,
    coverage: Coverage | null = null,
  ): Benchmarks {
    const limits = withCeilings(this.settings, planned);
    if (this.slot >= slotCount(limits) && this.wholeRounds + this.partialRounds > 0) {
      throw new Error(`a round is in slot ${this.slot}, past the plan's last`);
    }
    const asked = benchmarksOf(this.settings, names);
    const isUncapped = (name: BenchmarkName): boolean => name === 'contextual' || name === 'rule';
    const part = coverage && coverage.overall < 1 ? coverage : null;
    const joint = part || this.isCensored ? null : this.joint?.pose(limits);
    const solve = (name: BenchmarkName): Benchmark => {
      if (!joint?.solve || isUncapped(name))
        return part ? this.solvePart(name, limits, part) : this.solveOne(name, limits);
      return name.endsWith('WithTolerance')
        ? unknown('a tolerance has no meaning for caps and ceilings')
        : optimumOf(joint.solve(name as Kind));
    };
    const { caps } = this.settings;
    return {
      basis: joint?.solve ? 'log' : this.basis,
      optima: Object.fromEntries(asked.map((name) => [name, unlessUnsolved(() => solve(name))])),
      ...(part && { coverage: part.overall }),
      ...(caps.length > 0 && {
        capsLeftOut: caps
          .filter((cap) => !joint?.honoured.includes(cap) || asked.some(isUncapped))
          .map(({ name }) => name),
      }),
    };
  }

  /** The best use of the budgets by a policy that knows each round's options, or only the means. */
  allocate(limits: Limits, knowing: 'options' | 'means'): Allocation {
    if (knowing === 'options') return this.options.withinBudgets(limits);
    return allocateOnMeans(
      this.means.table(),
      limits,
      limits.budgets.map(() => Infinity),
    );
  }

  /** Whether rounds that matter showed less than every option. */
  private get isCensored(): boolean {
    return this.samples > 0 || (this.partialRounds > 0 && this.wholeRounds === 0);
  }

  private get basis(): Basis {
    if (this.isCensored) return 'estimate';
    return this.means.areExact ? 'exact' : 'log';
  }

  private enter(slot: number): void {
    if (slot < this.slot) throw new Error(`a round of slot ${slot} came after one of slot ${this.slot}`);
    this.slot = slot;
  }

  private solvePart(name: BenchmarkName, limits: Limits, coverage: Coverage): Benchmark {
    if (this.isCensored) return coveredBenchmark(this.solveOne(name, limits), coverage);
    if (coverage.overall === 0) return unknown('the reward of no grant has been reported');
    return this.solveOne(name, coveredLimits(limits, coverage));
  }

  private solveOne(name: BenchmarkName, limits: Limits): Benchmark {
    const tolerance = name.endsWith('WithTolerance')
      ? this.settings.resources.map((each) => each.tolerance ?? 0)
      : null;
    const kind = name.replace('WithTolerance', '') as Kind;
    if (this.isCensored) {
      if (traitsOf(this.settings).bids) return unknown('a lost auction does not show the price to beat');
      if (!this.estimator) return unknown('no outcome has listed the options of its round');
      if (kind === 'dynamic' || kind === 'fixed') return this.estimator[kind](limits, tolerance);
      return unknown('it needs every option of each round, and bandit outcomes show only the one granted');
    }
    if (name === 'contextual') return optimumOf(this.contexts!.fill(newStore(this.settings)).withinSlots(limits));
    if (name === 'rule') {
      const planned = Math.min(
        limits.budgets[0]!,
        limits.amounts[0]!.reduce((sum, amount) => sum + amount, 0),
      );
      return optimumOf(this.auctions!.bestRule(planned, this.settings.resources[0]!.maxCost, slotCount(limits)));
    }
    if (kind === 'hindsight') return optimumOf(this.options.withinBudgets(limits).rewards);
    if (kind === 'plan') return optimumOf(this.options.withinSlots(limits));
    if (this.means.haveTooManyActions) return unknown(`the rounds name over ${MAX_ACTIONS} different actions`);
    const table = this.means.table();
    return optimumOf(
      kind === 'dynamic' ? dynamicRewards(table, limits, tolerance) : fixedMixture(table, limits, tolerance).rewards,
    );
  }
}
