/** One campaign in the dual: follows the ledger's entries, and reprices after each command that may move prices. */
import { RoundWindow, type SavedWindow } from '@paceline/buffers';
import { LIMITS, plannedBetween, planOf, positionOf, startOf, traitsOf } from '@paceline/campaign';
import type { DualLearner, Learners, Pace } from '@paceline/learners';
import type { CostUnmatched, Entry, Lesson, Posting, PriceUpdate, RoundDecided, Settings } from '@paceline/schemas';
import type { SavedCapBook } from '../cap-book.ts';
import { type Learned, learnerTag, needsNewLearner, TAGS } from '../learned.ts';
import { addAmounts, leasedReward, moveMoney } from '../money.ts';
import { followTerms } from '../terms.ts';
import { DualCaps, type UnsentKeys } from './caps.ts';
import { nearLast, type Takeover } from './carry-on.ts';
import { IDLE, OpenRounds, type SavedOpenRounds } from './open-rounds.ts';

/** An update carries about this many options at most, so that a flood of timeouts cannot outgrow a record. */
const OPTIONS_AN_UPDATE = 200;

export interface SavedCampaign {
  pace: Pace;
  /** Those of the latest round. */
  prices: number[];
  caps?: SavedCapBook | undefined;
  learned?: Learned;
}

interface OfLearner {
  learner: unknown;
  open: SavedOpenRounds;
  lessons: SavedWindow<Lesson>;
  takeover: Takeover | null;
}

export function openingBooks(settings: Settings): SavedCampaign {
  const zeros = (): number[] => settings.resources.map(() => 0);
  const position = settings.horizon.edges[0]!;
  return {
    pace: {
      settings,
      plan: planOf(settings),
      rounds: 0,
      position,
      roundsBefore: 0,
      earned: 0,
      hoped: 0,
      spent: zeros(),
      held: zeros(),
    },
    prices: [],
  };
}

const requestsOf = ({ rounds, leased }: Pace): number => rounds + (leased?.requests ?? 0);

export class DualCampaign {
  readonly pace: Pace;
  private learner!: DualLearner;
  private open!: OpenRounds;
  /** Lessons that the primal has not been sent yet. */
  private lessons!: RoundWindow<Lesson>;
  /** Null until a cap's first window. */
  private caps: DualCaps | null;
  private readonly tag: string;
  private lastPrices: number[];
  /** Null unless this learner came to the campaign after its first round. */
  private takeover!: Takeover | null;

  constructor(
    private readonly learners: Learners,
    { pace, prices, caps, learned = {} }: SavedCampaign,
  ) {
    const own = learned[(this.tag = learnerTag(learners, pace.settings))] as OfLearner | undefined;
    this.pace = pace;
    this.lastPrices = prices;
    this.begin(own);
    this.caps = caps ? new DualCaps(pace, caps, learned[TAGS.keys] as UnsentKeys | undefined) : null;
  }

  /** Null for a tick, a repeat or a rejection. The primal does not wait for those, so what they teach is held back. */
  step({ entries, time, receipt }: Posting): PriceUpdate | null {
    this.open.unknownThrough = Math.max(this.open.unknownThrough, receipt?.forgetThrough ?? 0);
    let moves = false;
    let decided: PriceUpdate['decided'] = null;
    for (const entry of entries) {
      moves = this.follow(entry, time) || moves;
      if (entry.type === 'RoundDecided')
        decided = { round: entry.round, isVoid: entry.granted < 0, isIdle: IDLE.has(entry.reason) };
    }
    this.caps?.tidy();
    if (!moves) return null;
    const { learner } = this;
    const { id, renewal } = this.pace.settings;
    const prices = this.published(learner.prices());
    const update = {
      prices,
      lessons: this.takeLessons(),
      campaign: id,
      room: [],
      opening: renewal && { after: renewal.period, prices: this.published(learner.openingPrices?.() ?? prices) },
      keys: this.caps?.takeChanged(receipt?.note?.type === 'SyncTaken' ? LIMITS.syncLines : 0) ?? null,
      ladders: null,
      trial: null,
      turnover: null,
      decided,
    };
    this.learner.annotate?.(update);
    return update;
  }

  save(): SavedCampaign {
    const { learner, open, lessons, takeover } = this;
    const own: OfLearner = { learner: learner.save(), open: open.save(), lessons: lessons.save(), takeover };
    const [caps, keys] = this.caps?.save() ?? [];
    return { pace: this.pace, prices: this.lastPrices, caps, learned: { [this.tag]: own, [TAGS.keys]: keys } };
  }

