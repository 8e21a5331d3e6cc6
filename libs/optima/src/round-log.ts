/** A campaign's rounds, kept compactly, and the benchmarks that can be worked out from what they showed. */
import { traitsOf } from '@paceline/campaign';
import { sum } from '@paceline/learners';
import type { Conditions, Option, Settings } from '@paceline/schemas';
import { addMeans, asSpend, obstacleTo } from './aimed.ts';
import {
  type Allocation,
  type Basis,
  type Benchmark,
  BENCHMARK_NAMES,
  type BenchmarkName,
  type Benchmarks,
  benchmarksOf,
  isAimed,
  type Kind,
  type Limits,
  optimumOf,
  slotCount,
  withCeilings,
  zeros,
} from './benchmarks.ts';
import { AuctionLog } from './best-rule.ts';
import { ContextLog } from './contexts.ts';
import { type Coverage, coveredBenchmark, coveredLimits } from './coverage.ts';
import { Estimator, type Sample } from './estimates.ts';
import { GivenRounds } from './given.ts';
import { aimRowsOf, type Standing } from './joint/aim-rows.ts';
import { JointLog, UNKEYED } from './joint/joint-log.ts';
import { ManyResourceStore } from './many-resources.ts';
import { MAX_ACTIONS, Means } from './means.ts';
import { allocateOnMeans, dynamicRewards, fixedMixture } from './mixtures.ts';
import { OneResourceStore } from './one-resource.ts';
import type { OptionStore } from './option-store.ts';
import { NoBenchmark, Unmet } from './proof.ts';

/** What a benchmark is solved against. */
interface Problem {
  limits: Limits;
  /** Null where targets, flights and slack are left out, or there are none. */
  standing: Standing | null;
}

const unknown = (reason: string): Benchmark => ({ value: null, reason });

function unlessUnsolved(solve: () => Benchmark): Benchmark {
  try {
    return solve();
  } catch (error) {
    if (error instanceof NoBenchmark) return unknown(error.message);
    throw error;
  }
}

/** No bid can reach a floor above `maxCost`, and at first price a win pays at least its floor. */
function biddable(
  { resources }: Settings,
  options: readonly Option[],
  { floor, firstPrice }: Conditions,
): readonly Option[] {
  if (floor > resources[0]!.maxCost) return [];
  return floor > 0 && firstPrice
    ? options.map((each) => ({ ...each, cost: [Math.max(floor, each.cost[0]!)] }))
    : options;
}

function newStore({ resources }: Settings): OptionStore {
  return resources.length === 1 ? new OneResourceStore() : new ManyResourceStore();
}

export class RoundLog {
  readonly given = new GivenRounds();
  private readonly options: OptionStore;
  private readonly means: Means;
  private readonly estimator: Estimator | null;
  private readonly contexts: ContextLog | null;
  private readonly auctions: AuctionLog | null;
  private slot = 0;
  private wholeRounds = 0;
  private partialRounds = 0;
  private samples = 0;

