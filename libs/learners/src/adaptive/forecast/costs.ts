/** The dual's forecast: what the open grants will cost and earn, and in an auction what any bid would. */
import { traitsOf } from '@paceline/campaign';
import type { PriceUpdate, RoundDecided, Trial } from '@paceline/schemas';
import type { CostReport, Pace } from '../../learner.ts';
import { between } from '../../math.ts';
import { roomToBid } from '../allowance.ts';
import { BAND, FEW, MOST_DEVIATIONS, MOST_OPEN_MARGIN, OPEN_MARGIN } from '../constants.ts';
import { grainOf, newPayments, notePayment, type Payments } from './grain.ts';
import { forecastOf } from './grants.ts';
import { bandOf, type Ladders, SECOND_PRICE, stakeOf } from './ladders.ts';
import { countBids, kindOf, type Market, newMarket, noteBid, noteWin, paidShare, refresh } from './market.ts';
import {
  addGrant,
  endPeriod,
  giveUp,
  hear,
  hearOfLatest,
  meanLateness,
  newOpenGrants,
  type OpenGrants,
  openSum,
  placeForgotten,
} from './open-grants.ts';
import { newQuiet, noteNews, type Quiet, trialFor } from './trials.ts';

/** Plain data. */
export interface SavedCosts {
  open: OpenGrants;
  /** Only once a holder has bid. `turnovers` are those of both queues together, and of each as last counted in that. */
  leased?: { open: OpenGrants; turnovers: [both: number, rounds: number, leased: number] } | undefined;
  /** By resource. */
  payments: Payments[];
  auction: {
    market: Market;
    quiet: Quiet;
    /** How much more of what open bids were forecast to cost may be given up as lost, before news comes. */
    doubted: number;
    /** Of the latest bid, which stands in for one that is forgotten. */
    latestValue: number;
  } | null;
}

/** A round, or a holder's request that stands for `weight` of them. That one has a time in place of its round. */
export interface Seen extends Pick<RoundDecided, 'round' | 'choice' | 'granted' | 'amounts' | 'reason' | 'capped'> {
  weight?: number;
}

const NO_LADDERS: Ladders = new Map();

const countOf = ({ queued, pool }: OpenGrants): number => queued + pool.grants;

/** An open grant's sums are its amounts, then their forecast costs, then its forecast reward. */
export class Costs {
  private readonly open: OpenGrants;
  private leased: SavedCosts['leased'];
  private readonly payments: Payments[];
  private readonly auction: SavedCosts['auction'];
  private readonly onEvidence = (kind: number, bids: number): void => countBids(this.auction!.market, kind, bids);

  constructor(
    private readonly pace: Readonly<Pace>,
    saved?: SavedCosts,
  ) {
    const { settings } = pace;
    this.open = saved?.open ?? newOpenGrants(2 * settings.resources.length + 1);
    this.leased = saved?.leased;
    this.payments = saved?.payments ?? settings.resources.map(newPayments);
    this.auction = traitsOf(settings).bids
      ? (saved?.auction ?? { market: newMarket(), quiet: newQuiet(pace), doubted: 0, latestValue: 0 })
      : null;
  }

  get ladders(): Ladders {
    return this.auction?.market.ladders ?? NO_LADDERS;
  }

  /** Only trial bids should be made. */
  get isBlind(): boolean {
    return this.auction?.quiet.stage === 'blind';
  }

  /** The last round whose silence means that it cost nothing. */
  get freeThrough(): number {
    const { open } = this;
    return open.costs > 0 ? open.front - MOST_DEVIATIONS * meanLateness(open) : 0;
  }

  grain(resource: number): number {
    const { settings } = this.pace;
    return grainOf(
      this.payments[resource]!,
      Math.min(settings.resources[resource]!.maxCost, stakeOf(settings, resource)),
    );
  }

  /** `elapsed` is the time since the request before, and `planned` the first resource's plan for that time. */
  decided(decision: Seen, elapsed: number, planned: number): void {
    const [{ settings }, { auction, payments, ladders }] = [this.pace, this];
    const { choice, granted, amounts, round, reason, weight = 1 } = decision;
    if (auction && (granted >= 0 || reason === 'declined')) {
      auction.quiet.time += elapsed;
      auction.quiet.drought += Math.min(planned, weight * stakeOf(settings));
    }
    if (granted < 0) return;
    if (!traitsOf(settings).holds) return amounts.forEach((units, i) => notePayment(payments[i]!, units));
    const candidate = choice.candidates[granted]!;
    const { cost, reward, chance } = forecastOf({ settings, choice, ladders }, candidate, amounts);
    const kind = auction && kindOf(bandOf(settings, choice.conditions, candidate.reward!), amounts[0]!);
    addGrant(decision.weight ? this.leasedOpen : this.open, round, [...amounts, ...cost, reward], kind, weight);
    if (!auction) return;
    noteBid(auction.market, kind!, weight);
    auction.latestValue = candidate.reward!;
    if (auction.quiet.stage === 'heard') auction.quiet.wins += weight * chance;
    const isTrial = amounts[0]! > 1 + candidate.reward! / Math.max(0, choice.prices[0]!);
    if (!isTrial) notePayment(payments[0]!, cost[0]!, chance);
  }

  /** So many of the holders' bids have had an outcome, of which the wins are `reported` too. */
  ended(count: number): void {
    if (!this.auction || count === 0) return;
    const open = this.leasedOpen;
    const { front } = open;
    hearOfLatest(open, count, this.onEvidence);
    if (open.front > front) noteNews(this.auction.quiet, false);
  }

