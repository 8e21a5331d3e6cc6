/** What the primal has learned of one campaign, and how it chooses with that. None of it is in the books. */
import { forecastsEachRequest, isPaced, offersFallback, padded, positionOf, traitsOf } from '@paceline/campaign';
import { draw, drawKey, type DrawKey } from '@paceline/hashing';
import {
  BANDS,
  endPeriod,
  type Ladders,
  type Learners,
  newPlanner,
  observe,
  type Offer,
  type Planner,
  type PrimalLearner,
  unpacedChoice,
  untriedLadder,
  withLearnedPlan,
} from '@paceline/learners';
import type {
  Choice,
  Command,
  Context,
  PriceUpdate,
  RoundProposed,
  SampledRound,
  Settings,
  SyncProposed,
} from '@paceline/schemas';
import { type Learned, learnerTag, needsNewLearner, TAGS } from '../learned.ts';
import { rulesOf } from '../lease-rules.ts';
import { NO_UPDATE } from '../no-update.ts';
import { type Arrivals, countArrival, newArrivals, resetArrivals } from './arrivals.ts';
import type { Change, PrimalBooks } from './books.ts';
import { Lag, type SavedLag } from './lag.ts';
import { fractionsOf, type Request } from './requests.ts';
import { dueAt, noteSync, type SyncLag } from './sync-lag.ts';
import type { ReadSync } from './syncs.ts';
import { type Charged, type SavedTolls, Tolls } from './tolls.ts';
import type { Now } from './windows.ts';

interface OfLearner {
  learner: unknown;
  lag: SavedLag;
  opening: PriceUpdate['opening'];
  since?: number;
  syncLag?: SyncLag | undefined;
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
  private syncLag: SyncLag | undefined;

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
    this.syncLag = own?.syncLag;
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

  /** Takes in the updates that the lag makes due. */
  beginRound(): void {
    this.lag.beginRound(this.learn);
    this.openPeriod();
  }

  /** For the request that the books have just taken. `present` is the moment before it. */
  choose({ id, context }: Command, request: Request, present: Now): RoundProposed & { type: 'RoundProposed' } {
    const { facts, requests } = this.books;
    const [{ settings }, { ladders }, round] = [facts, this, requests.rounds];
    this.beginRound();
    const { offer, choice, charged } = this.rank(round, request, context, present);
    const { candidates, prices } = choice;
    if (charged) this.tolls!.observe(charged, { settings, round, choice, ladders });
    this.planFor(round, choice, present);
    if (!forecastsEachRequest(settings))
      for (let i = Math.ceil(MOST_SHOWN / prices.length); i < candidates.length; i++) candidates[i]!.expected = null;
    const keepsBack = settings.fallback !== null && settings.preset !== 'asap';
    const toCome = keepsBack ? countArrival((this.arrivals ??= newArrivals()), facts, offer, present) : null;
    const fractions = fractionsOf(request, candidates);
    return { type: 'RoundProposed', id, round, choice, context, toCome, fractions };
  }

  /** The sequence number of the last update that a sync at this time uses. */
  neededBySync(time: number | null): number {
    return this.syncLag ? dueAt(this.syncLag, time ?? -Infinity).sequence : this.lag.lastMover;
  }

  /** Learns from the sync that the books have just taken, and gives the prices for its holder. */
  lend(id: string, sync: ReadSync, present: Now, sequence: number): SyncProposed & { type: 'SyncProposed' } {
    const { holder, closes, outcomes, requests, granted, ended, answered, spanMs } = sync;
    const [{ facts }, time] = [this.books, present.time!];
    const lag = (this.syncLag ??= { due: { sequence: this.lag.lastMover, samples: 0 }, steps: [], samples: 0 });
    const due = dueAt(lag, time);
    this.lag.handOver(due.sequence, this.learn);
    this.openPeriod();
    const { settings, windows, prices } = facts;
    const sample = sync.sample.map((each) => this.rankSampled(++lag.samples, each, present, sequence));
    noteSync(lag, time, sequence);
    const evidence = due.samples + this.books.requests.rounds;
    const { trial = null, room: [room = Infinity] = [] } = this.learner.told?.() ?? {};
    const lines = sync.lines.map((ask) => {
      const unpriced = { ask, least: null, most: null, mostBid: null };
      if (ask.cap === null) return { ...unpriced, mostBid: room < settings.resources[0]!.maxCost ? room : null };
      return { ...unpriced, ...(!closes && this.tolls!.boundsFor(windows!, ask.cap, ask.key, lag.samples, present)) };
    });
    const [rules, hasNews] = [rulesOf(settings), requests + ended + Math.abs(answered) > 0];
    const ladders = sync.wantsLadders ? [...this.ladders.values()].filter(({ band }) => band < BANDS) : null;
    return {
      ...{ type: 'SyncProposed', id, holder, closes, time, evidence, outcomes, lines, prices, trial },
      demand: hasNews ? { requests, granted, ended, answered, spanMs, sample } : null,
      ladders:
        ladders &&
        [{ ...untriedLadder(settings, 0), band: -1 }, ...ladders].map(({ band, bids, worths }) => ({
          band,
          bids,
          worths,
        })),
      rules: rules.tag === sync.rulesTag ? null : rules,
    };
  }