  /** Without `joint`, caps, targets and slack are left out, and a ceiling holds only within each slot. */
  constructor(
    private readonly settings: Settings,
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
  addRound(slot: number, logged: readonly Option[], keying = UNKEYED, conditions: Conditions | null = null): void {
    const options = conditions ? biddable(this.settings, logged, conditions) : logged;
    this.enter(slot);
    this.wholeRounds++;
    this.options.add(slot, options);
    this.means.add(slot, options);
    this.estimator?.addWhole(slot, options);
    this.contexts?.add(slot, options, keying.context);
    if (logged[0]) this.auctions?.add(slot, logged[0].reward, logged[0].cost[0]!, conditions);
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

  /** Adds a round that was not paced, with what it earned and cost. The caller takes that cost out of the limits. */
  addGivenRound(slot: number, taken: Option | null, keying = UNKEYED): void {
    this.given.add(slot, taken);
    if (taken) this.joint?.charge(taken, keying);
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
    const standing = {
      position: planned.position ?? Infinity,
      requests: this.wholeRounds + this.partialRounds + this.given.count,
      reward: this.given.reward,
      spent: planned.charged ?? zeros(limits.budgets.length),
    };
    const { settings, isCensored: isEstimated } = this;
    const aimed = this.joint !== null && isAimed(settings);
    const problem = { limits, standing: aimed ? standing : null };
    const minimize = aimed ? (settings.aims?.minimize ?? -1) : -1;
    const joint = part || isEstimated ? null : this.joint?.pose(limits, standing);
    const solve = (name: BenchmarkName): Benchmark => {
      const reason =
        this.unseenIn(name) ??
        (aimed ? obstacleTo(name, settings, { joint, isEstimated, isSampled: part !== null }) : undefined);
      if (reason) return unknown(reason);
      if (!joint?.solve || isUncapped(name))
        return part ? this.solvePart(name, problem, part) : this.solveOne(name, problem);
      return name.endsWith('WithTolerance')
        ? unknown('a tolerance has no meaning for caps and ceilings')
        : optimumOf(joint.solve(name as Kind));
    };
    const [{ caps }, minimized] = [settings, settings.resources[minimize]];
    const finish = (name: BenchmarkName): Benchmark => {
      const found = this.given.addTo(
        unlessUnsolved(() => solve(name)),
        minimize,
      );
      return minimized ? asSpend(found, minimized.decimals) : found;
    };
    return {
      basis: joint?.solve ? 'log' : this.basis,
      optima: Object.fromEntries(asked.map((name) => [name, finish(name)])),
      ...(minimized && { minimized: minimized.name }),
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

  /** Whether the benchmarks must be estimated: some round showed only its granted action, or none showed every option. */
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

  /** What a benchmark needs that the rounds did not show, if anything. */
  private unseenIn(name: BenchmarkName): string | undefined {
    if (!this.isCensored) return undefined;
    if (traitsOf(this.settings).bids) return 'a lost auction does not show the price to beat';
    if (!this.estimator) return 'no outcome has listed the options of its round';
    if (name.startsWith('dynamic') || name.startsWith('fixed')) return undefined;
    return 'it needs every option of each round, and bandit outcomes show only the one granted';
  }

  private solvePart(name: BenchmarkName, problem: Problem, coverage: Coverage): Benchmark {
    if (this.isCensored) return coveredBenchmark(this.solveOne(name, problem), coverage);
    if (coverage.overall === 0) return unknown('the reward of no grant has been reported');
    return this.solveOne(name, { ...problem, limits: coveredLimits(problem.limits, coverage) });
  }

  /** Solves `plan` under the targets and the slack, for the rounds of means that `fill` adds in place of the log's. */
  private solveAimed(fill: (log: JointLog) => void, limits: Limits, standing: Standing): number[] {
    const log = new JointLog(this.settings);
    fill(log);
    const posed = log.pose(limits, standing);
    if (!posed) throw new NoBenchmark('there are too many kinds of round to solve together');
    return posed.solve!('plan');
  }

  private solveOne(name: BenchmarkName, { limits, standing }: Problem): Benchmark {
    const { settings } = this;
    const tolerance = name.endsWith('WithTolerance') ? settings.resources.map((each) => each.tolerance ?? 0) : null;
    const kind = name.replace('WithTolerance', '') as Kind;
    if (this.isCensored) {
      if (!standing) return this.estimator![kind as 'dynamic' | 'fixed'](limits, tolerance);
      try {
        return this.estimator!.solvedBy((means) =>
          this.solveAimed((log) => addMeans(log, means, limits), limits, standing),
        );
      } catch (error) {
        throw error instanceof Unmet ? new Unmet('the estimated means cannot show that any mixture meets') : error;
      }
    }
    if (name === 'contextual') {
      if (standing) return optimumOf(this.solveAimed((log) => this.contexts!.fill(log), limits, standing));
      return optimumOf(this.contexts!.fill(newStore(settings)).withinSlots(limits));
    }
    if (name === 'rule') {
      const planned = Math.min(limits.budgets[0]!, sum(limits.amounts[0]!));
      const aims = standing ? aimRowsOf(settings, standing, limits.budgets) : [];
      return optimumOf(this.auctions!.bestRule(planned, settings.resources[0]!.maxCost, slotCount(limits), aims));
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