  reported({ round, cost, bid, at, isForgotten }: CostReport): void {
    const [{ settings, rounds, position }, { auction }] = [this.pace, this];
    const open = at === undefined ? this.open : this.leasedOpen;
    const [hasCost, { front }] = [bid !== null || cost.some((units) => units > 0), open];
    if (!auction) cost.forEach((units, i) => notePayment(this.payments[i]!, units));
    else if (hasCost) {
      const { firstPrice } = settings;
      const won = bid ?? { units: cost[0]! + Number(!firstPrice), value: auction.latestValue, firstPrice };
      noteWin(auction.market, settings, won, cost[0]!);
    }
    const place = at ?? (isForgotten ? placeForgotten(open, round, rounds) : round);
    hear(open, place, at === undefined ? rounds : Math.max(at, position), hasCost, this.onEvidence);
    if (!auction || (open.front === front && !hasCost)) return;
    noteNews(auction.quiet, hasCost);
    if (hasCost) auction.doubted = Math.min(FEW * this.grain(0), 2 * BAND * settings.resources[0]!.budget);
  }

  renewed(): void {
    endPeriod(this.open);
    if (this.leased) endPeriod(this.leased.open);
  }

  /** Call it before a solve. Returns how much the ladders have learned since the last, over what they knew. */
  refresh(): number {
    const { auction, pace } = this;
    if (!auction) return 0;
    auction.doubted = giveUp(this.open, pace.rounds, auction.doubted, this.onEvidence);
    if (this.leased) auction.doubted = giveUp(this.leased.open, pace.position, auction.doubted, this.onEvidence);
    return refresh(auction.market, pace.settings, auction.quiet.drought);
  }

  /** Until a win has been heard, a bid counts in full. */
  unpaid(resource: number): number {
    const { open, auction } = this;
    const most = this.sum(resource, true);
    // Forgotten costs cannot show how late they are. The more there are, the less a silent grant is taken to be free.
    const owed = auction
      ? 0
      : Math.min(1, (2 * open.forgotten) / open.costs || 0) * open.unheard * this.grain(resource);
    if (most <= owed || (auction && auction.quiet.stage !== 'heard')) return Math.max(most, owed);
    const likely = auction ? paidShare(auction.market) * this.sum(0) : this.sum(this.payments.length + resource);
    const unseen = auction ? likely / this.pace.settings.resources[resource]!.budget : 0;
    return between(owed, most, between(OPEN_MARGIN, MOST_OPEN_MARGIN, 1 + FEW * unseen) * likely);
  }

  /** Null outside an auction. A budget that the ledger guards, or knows to be gone, is left to it. The `lag` hides more bids. */
  roomToBid(unpaid: number, lag: number): number | null {
    const [{ settings, spent, held }, { auction, open }] = [this.pace, this];
    const { budget, maxCost } = settings.resources[0]!;
    if (!auction) return null;
    if (settings.onTimeout === 'charge' || spent[0]! + held[0]! >= budget) return maxCost;
    const withHidden = 1 + Math.min(1, lag / Math.max(1, open.delay));
    return roomToBid(budget, spent[0]!, withHidden * unpaid, withHidden * this.sum(0, true), this.grain(0));
  }

  /** What an auction's open bids earn for each unit that they are taken to cost. */
  unpaidReturn(): number {
    const cost = this.auction ? this.sum(1) : 0;
    return cost > 0 ? this.sum(2) / cost / OPEN_MARGIN : 0;
  }

  trial(allowance: number, requests: number, isScarce: boolean): Trial | null {
    const { auction, open, leased } = this;
    if (!auction) return null;
    const [silent, meanBid] = [this.sum(0, true), this.sum(0) / (countOf(open) + (leased ? countOf(leased.open) : 0))];
    const bidding = { allowance, requests, isScarce, silent, meanBid, paidShare: () => paidShare(auction.market) };
    return trialFor(auction.quiet, this.pace, bidding);
  }

  /** The primal needs a second-price ladder only to price keys, or to learn a plan. */
  annotate(update: PriceUpdate): void {
    const [market, { caps, renewal }] = [this.auction?.market, this.pace.settings];
    update.turnover = this.turnover();
    if (!market || market.unsent.size === 0) return;
    const bands = [...market.unsent].filter((band) => band !== SECOND_PRICE || caps.length > 0 || renewal?.learned);
    if (bands.length > 0) update.ladders = bands.map((band) => market.ladders.get(band)!);
    market.unsent.clear();
  }

  save(): SavedCosts {
    return { open: this.open, leased: this.leased, payments: this.payments, auction: this.auction };
  }

  private get leasedOpen(): OpenGrants {
    const { turnover, pool } = this.open;
    return (this.leased ??= { open: newOpenGrants(pool.sums.length), turnovers: [turnover, turnover, 0] }).open;
  }

  private sum(index: number, silent = false): number {
    return openSum(this.open, index, silent) + (this.leased ? openSum(this.leased.open, index, silent) : 0);
  }

  /** Of two queues, the one with more that is open counts for more. */
  private turnover(): number {
    const { open, leased } = this;
    if (!leased) return open.turnover;
    const [both, ofRounds, ofLeased] = leased.turnovers;
    const share = (countOf(leased.open) + 1) / (countOf(leased.open) + 1 + countOf(open));
    const more = (1 - share) * (open.turnover - ofRounds) + share * (leased.open.turnover - ofLeased);
    return (leased.turnovers = [both + more, open.turnover, leased.open.turnover])[0];
  }
}
