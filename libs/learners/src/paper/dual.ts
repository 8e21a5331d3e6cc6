/**
 * The dual half of Algorithms 1 to 3, for the dual service. Each round is fed once, as soon as its cost is known:
 * the expected cost under the mixture with upfront or full feedback, and the cost paid with bandit or auction feedback.
 *
 * Beyond the paper: `startPrice` moves λ₁, a revision keeps the prices and takes new constants, and requests outside
 * the horizon teach nothing.
 */
import { positionOf, slotAt, traitsOf } from '@paceline/campaign';
import type { Lesson, PriceUpdate, Reason, RoundDecided, Settings } from '@paceline/schemas';
import type { DualLearner, Pace, SeenRound } from '../learner.ts';
import { type PaperConstants, paperConstants, skippedSlots } from './constants.ts';
import { EntropyDual } from './entropy.ts';
import { GradientDual } from './gradient.ts';
import { playOf } from './play.ts';
import { addExpected, dualSpace, feed, pricesOf } from './pricing.ts';

const OUTSIDE_HORIZON: ReadonlySet<Reason> = new Set(['not_started', 'ended', 'closed']);

export function dualNamed(name: string): typeof GradientDual | typeof EntropyDual {
  return name === 'entropy' ? EntropyDual : GradientDual;
}

/** A dual minimiser and the constants that it was made for. */
interface Tuned {
  maxReward: number;
  constants: PaperConstants;
  skipped: Set<number>;
  minimiser: GradientDual | EntropyDual;
}

function tune(settings: Settings, state?: number[]): Tuned {
  const constants = paperConstants(settings);
  const minimiser = new (dualNamed(settings.dual))(dualSpace(constants, settings.horizon.rounds), state);
  return { maxReward: settings.maxReward, constants, skipped: skippedSlots(constants), minimiser };
}

/** Starts from the given prices, and from the minimiser's own where one is null. */
function tuneAt(settings: Settings, prices: readonly (number | null)[]): Tuned {
  const fresh = tune(settings);
  if (prices.every((price) => price === null)) return fresh;
  const { constants, minimiser, maxReward } = fresh;
  const multipliers = minimiser.select().map((own, resource) => {
    const price = prices[resource] ?? null;
    return price === null ? own : price / (constants.scales[resource]! * maxReward);
  });
  return tune(settings, dualNamed(settings.dual).stateAt(dualSpace(constants, settings.horizon.rounds), multipliers));
}

/** Hedge gives every candidate some chance, so none at all marks a skipped round. */
function wasSkipped({ choice: { candidates } }: RoundDecided): boolean {
  return candidates.length > 0 && candidates.every(({ probability }) => probability === 0);
}

export class PaperDual implements DualLearner {
  private tuned: Tuned;
  /** Empty between commands, so a snapshot leaves it out. */
  private readonly plays: Lesson[] = [];

  constructor(
    private readonly pace: Readonly<Pace>,
    saved?: readonly number[],
  ) {
    const { settings } = pace;
    const startPrices = settings.resources.map(({ startPrice }) => startPrice);
    this.tuned = saved ? tune(settings, [...saved]) : tuneAt(settings, startPrices);
  }

  prices(): number[] {
    return pricesOf(this.tuned.minimiser.select(), this.tuned.constants, this.tuned.maxReward);
  }

  decided({ decision, planned }: SeenRound): void {
    const { holds, showsAll, showsGranted } = traitsOf(this.pace.settings);
    if (showsAll || OUTSIDE_HORIZON.has(decision.reason) || this.skipsNow(decision)) return;
    if (!holds) this.feed(decision.choice.candidates[decision.wanted]?.cost ?? [], planned);
    else if (decision.granted < 0) this.feed([], planned);
    // Where void was certain, as in a pause, nothing was sampled. Charging it would only push the mixture away from it.
    if (showsGranted && (decision.granted >= 0 || decision.probability < 1)) {
      this.plays.push(playOf(decision, this.pace.settings));
    }
  }

  paid({ decision, planned }: SeenRound, cost: readonly number[]): void {
    if (!traitsOf(this.pace.settings).showsAll && decision.granted >= 0) this.feed(cost, planned);
  }

  learned({ decision, planned }: SeenRound, lesson: Lesson): void {
    if (!traitsOf(this.pace.settings).showsAll) return;
    // The primal cannot tell from a lesson that its round is to teach nothing, so it gets the lesson empty.
    if (wasSkipped(decision) || OUTSIDE_HORIZON.has(decision.reason)) lesson.options = [];
    else this.feed(expectedCost(decision, lesson), planned);
  }

  annotate(update: PriceUpdate): void {
    if (this.plays.length > 0) update.lessons = this.plays.splice(0).concat(update.lessons);
  }

  revised(): void {
    this.tuned = tuneAt(this.pace.settings, this.prices());
  }

  save(): number[] {
    return [...this.tuned.minimiser.state];
  }

  private feed(cost: readonly number[], planned: readonly number[]): void {
    // A ceiling has no plan, so it is always on it.
    const { resources } = this.pace.settings;
    const priced = planned.map((units, i) =>
      resources[i]!.pace ? (cost[i] ?? 0) : units * this.tuned.constants.planShare,
    );
    feed(this.tuned.minimiser, this.tuned.constants, priced, planned);
  }

  private skipsNow({ round }: RoundDecided): boolean {
    const { settings, position } = this.pace;
    const { skipped } = this.tuned;
    return skipped.size > 0 && skipped.has(slotAt(settings.horizon, positionOf(settings, round - 1, position)));
  }
}

function expectedCost({ choice: { candidates } }: RoundDecided, { options }: Lesson): number[] {
  const costs = new Map(options.map(({ action, cost }) => [action, cost]));
  const expected: number[] = [];
  for (const { action, probability } of candidates) addExpected(expected, costs.get(action) ?? [], probability);
  return expected;
}