  save(): Learned {
    const own: OfLearner = {
      learner: this.learner.save(),
      lag: this.lag.save(),
      opening: this.opening,
      since: this.since,
      syncLag: this.syncLag,
    };
    return {
      [this.tag]: own,
      [TAGS.plan]: this.planner,
      [TAGS.keys]: this.tolls?.state,
      [TAGS.ladders]: this.ladders,
      [TAGS.fallback]: this.arrivals,
    };
  }

  private readonly learn = (update: PriceUpdate, sequence = this.since): void => {
    const { facts, requests } = this.books;
    const isStale = sequence < this.since;
    facts.prices = isStale ? padded(update.prices, facts.settings) : update.prices;
    if (update.decided) requests.sort(update.decided.round, update.decided.isVoid);
    for (const ladder of update.ladders ?? []) this.ladders.set(ladder.band, ladder);
    this.tolls?.learn(facts.windows!, update, sequence);
    if (isStale) return;
    this.opening = update.opening ?? this.opening;
    this.learner.learn(update);
  };

  /** Until an update comes from the present period, its opening prices stand. */
  private openPeriod(): void {
    const { opening } = this;
    if (opening && opening.after < this.books.facts.settings.renewal!.period)
      this.learn({ ...NO_UPDATE, prices: opening.prices });
  }

  private rank(
    round: number,
    request: Request,
    context: Context | null,
    present: Now,
  ): { offer: Offer; choice: Choice; charged: Charged | null } {
    const { settings, windows, prices, clock } = this.books.facts;
    const [{ candidates: offered, conditions = null }, { ladders }] = [request, this];
    const most = offered[0]?.cost[0];
    const offer = {
      round,
      position: positionOf(settings, round - 1, clock),
      prices,
      candidates: offered,
      context,
      conditions,
      ladders,
      mustServe: offersFallback(settings, offered),
    };
    this.learner.forecast?.(offer);
    const charged = this.tolls?.charge(windows!, offer, present) ?? null;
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
    return { offer, choice, charged };
  }

  /** It is ranked at today's prices, but what counts as granted is what its holder granted. */
  private rankSampled(
    round: number,
    sampled: ReadSync['sample'][number],
    present: Now,
    sequence: number,
  ): SampledRound {
    const { weight, request, context, bid, refused: isRefused } = sampled;
    const [{ settings }, { ladders }] = [this.books.facts, this];
    const most = request.candidates[0]?.cost[0] ?? 0;
    const { choice, charged } = this.rank(round, request, context, present);
    const { bids } = traitsOf(settings);
    const granted = bids && !(bid! > 0) ? -1 : choice.candidates.findIndex(({ action }) => action === sampled.granted);
    const amounts = granted < 0 ? [] : bids ? [Math.min(most, bid!)] : choice.candidates[granted]!.cost;
    if (charged)
      this.tolls!.observe(
        charged,
        { settings, round, choice, ladders, weight },
        { granted, amounts, isRefused, sequence },
      );
    this.planFor(round, choice, present, weight);
    return { weight, choice, granted, amounts, isRefused, context, capped: null };
  }

  private planFor(round: number, choice: Choice, { position }: Now, weight = 1): void {
    const [{ settings }, { ladders }] = [this.books.facts, this];
    if (settings.renewal?.learned)
      observe(
        (this.planner ??= newPlanner()),
        { settings, round, choice, ladders, isRefused: () => false, weight },
        position,
      );
  }

  private plannerFor(next: Settings): Planner | undefined {
    return this.planner && next.renewal!.learned ? endPeriod(this.planner, this.settings) : undefined;
  }
}