  /** With nothing of its own, a learner takes over from the last prices. */
  private begin(own?: OfLearner): void {
    const { pace, lastPrices: prices } = this;
    this.takeover = own ? own.takeover : requestsOf(pace) > 0 ? { prices, rounds: requestsOf(pace) } : null;
    this.learner = this.learners.dual(pace, own?.learner);
    this.lessons = new RoundWindow(own?.lessons);
    this.open = new OpenRounds(pace, this.learner, (lesson) => this.lessons.push(lesson), own?.open);
  }

  /** A ceiling has no price, whatever the learner. */
  private published(wanted: number[]): number[] {
    const { resources } = this.pace.settings;
    const prices = this.takeover ? nearLast(this.takeover, wanted, requestsOf(this.pace)) : wanted;
    return resources.every(({ pace }) => pace) ? prices : prices.map((price, i) => (resources[i]!.pace ? price : 0));
  }

  /** Says whether the entry is a command's own, rather than something that time or a refusal brought about. */
  private follow(entry: Entry, time: number | null): boolean {
    const { pace, open } = this;
    const before = pace.settings;
    moveMoney(pace, entry, before);
    const hasNewTerms = followTerms(pace, entry);
    if (entry.type === 'WindowBegan') this.caps ??= new DualCaps(pace);
    this.caps?.follow(entry);
    switch (entry.type) {
      case 'RoundDecided':
        this.decided(entry, time);
        return true;
      case 'OutcomeRecorded':
        if (!entry.earlier) pace.earned += (entry.reward ?? 0) - (entry.rewardBefore ?? 0);
        open.recorded(entry);
        return true;
      case 'HoldsExpired':
        open.expired(entry);
        return false;
      case 'RequestsForgotten':
        open.forgotten(entry.throughRound);
        return false;
      case 'CampaignRevised':
        if (startOf(pace.settings) !== startOf(before)) pace.position = pace.plan.edges[0]!;
        if (needsNewLearner(before, pace.settings)) this.begin();
        else this.learner.revised?.();
        return true;
      case 'CarriedChanged':
        if (hasNewTerms) this.learner.revised?.();
        return false;
      case 'PeriodBegan':
        Object.assign(pace, { roundsBefore: pace.rounds, earned: 0, hoped: 0 });
        if (pace.leased) pace.leased.before = pace.leased.requests;
        pace.position = pace.plan.edges[0]!;
        if (this.learner.renewed) this.learner.renewed();
        else this.learner.revised?.();
        return false;
      case 'CostUnmatched':
        if (entry.leased) this.leasedCost(entry, time!);
        else open.unmatched(entry.amounts);
        return true;
      case 'RewardRestated':
        this.earn(entry);
        return true;
      case 'DemandSeen':
        if (entry.requests > 0) (pace.leased ??= { requests: 0, before: 0 }).requests += entry.requests;
        this.learner.sampled?.(entry, entry.sample.length > 0 ? this.moveTo(time) : []);
        return true;
      case 'LeaseMoved':
        if (entry.period === null) addAmounts(pace.held, entry.spare, -1);
        return false;
      case 'LeaseSynced':
        this.lastPrices = entry.terms.prices;
        this.learner.synced?.();
        return true;
      default:
        return entry.type === 'CampaignOpened' || entry.type === 'StatusChanged' || entry.type === 'SpendAdjusted';
    }
  }

  private decided(decision: RoundDecided, time: number | null): void {
    const { pace } = this;
    pace.rounds = decision.round;
    this.lastPrices = decision.choice.prices;
    if (!traitsOf(pace.settings).holds) pace.earned += decision.choice.candidates[decision.granted]?.reward ?? 0;
    const seen = { decision, planned: this.moveTo(time) };
    this.learner.decided(seen);
    this.open.decided(seen);
  }

  /** Gives the plan that has accrued since the request before. */
  private moveTo(time: number | null): number[] {
    const { pace } = this;
    const from = pace.position;
    pace.position = Math.max(from, positionOf(pace.settings, pace.rounds, time));
    return pace.spent.map((_, resource) => plannedBetween(pace.plan, resource, from, pace.position));
  }

  private earn(entry: Entry): void {
    const { reward, period } = leasedReward(entry)!;
    if (period === null) this.pace.earned += reward;
  }

  private leasedCost(entry: Entry & CostUnmatched, time: number): void {
    const { amounts: cost, backdated, leased } = entry;
    this.earn(entry);
    this.learner.reported?.({ round: 0, cost, bid: leased!.bid, at: backdated?.at ?? time });
  }

  private takeLessons(): Lesson[] {
    const taken: Lesson[] = [];
    for (let options = 0; this.lessons.size > 0 && options < OPTIONS_AN_UPDATE;) {
      const lesson = this.lessons.shift();
      taken.push(lesson);
      options += 1 + lesson.options.length;
    }
    return taken;
  }
}
