/** One campaign in the dual: follows the ledger's entries, and reprices after each command that may move prices. */
import { RoundWindow, type SavedWindow } from '@paceline/buffers';
import { plannedBetween, planOf, positionOf, startOf } from '@paceline/campaign';
import type { DualLearner, Learners, Pace } from '@paceline/learners';
import type { Entry, Lesson, OutcomeRecorded, Posting, PriceUpdate, RoundDecided, Settings } from '@paceline/schemas';
import type { SavedCapBook } from '../cap-book.ts';
import { type Learned, learnerTag, needsNewLearner, TAGS } from '../learned.ts';
import { moveMoney } from '../money.ts';
import { followTerms } from '../terms.ts';
import { DualCaps, type LearnedKeys } from './caps.ts';
import { nearLast, type Takeover } from './carry-on.ts';
import { OpenRounds, type SavedOpenRounds } from './open-rounds.ts';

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
  return { pace: { settings, plan: planOf(settings), rounds: 0, position, spent: zeros(), held: zeros() }, prices: [] };
}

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
    this.caps = caps ? new DualCaps(pace, caps, learned[TAGS.keys] as LearnedKeys | undefined) : null;
  }

  /** Null for a tick, a repeat or a rejection. The primal does not wait for those, so what they teach is held back. */
  step({ entries, time }: Posting): PriceUpdate | null {
    let moves = false;
    let decided: PriceUpdate['decided'] = null;
    for (const entry of entries) {
      moves = this.follow(entry, time) || moves;
      if (entry.type === 'RoundDecided') decided = { round: entry.round, isVoid: entry.granted < 0 };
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
      keys: this.caps?.takeChanged() ?? null,
      shadings: null,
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
    this.takeover = own ? own.takeover : pace.rounds > 0 ? { prices, rounds: pace.rounds } : null;
    this.learner = this.learners.dual(pace, own?.learner);
    this.lessons = new RoundWindow(own?.lessons);
    this.open = new OpenRounds(pace, this.learner, (lesson) => this.lessons.push(lesson), own?.open);
  }

  /** A ceiling has no price, whatever the learner. */
  private published(wanted: number[]): number[] {
    const { settings, rounds } = this.pace;
    const { resources } = settings;
    const prices = this.takeover ? nearLast(this.takeover, wanted, rounds) : wanted;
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
        this.reported(entry);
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
        pace.position = pace.plan.edges[0]!;
        if (this.learner.renewed) this.learner.renewed();
        else this.learner.revised?.();
        return false;
      case 'CostUnmatched':
        this.learner.reported?.({ id: entry.id, round: null, cost: entry.amounts, late: true });
        return true;
      default:
        return entry.type === 'CampaignOpened' || entry.type === 'StatusChanged' || entry.type === 'SpendAdjusted';
    }
  }

  /** A round's plan is what accrued since the request before it. */
  private decided(decision: RoundDecided, time: number | null): void {
    const { pace } = this;
    const from = pace.position;
    pace.rounds = decision.round;
    this.lastPrices = decision.choice.prices;
    pace.position = Math.max(from, positionOf(pace.settings, decision.round, time));
    const seen = {
      decision,
      planned: pace.spent.map((_, resource) => plannedBetween(pace.plan, resource, from, pace.position)),
    };
    this.learner.decided(seen);
    this.open.decided(seen);
  }

  private reported({ id, round, settlement }: OutcomeRecorded): void {
    if (settlement) this.learner.reported?.({ id, round, cost: settlement.cost, late: settlement.late });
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
