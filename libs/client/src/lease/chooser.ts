/** A holder's choice for one request: the primal's own ranking, and then the best action that its lines have room for. */
import { GRANTS, isPaced, offersFallback, traitsOf, unitsOf } from '@paceline/campaign';
import { type Bounded, type Request, setTolls } from '@paceline/engine/choosing';
import { BANDS, type Ladders, type Offer, presets, type PrimalLearner, unpacedChoice } from '@paceline/learners';
import type { Candidate, Context, LeaseTerms, Settings } from '@paceline/schemas';
import type { Line } from './line.ts';
import type { Lines } from './lines.ts';

export interface Chosen {
  /** Null for void. */
  candidate: Candidate | null;
  reason: string;
  /** What it takes of each resource: its bid, or its cost rounded up to a unit. */
  amounts: readonly number[];
  lines: readonly Line[];
  /** A line was short, and a sync could help. */
  isUrgent: boolean;
}

const NONE: never[] = [];

/** A resource that a grant does not use is never in its way, but a key always may be. */
function obstacleIn(lines: readonly Line[], amounts: readonly number[], now: number): Line | null {
  for (const line of lines) {
    const units = unitsOf(line.resource, amounts);
    if (
      (units > 0 || line.cap !== null) &&
      (line.refusal !== null || now >= line.until || (units > 0 && units > line.free))
    )
      return line;
  }
  return null;
}

export class Chooser {
  /** Whether a request has been for a first-price auction. */
  usesLadders: boolean;
  private readonly learner: PrimalLearner;
  private readonly bids: boolean;
  private readonly ladders: Ladders = new Map();
  private prices: number[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly lines: Lines,
  ) {
    this.learner = presets.primal(settings);
    this.bids = traitsOf(settings).bids;
    this.usesLadders = this.bids && settings.firstPrice;
  }

  get lacksLadders(): boolean {
    return this.usesLadders && this.ladders.size === 0;
  }

  learn({ prices, trial, ladders }: LeaseTerms): void {
    this.prices = prices;
    const untold = { campaign: '', lessons: [], room: [], opening: null, keys: null, decided: null, turnover: null };
    this.learner.learn({ ...untold, prices, trial, ladders: null });
    for (let band = 0; ladders && band < BANDS; band++) {
      const { bids, worths } = ladders.find((each) => each.band === band) ?? ladders.find((each) => each.band < 0)!;
      this.ladders.set(band, { band, bids, worths, chances: NONE, spends: NONE });
    }
  }

  choose(request: Request, context: Context | null, round: number, now: number): Chosen {
    const { settings, prices, ladders } = this;
    const { candidates: offered, conditions = null } = request;
    const chosen: Chosen = { candidate: null, reason: 'declined', amounts: NONE, lines: NONE, isUrgent: false };
    this.usesLadders ||= conditions?.firstPrice === true;
    if (this.lacksLadders && (conditions ?? settings).firstPrice) return { ...chosen, reason: 'lease', isUrgent: true };
    const mustServe = offersFallback(settings, offered);
    const offer = { round, position: now, prices, candidates: offered, context, conditions, ladders, mustServe };
    const byAction = settings.caps.length > 0 ? this.charge(offer, request, now) : null;
    if (this.bids && isPaced(offer) && offered[0])
      for (const { mostBid } of byAction?.get(offered[0].action) ?? this.lines.budgets)
        if (mostBid < offered[0].cost[0]!) offered[0].cost = [mostBid];
    const { candidates, voidRank } = isPaced(offer) ? this.learner.choose(offer) : unpacedChoice(offer, settings);
    for (let rank = 0; rank < candidates.length && !chosen.candidate; rank++) {
      const candidate = candidates[rank]!;
      if (rank >= voidRank && candidate.action !== settings.fallback) continue;
      const lines = byAction?.get(candidate.action) ?? this.lines.budgets;
      const wanted = this.amountsOf(candidate, request);
      const amounts = this.bids ? this.shrunk(wanted, lines, conditions?.floor || 1) : wanted;
      const obstacle = obstacleIn(lines, amounts, now);
      if (rank === 0) chosen.reason = obstacle ? (obstacle.refusal ?? 'lease') : 'chosen';
      if (!obstacle) {
        chosen.candidate = candidate;
        chosen.amounts = amounts;
        chosen.lines = lines;
      }
      if ((!obstacle && amounts === wanted) || lines.some(({ refusal }) => refusal !== null)) continue;
      for (const line of lines)
        if (obstacleIn([line], wanted, now))
          chosen.isUrgent = line.lack(unitsOf(line.resource, wanted)) || chosen.isUrgent;
    }
    for (const line of this.lines.budgets) line.isTouched = true;
    return chosen;
  }

  /** Gives each candidate its tolls. One that a key has no room for pays none, so that its refusal has the true reason. */
  private charge(offer: Offer, request: Request, now: number): Map<string, readonly Line[]> {
    const [byAction, touches]: [Map<string, readonly Line[]>, Bounded[]] = [new Map(), []];
    for (const candidate of offer.candidates) {
      const lines = this.lines.of(offer.context, candidate.action);
      byAction.set(candidate.action, lines);
      const hasRoom = !obstacleIn(lines, this.bids ? [1] : this.amountsOf(candidate, request), now);
      for (const line of lines) {
        const { resource, least, most } = line;
        line.isTouched = true;
        if (hasRoom && least !== null) touches.push({ resource, candidates: [candidate], least, most });
      }
    }
    setTolls(touches, offer);
    return byAction;
  }

  private amountsOf({ action, cost }: Candidate, { billionths }: Request): readonly number[] {
    const over = billionths?.get(action);
    return over ? cost.map((units, resource) => units + Number(over[resource]! > 0)) : cost;
  }

  /** A bid shrinks to what is free, but not to nothing, nor under its floor. */
  private shrunk(bid: readonly number[], lines: readonly Line[], least: number): readonly number[] {
    let left = bid[0]!;
    for (const { resource, free } of lines) if (resource !== GRANTS && free < left) left = free;
    return left < bid[0]! ? [Math.min(bid[0]!, Math.max(least, left))] : bid;
  }
}
