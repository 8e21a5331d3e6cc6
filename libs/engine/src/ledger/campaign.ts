/** One campaign in the ledger. Only entries change it, so it is the same whether they were just decided or are read back. */
import type { IdHash, SavedRows } from '@paceline/buffers';
import { LIMITS, traitsOf, VOID } from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import type {
  CommandRejected,
  CostUnmatched,
  Entry,
  HoldsExpired,
  OutcomeRecorded,
  Posting,
  Receipt,
  RoundDecided,
  Settings,
  SpendAdjusted,
} from '@paceline/schemas';
import { CapBook, type SavedCapBook } from '../cap-book.ts';
import { flightsLane } from '../lanes.ts';
import { later } from '../later.ts';
import { type Learned, TAGS } from '../learned.ts';
import { memoryMs } from '../memory.ts';
import { addAmounts } from '../money.ts';
import { optionsHash } from '../options-hash.ts';
import { agedBy, noteSilence } from '../outages.ts';
import { Bills } from './bills.ts';
import { type Books, isEarlier, noteAnswer } from './books.ts';
import { statedUnits } from './fractions.ts';
import { type KeyingOf, keyingsIn } from './keying.ts';
import { noteLateWindow, tidyLateWindows } from './late-windows.ts';
import { enterMove, enterSync, firstExpiry, tidyLeases } from './leases.ts';
import { carriedChanged, move, noteMissed, renewed, revised, type When } from './moves.ts';
import { PastPeriods } from './past-periods.ts';
import { type FallbackCosts, Reserve } from './reserve.ts';
import { limitIn, type Round } from './round.ts';
import { Rounds, type SavedRounds } from './rounds.ts';
import type { CampaignState } from './state.ts';
import { widenBooks } from './widening.ts';

export interface SavedCampaign {
  books: Books;
  rounds?: SavedRounds;
  bills?: SavedRows | undefined;
  refused?: SavedRows | undefined;
  wins?: SavedRows | undefined;
  past?: SavedRows | undefined;
  caps?: SavedCapBook | undefined;
  learned?: Learned;
}

const NOTHING: number[] = [];
/** A call is made within this time of its grant. */
const CALL_DELAY_MS = 60_000;
const STATUSES = { pause: 'paused', resume: 'running', close: 'closed' } as const;

export class LedgerCampaign implements CampaignState {
  readonly books: Books;
  readonly rounds: Rounds;
  /** Each is null until the campaign has needed it. */
  bills: Bills | null;
  /** Rejected costs are kept apart, so that a flood of them pushes out no bill. */
  refused: Bills | null;
  /** In place of a cost, these have the reward and the time of each win that came through a lease. */
  wins: Bills | null;
  past: PastPeriods | null;
  caps: CapBook | null;
  /** All that the ledger learns. It is no part of the books. */
  readonly reserve: Reserve;
  /** No reward is awaited up to this round. It only saves looking again. */
  rewardCursor = 0;
  /** Nor does any lease expire before this time. */
  leasesDueAt: number;
  /** For the present caps and windows. */
  private keyingOf: KeyingOf | undefined;

  constructor({ books, rounds, bills, refused, wins, past, caps, learned }: SavedCampaign) {
    const resources = books.accounts.length;
    this.books = books;
    this.rounds = new Rounds(resources, rounds);
    this.bills = bills ? new Bills(resources, bills) : null;
    this.refused = refused ? new Bills(0, refused) : null;
    this.wins = wins ? new Bills(2, wins) : null;
    this.leasesDueAt = firstExpiry(books);
    this.past = past ? new PastPeriods(resources, past) : null;
    this.caps = caps ? new CapBook(resources, caps) : null;
    this.reserve = new Reserve(learned?.[TAGS.fallback] as FallbackCosts | undefined);
  }

  /** Folds in a posting that is already on record. */
  follow({ time, entries }: Posting, receipt: Receipt): void {
    this.forget(receipt);
    this.moveClock(time);
    for (const entry of entries) this.enter(entry, receipt);
    this.finish();
  }

  /** The clock never runs backwards. Says whether it moved. */
  moveClock(time: number | null): boolean {
    const { books } = this;
    if (time === null || (books.clock !== null && time <= books.clock)) return false;
    if (books.clock === null) for (const table of [this.rounds, this.bills, this.refused]) table?.stamp(time);
    books.clock = time;
    if (books.status === 'closed') books.closedAt ??= time;
    return true;
  }

  /** The latest time that is a span old at a command's time. */
  agedAt(time: number | null, spanMs: number = memoryMs(this.books.settings)): number {
    const { books } = this;
    return agedBy(books, books.heardAt, later(books.clock, time), spanMs);
  }

