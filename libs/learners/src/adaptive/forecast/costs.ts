/** The dual's forecast: what the open grants will cost and earn, and in an auction what any bid would. */
import { traitsOf } from '@paceline/campaign';
import type { PriceUpdate, Trial } from '@paceline/schemas';
import type { CostReport, Pace, SeenRound } from '../../learner.ts';
import { between } from '../../math.ts';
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
  meanLateness,
  newOpenGrants,
  type OpenGrants,
  openSum,
} from './open-grants.ts';
import { newQuiet, noteNews, type Quiet, trialFor } from './trials.ts';

/** Plain data. */
export interface SavedCosts {
  open: OpenGrants;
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

const NO_LADDERS: Ladders = new Map();

/** An open grant's sums are its amounts, then their forecast costs, then its forecast reward. */
export class Costs {
  private readonly open: OpenGrants;
  private readonly payments: Payments[];
  private readonly auction: SavedCosts['auction'];
  private readonly onEvidence = (kind: number, bids: number): void => countBids(this.auction!.market, kind, bids);

  constructor(
    private readonly pace: Readonly<Pace>,
    saved?: SavedCosts,
  ) {
    const { settings } = pace;
    this.open = saved?.open ?? newOpenGrants(2 * settings.resources.length + 1);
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

  /** `elapsed` is the time since the request before. */
  decided({ decision, planned }: SeenRound, elapsed: number): void {
    const [{ settings }, { auction, payments, ladders }] = [this.pace, this];
    const { choice, granted, amounts, round, reason } = decision;
    if (auction && (granted >= 0 || reason === 'declined')) {
      auction.quiet.time += elapsed;
      auction.quiet.drought += Math.min(planned[0]!, stakeOf(settings));
    }
    if (granted < 0) return;
    if (!traitsOf(settings).holds) return amounts.forEach((units, i) => notePayment(payments[i]!, units));
    const candidate = choice.candidates[granted]!;
    const { cost, reward, chance } = forecastOf({ settings, choice, ladders }, candidate, amounts);
    const kind = auction && kindOf(bandOf(settings, choice.conditions, candidate.reward!), amounts[0]!);
    addGrant(this.open, round, [...amounts, ...cost, reward], kind);
    if (!auction) return;
    noteBid(auction.market, kind!);
    auction.latestValue = candidate.reward!;
    if (auction.quiet.stage === 'heard') auction.quiet.wins += chance;
    const isTrial = amounts[0]! > 1 + candidate.reward! / Math.max(0, choice.prices[0]!);
    if (!isTrial) notePayment(payments[0]!, cost[0]!, chance);
  }

  reported({ round, cost, bid }: CostReport): void {
    const [{ settings, rounds }, { auction, open }] = [this.pace, this];
    const [hasCost, { front }] = [bid !== null || cost.some((units) => units > 0), open];
    if (!auction) cost.forEach((units, i) => notePayment(this.payments[i]!, units));
    else if (hasCost) {
      const { firstPrice } = settings;
      const won = bid ?? { units: cost[0]! + Number(!firstPrice), value: auction.latestValue, firstPrice };
      noteWin(auction.market, settings, won, cost[0]!);
    }
    hear(open, round, rounds, hasCost, this.onEvidence);
    if (!auction || (open.front === front && !hasCost)) return;
    noteNews(auction.quiet, hasCost);
    if (hasCost) auction.doubted = Math.min(FEW * this.grain(0), 2 * BAND * settings.resources[0]!.budget);
  }

  renewed(): void {
    endPeriod(this.open);
  }

  /** Call it before a solve. Returns how much the ladders have learned since the last, over what they knew. */
  refresh(): number {
    const { auction, pace } = this;
    if (!auction) return 0;
    auction.doubted = giveUp(this.open, pace.rounds, auction.doubted, this.onEvidence);
    return refresh(auction.market, pace.settings, auction.quiet.drought);
  }

  /** Until a win has been heard, a bid counts in full. */
  unpaid(resource: number): number {
    const { open, auction } = this;
    const most = openSum(open, resource, true);
    if (most === 0 || (auction && auction.quiet.stage !== 'heard')) return most;
    const likely = auction
      ? paidShare(auction.market) * openSum(open, 0)
      : openSum(open, this.payments.length + resource);
    const unseen = auction ? likely / this.pace.settings.resources[resource]!.budget : 0;
    return Math.min(most, between(OPEN_MARGIN, MOST_OPEN_MARGIN, 1 + FEW * unseen) * likely);
  }

  /** What an auction's open bids earn for each unit that they are taken to cost. */
  unpaidReturn(): number {
    const cost = this.auction ? openSum(this.open, 1) : 0;
    return cost > 0 ? openSum(this.open, 2) / cost / OPEN_MARGIN : 0;
  }

  trial(allowance: number, requests: number, isScarce: boolean): Trial | null {
    const { auction, open } = this;
    if (!auction) return null;
    const [silent, meanBid] = [openSum(open, 0, true), openSum(open, 0) / (open.queued + open.pool.grants)];
    const bidding = { allowance, requests, isScarce, silent, meanBid, paidShare: () => paidShare(auction.market) };
    return trialFor(auction.quiet, this.pace, bidding);
  }

  /** The primal needs a second-price ladder only to price keys, or to learn a plan. */
  annotate(update: PriceUpdate): void {
    const [market, { caps, renewal }] = [this.auction?.market, this.pace.settings];
    update.turnover = this.open.turnover;
    if (!market || market.unsent.size === 0) return;
    const bands = [...market.unsent].filter((band) => band !== SECOND_PRICE || caps.length > 0 || renewal?.learned);
    if (bands.length > 0) update.ladders = bands.map((band) => market.ladders.get(band)!);
    market.unsent.clear();
  }

  save(): SavedCosts {
    return { open: this.open, payments: this.payments, auction: this.auction };
  }
}
