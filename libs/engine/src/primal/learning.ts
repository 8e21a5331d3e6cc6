/** What the primal has learned of one campaign, and how it chooses with that. None of it is in the books. */
import { forecastsEachRequest, isPaced, offersFallback, padded, positionOf, traitsOf } from '@paceline/campaign';
import { draw, drawKey, type DrawKey } from '@paceline/hashing';
import {
  endPeriod,
  type Ladders,
  type Learners,
  newPlanner,
  observe,
  type Planner,
  type PrimalLearner,
  unpacedChoice,
  withLearnedPlan,
} from '@paceline/learners';
import type { Command, PriceUpdate, RoundProposed, Settings } from '@paceline/schemas';
import { type Learned, learnerTag, needsNewLearner, TAGS } from '../learned.ts';
import { NO_UPDATE } from '../no-update.ts';
import { type Arrivals, countArrival, newArrivals, resetArrivals } from './arrivals.ts';
import type { Change, PrimalBooks } from './books.ts';
import { Lag, type SavedLag } from './lag.ts';
import { fractionsOf, type Request } from './requests.ts';
import { type SavedTolls, Tolls } from './tolls.ts';
import type { Now } from './windows.ts';

interface OfLearner {
  learner: unknown;
  lag: SavedLag;
  opening: PriceUpdate['opening'];
  since?: number;
}

/** A round has room in its record for the forecasts of this many amounts, unless `learnFrom` has sized it for all. */
const MOST_SHOWN = 4096;

export class Learning {
  readonly lag: Lag;
  private learner: PrimalLearner;
  /** The sequence number of the revision that brought the learner. Earlier updates were for another. */
  private since: number;
  private readonly tag: string;
  private readonly key: DrawKey;
  /** As of the last change taken. */
  private settings: Settings;
  /** The latest prices that the dual has sent for a next period. */
  private opening: PriceUpdate['opening'];
  private readonly ladders: Ladders;
  /** Each only once the campaign has needed it. */
  private planner: Planner | undefined;
  private tolls: Tolls | undefined;
  private arrivals: Arrivals | undefined;

  constructor(
    private readonly books: PrimalBooks,
    private readonly learners: Learners,
    learned: Learned = {},
  ) {
    const settings = (this.settings = books.facts.settings);
    const own = learned[(this.tag = learnerTag(learners, settings))] as OfLearner | undefined;
    this.learner = learners.primal(settings, own?.learner);
    this.lag = new Lag(settings.lag, books.requests.rounds, own?.lag);
    this.opening = own?.opening ?? null;
    this.since = own?.since ?? 0;
    this.key = drawKey(settings.seed, settings.id);
    this.ladders = (learned[TAGS.ladders] as Ladders | undefined) ?? new Map();
    this.planner = learned[TAGS.plan] as Planner | undefined;
    this.arrivals = learned[TAGS.fallback] as Arrivals | undefined;
    if (books.facts.windows) this.tolls = new Tolls(settings, learned[TAGS.keys] as SavedTolls | undefined);
  }

  /** The next period's settings, with the plan that past periods call for. Changes nothing. */
  plan(next: Settings): Settings {
    const planner = this.plannerFor(next);
    return planner ? withLearnedPlan(planner, next) : next;
  }

  /** Call it once the books have taken a change. */
  follow({ renewed, revised, windows }: Change, sequence: number): void {
    const { settings, windows: open } = this.books.facts;
    if (renewed) this.planner = this.plannerFor(renewed.settings);
    if (settings.resources.length > this.settings.resources.length) this.planner = undefined;
    if (revised && needsNewLearner(this.settings, settings))
      [this.learner, this.since, this.opening] = [this.learners.primal(settings), sequence, null];
    this.settings = settings;
    if (renewed ?? revised) this.learner.revise?.(settings);
    if (!open || !(renewed ?? revised ?? windows)) return;
    this.tolls = (this.tolls ?? new Tolls(settings)).after(settings, open, windows ?? []);
    if (this.arrivals) resetArrivals(this.arrivals, open, windows ?? []);
  }

  /** Takes in the updates that the lag makes due. Until one comes from the present period, its opening prices stand. */
  beginRound(): void {
    const { facts, requests } = this.books;
    const learn = (update: PriceUpdate, sequence = this.since): void => {
      const isStale = sequence < this.since;
      facts.prices = isStale ? padded(update.prices, facts.settings) : update.prices;
      if (update.decided) requests.sort(update.decided.round, update.decided.isVoid);
      for (const ladder of update.ladders ?? []) this.ladders.set(ladder.band, ladder);
      this.tolls?.learn(facts.windows!, update);
      if (isStale) return;
      this.opening = update.opening ?? this.opening;
      this.learner.learn(update);
    };
    this.lag.beginRound(learn);
    const { opening } = this;
    if (opening && opening.after < facts.settings.renewal!.period) learn({ ...NO_UPDATE, prices: opening.prices });
  }

  /** For the request that the books have just taken. `present` is the moment before it. */
  choose({ id, context }: Command, request: Request, present: Now): RoundProposed & { type: 'RoundProposed' } {
    const { candidates: offered, conditions = null } = request;
    const { facts, requests } = this.books;
    const { settings, windows } = facts;
    const [round, { ladders }, most] = [requests.rounds, this, offered[0]?.cost[0]];
    this.beginRound();
    const { prices } = facts;
    const offer = {
      round,
      position: positionOf(settings, round - 1, facts.clock),
      prices,
      candidates: offered,
      context,
      conditions,
      ladders,
      mustServe: offersFallback(settings, offered),
    };
    this.learner.forecast?.(offer);
    const charged = this.tolls?.charge(windows!, offer, present);
    const { candidates, voidRank, voidProbability } = isPaced(offer)
      ? this.learner.choose(offer)
      : unpacedChoice(offer, settings);
    const highestBid = traitsOf(settings).bids && most! < settings.resources[0]!.maxCost ? most! : null;
    const choice = {
      candidates,
      voidRank,
      voidProbability,
      prices,
      draw: draw(this.key, round),
      conditions,
      highestBid,
    };
    if (charged) this.tolls!.observe(charged, { settings, round, choice, ladders });
    if (settings.renewal?.learned)
      observe(
        (this.planner ??= newPlanner()),
        { settings, round, choice, ladders, isRefused: () => false },
        present.position,
      );
    if (!forecastsEachRequest(settings))
      for (let i = Math.ceil(MOST_SHOWN / prices.length); i < candidates.length; i++) candidates[i]!.expected = null;
    const keepsBack = settings.fallback !== null && settings.preset !== 'asap';
    const toCome = keepsBack ? countArrival((this.arrivals ??= newArrivals()), facts, offer, present) : null;
    const fractions = fractionsOf(request, candidates);
    return { type: 'RoundProposed', id, round, choice, context, toCome, fractions };
  }

  save(): Learned {
    const own: OfLearner = {
      learner: this.learner.save(),
      lag: this.lag.save(),
      opening: this.opening,
      since: this.since,
    };
    return {
      [this.tag]: own,
      [TAGS.plan]: this.planner,
      [TAGS.keys]: this.tolls?.state,
      [TAGS.ladders]: this.ladders,
      [TAGS.fallback]: this.arrivals,
    };
  }

  private plannerFor(next: Settings): Planner | undefined {
    return this.planner && next.renewal!.learned ? endPeriod(this.planner, this.settings) : undefined;
  }
}