  whenOf({ round, time }: Round): When {
    return { time, period: isEarlier(this.books, round) ? this.past!.ofRound(round) : null };
  }

  /** Call it before a posting's first entry. */
  forget(receipt: Receipt): void {
    if (receipt.forgetThrough > 0 || receipt.voidsThrough > 0) this.rounds.forget(receipt, (round) => this.lose(round));
  }

  enter(entry: Entry, receipt: Receipt): void {
    const { books } = this;
    if (entry.type === 'WindowBegan') this.caps ??= new CapBook(books.accounts.length);
    this.caps?.follow(entry, books.settings);
    switch (entry.type) {
      case 'RoundDecided':
        return this.decided(entry);
      case 'OutcomeRecorded':
        return this.recorded(entry);
      case 'HoldsExpired':
        return this.expired(entry);
      case 'RequestsForgotten':
        books.rewardsThrough = entry.throughRound;
        return;
      case 'CostUnmatched':
        this.keepBill(hashId(entry.id), statedUnits(entry.amounts, entry.unbooked), true);
        if (entry.leased?.isGrant) this.keepWin(entry.id, entry.leased.reward, entry.backdated?.at ?? books.clock!);
        return this.spent(entry);
      case 'RewardRestated':
        return this.keepWin(entry.id, entry.reward, entry.at);
      case 'DemandSeen':
        books.answered = (books.answered ?? 0) + entry.answered;
        return;
      case 'LeaseMoved':
        return enterMove(this, entry);
      case 'LeaseSynced':
        this.leasesDueAt = Math.min(this.leasesDueAt, entry.terms.expiresAt);
        return enterSync(books, entry);
      case 'SpendAdjusted':
        books.refusedAdjustments.delete(entry.id);
        return this.spent(entry);
      case 'CommandRejected':
        return receipt.note?.type === 'ControlTaken' ? this.refusedAdjustment(entry) : undefined;
      case 'CostMissed':
        if (entry.rejected !== null)
          (this.refused ??= new Bills(0)).add(hashId(entry.rejected), NOTHING, later(books.clock, receipt.time));
        return noteMissed(books, entry);
      case 'MissedCostsTold':
        [books.missed, books.toldAt] = [undefined, entry.time];
        return;
      case 'CampaignRevised':
        this.keyingOf = undefined;
        this.widen(entry.settings);
        return revised(this, entry);
      case 'PeriodBegan':
        this.keyingOf = undefined;
        return renewed(this, entry, receipt.time);
      case 'CarriedChanged':
        return carriedChanged(this, entry);
      case 'WindowBegan':
        this.keyingOf = undefined;
        return;
      case 'CapCaughtUp':
        return noteLateWindow(this, entry.window);
      case 'KeyBlocked':
        (this.caps!.numbered(entry.window)!.blocked ??= new Map()).set(entry.key, entry.max);
        return;
      case 'StatusChanged':
        books.status = STATUSES[entry.command];
        if (entry.command === 'close') books.closedAt ??= books.clock;
        return;
      case 'OverrunChanged':
        books.accounts[entry.resource]!.overrun = entry.overrun;
        return;
      case 'ResourceExhausted':
        books.accounts[entry.resource]!.exhausted = true;
        books.stopped ||= books.settings.preset === 'paper';
    }
  }

  /** Call it after a posting's last entry. */
  finish(): void {
    const { books, rounds, bills } = this;
    noteSilence(books, books.heardAt, books.clock);
    books.heardAt = books.clock;
    if (rounds.lingering.rows.size > 0) rounds.lingering.tidy(books.clock, (round) => this.lose(round));
    const aged = (books.clock ?? -Infinity) - Math.max(LIMITS.chargedMs, memoryMs(books.settings));
    if (bills) books.forgottenAt = Math.max(books.forgottenAt, bills.forget(aged, books.settings.rememberCount));
    this.refused?.forget(aged, books.settings.rememberCount);
    this.wins?.forget(aged, books.settings.rememberCount);
    if (books.leases) tidyLeases(books);
    if (this.leasesDueAt <= books.clock!) this.leasesDueAt = firstExpiry(books);
    if (books.lateWindows) tidyLateWindows(this);
    if (books.settings.caps.length === 0) this.caps = null;
    this.caps?.keepOnly(books.settings);
  }

  save(): SavedCampaign {
    const { books, rounds, bills, refused, wins, past, caps, reserve } = this;
    return {
      books,
      rounds: rounds.save(),
      bills: bills?.save(),
      refused: refused?.save(),
      wins: wins?.save(),
      past: past?.save(),
      caps: caps?.save(),
      learned: { [TAGS.fallback]: reserve.costs },
    };
  }

  private widen(settings: Settings): void {
    const more = settings.resources.length - this.books.accounts.length;
    if (more === 0) return;
    widenBooks(this.books, settings, this.rounds.count);
    for (const table of [this.rounds, this.bills, this.past]) table?.widen(more);
    this.reserve.costs = undefined;
  }

  /** A round with money is forgotten. A cost that was reported is kept as a bill, so that a repeat is still known. */
  private lose({ hash, time, cost }: Round): void {
    const { books } = this;
    if (cost && traitsOf(books.settings).holds) this.keepBill(hash, cost);
    else books.forgottenAt = Math.max(books.forgottenAt, (time ?? -Infinity) + CALL_DELAY_MS);
  }

  private keepBill(hash: IdHash, cost: readonly number[], isUnmatched?: true): void {
    (this.bills ??= new Bills(cost.length)).add(hash, cost, this.books.clock, isUnmatched);
  }

  private keepWin(id: string, reward: number, at: number): void {
    if (traitsOf(this.books.settings).bids)
      (this.wins ??= new Bills(2)).add(hashId(id), [reward, at], this.books.clock);
  }

  private decided(entry: RoundDecided): void {
    const { id, round, choice, granted, reason, probability, amounts, unbooked, context } = entry;
    const { books, caps } = this;
    const { holds, bids } = traitsOf(books.settings);
    const [candidate, hash, time] = [granted < 0 ? null : choice.candidates[granted]!, hashId(id), books.clock];
    const isFinal = candidate !== null && !holds;
    if (reason !== 'reported') this.bills?.cancel(hash);
    if (unbooked) addAmounts(books.remainder, unbooked);
    if (candidate) move(this, { time, period: null }, holds ? NOTHING : amounts, holds ? amounts : NOTHING, 1);
    if (caps && holds)
      this.keyingOf ??= keyingsIn(
        books.settings.caps.map((cap) => [
          cap,
          caps.windows.get(cap.name)!.window,
          caps.windows.get(flightsLane(cap.name))?.window,
        ]),
      );
    this.rounds.add({
      round,
      hash,
      time,
      action: candidate?.action ?? VOID,
      reason,
      probability,
      amounts,
      hold: candidate && holds ? 'open' : 'none',
      cost: isFinal ? candidate.cost : null,
      isPaid: isFinal,
      isLost: false,
      isOtherAuction: choice.conditions?.firstPrice === !books.settings.firstPrice,
      reward: isFinal ? candidate.reward : null,
      isStated: isFinal,
      value: candidate && bids ? candidate.reward : null,
      optionsHash: null,
      keying: caps && holds ? this.keyingOf!(context, entry.caps) : null,
      taken: null,
      limit: limitIn(entry),
    });
  }

  private recorded({ round: number, settlement, reward, isAssumed, won, options, taken }: OutcomeRecorded): void {
    const { books, rounds } = this;
    const round = rounds.at(number)!;
    if (settlement) {
      const { cost, booked, released, unbooked } = settlement;
      if (unbooked) addAmounts(books.remainder, unbooked);
      move(this, this.whenOf(round), booked, released, -1);
      round.cost = statedUnits(cost, unbooked);
      round.isPaid = unbooked !== null || cost.some((units) => units > 0);
      round.isLost = won === false;
      noteAnswer(books, round);
      if (round.isPaid && number <= rounds.forgottenThrough) this.keepBill(round.hash, round.cost);
    }
    if (reward !== null) [round.reward, round.isStated] = [reward, !isAssumed];
    round.optionsHash ??= options && optionsHash(options, books.settings);
    rounds.update(round, settlement ? 'none' : round.hold, taken);
  }

  private expired({ fromRound, throughRound, charged }: HoldsExpired): void {
    for (const round of this.rounds.holdsBetween(fromRound, throughRound)) {
      this.rounds.update(round, charged ? 'charged' : 'released');
      this.books.answered = (this.books.answered ?? 0) - 1;
      move(this, this.whenOf(round), charged ? round.amounts : NOTHING, round.amounts, -1);
    }
  }

  private spent({ amounts, unbooked, backdated }: SpendAdjusted | CostUnmatched): void {
    const { books } = this;
    if (unbooked) addAmounts(books.remainder, unbooked);
    move(this, { time: backdated?.at ?? books.clock, period: backdated?.period ?? null }, amounts, NOTHING, 1);
  }

  /** The primal may have forgotten this id. It knows no refusal but those among the latest adjustments. */
  private refusedAdjustment(entry: CommandRejected): void {
    const { refusedAdjustments } = this.books;
    refusedAdjustments.delete(entry.id);
    refusedAdjustments.set(entry.id, entry);
    if (refusedAdjustments.size > LIMITS.changes) refusedAdjustments.delete(refusedAdjustments.keys().next().value!);
  }
}
