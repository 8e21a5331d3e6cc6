/** One campaign in the ledger. Only entries change it, so it is the same whether they were just decided or are read back. */
import { LIMITS, planOf, revisePlan, settingsAfter, traitsOf, VOID } from '@paceline/campaign';
import { hashOptions } from '@paceline/hashing';
import type {
  CampaignRevised,
  CommandRejected,
  Entry,
  HoldsExpired,
  OutcomeRecorded,
  PeriodBegan,
  Posting,
  Receipt,
  RoundDecided,
} from '@paceline/schemas';
import { CapBook, type SavedCapBook } from '../cap-book.ts';
import { type Learned, TAGS } from '../learned.ts';
import { memoryMs } from '../memory.ts';
import { lowerCeiling, openAccount } from './account.ts';
import { addBill, newBills, sweepBills, takesUnmatched } from './bills.ts';
import type { Books } from './books.ts';
import { type FallbackCosts, Reserve } from './reserve.ts';
import { Rounds, type SavedRounds } from './rounds.ts';

export interface SavedCampaign {
  books: Books;
  rounds?: SavedRounds;
  caps?: SavedCapBook | undefined;
  learned?: Learned;
}

const NOTHING: number[] = [];
const STATUSES = { pause: 'paused', resume: 'running', close: 'closed' } as const;

export class LedgerCampaign {
  readonly books: Books;
  readonly rounds: Rounds;
  /** Null while the campaign has no caps. */
  caps: CapBook | null;
  /** All that the ledger learns. It is no part of the books. */
  readonly reserve: Reserve;

  constructor({ books, rounds, caps, learned }: SavedCampaign) {
    this.books = books;
    this.rounds = new Rounds(books.accounts.length, rounds);
    this.caps = caps ? new CapBook(books.accounts.length, caps) : null;
    this.reserve = new Reserve(learned?.[TAGS.fallback] as FallbackCosts | undefined);
  }

  /** Folds in a posting that is already on record. */
  follow({ time, entries }: Posting, receipt: Receipt): void {
    this.moveClock(time);
    for (const entry of entries) this.enter(entry, receipt);
    this.finish(receipt);
  }

  /** The clock never runs backwards. Says whether it moved. */
  moveClock(time: number | null): boolean {
    const { books } = this;
    if (time === null || (books.clock !== null && time <= books.clock)) return false;
    if (books.clock === null) this.rounds.stamp(time);
    books.clock = time;
    if (books.status === 'closed') books.closedAt ??= time;
    return true;
  }

  enter(entry: Entry, receipt: Receipt): void {
    const { books } = this;
    if (entry.type === 'WindowBegan') this.caps ??= new CapBook(books.accounts.length);
    this.caps?.follow(entry, books.settings);
    switch (entry.type) {
      case 'RoundDecided':
        return this.decided(entry);
      case 'OutcomeRecorded':
        return this.recorded(entry, receipt);
      case 'HoldsExpired':
        return this.expired(entry);
      case 'CostUnmatched':
        this.keepBill(entry.id, entry.amounts);
        return this.move(entry.amounts, NOTHING, 1);
      case 'SpendAdjusted':
        books.refusedAdjustments.delete(entry.id);
        return this.move(entry.amounts, NOTHING, 1);
      case 'CommandRejected':
        return receipt.note?.type === 'ControlTaken' ? this.refusedAdjustment(entry) : undefined;
      case 'CampaignRevised':
        return this.revised(entry);
      case 'PeriodBegan':
        return this.renewed(entry);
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
  finish({ time, forgetThrough, note }: Receipt): void {
    const { books, rounds } = this;
    if (note?.type === 'OutcomeTaken' && note.round > 0 && time !== null) books.heardAt = time;
    while (rounds.forgottenThrough < forgetThrough) rounds.forget();
    if (books.settings.caps.length === 0) this.caps = null;
    this.caps?.keepOnly(books.settings);
    this.caps?.forget((round) => round <= forgetThrough);
  }

  save(): SavedCampaign {
    const { books, rounds, caps, reserve } = this;
    return { books, rounds: rounds.save(), caps: caps?.save(), learned: { [TAGS.fallback]: reserve.costs } };
  }

  /** `held` is taken if `sign` is 1, and given back if it is −1. */
  private move(spent: readonly number[], held: readonly number[], sign: 1 | -1): void {
    const { accounts } = this.books;
    for (let resource = 0; resource < accounts.length; resource++) {
      const account = accounts[resource]!;
      if (spent.length > 0) account.spent += spent[resource]!;
      if (held.length > 0) account.held += sign * held[resource]!;
      lowerCeiling(account);
    }
  }

  private decided({ id, round, choice, granted, reason, probability, amounts }: RoundDecided): void {
    const { books } = this;
    const { holds, bids } = traitsOf(books.settings);
    const candidate = granted < 0 ? null : choice.candidates[granted]!;
    books.bills?.byId.delete(id);
    this.move(holds ? NOTHING : amounts, holds ? amounts : NOTHING, 1);
    this.rounds.add({
      round,
      id,
      time: books.clock,
      action: candidate?.action ?? VOID,
      reason,
      probability,
      amounts,
      hold: candidate && holds ? 'open' : 'none',
      cost: candidate && !holds ? amounts : null,
      reward: candidate && !holds ? candidate.reward : null,
      optionsHash: null,
      value: candidate && bids ? candidate.reward : null,
    });
  }

  /** The round is gone if it was forgotten, and this very posting timed its hold out. */
  private recorded(entry: OutcomeRecorded, { forgetThrough }: Receipt): void {
    const { id, settlement, options } = entry;
    if (settlement && !entry.earlier) this.move(settlement.booked, settlement.released, -1);
    if (settlement && (entry.round <= forgetThrough || takesUnmatched(this.books.settings)))
      this.keepBill(id, settlement.cost);
    const round = this.rounds.at(entry.round);
    if (!round) return;
    round.cost ??= settlement && settlement.cost;
    round.reward ??= entry.reward;
    round.taken = entry.taken ?? undefined;
    round.optionsHash ??= options && hashOptions(options);
    this.rounds.update(round, settlement ? 'none' : round.hold);
  }

  private expired({ fromRound, throughRound, charged, amounts }: HoldsExpired): void {
    for (const round of this.rounds.holdsBetween(fromRound, throughRound))
      this.rounds.update(round, charged ? 'charged' : 'released');
    this.move(charged ? amounts : NOTHING, amounts, -1);
  }

  /** Keeps a cost whose repeat could otherwise be booked again, or be rejected as if it had never been booked. */
  private keepBill(id: string, cost: readonly number[]): void {
    const { books } = this;
    if (cost.some((units) => units > 0)) addBill((books.bills ??= newBills()), id, cost, books.settings, books.clock);
  }

  /** The primal may have forgotten this id. It knows no refusal but those among the latest adjustments. */
  private refusedAdjustment(entry: CommandRejected): void {
    const { refusedAdjustments } = this.books;
    refusedAdjustments.delete(entry.id);
    refusedAdjustments.set(entry.id, entry);
    if (refusedAdjustments.size > LIMITS.changes) refusedAdjustments.delete(refusedAdjustments.keys().next().value!);
  }

  /** What is spent stays, and what is left is spread over the rest of the plan. */
  private revised(entry: CampaignRevised): void {
    const { books } = this;
    const settings = settingsAfter(books.settings, entry);
    books.plan = revisePlan(books.plan, settings, entry.position, entry.spent);
    if (books.bills && memoryMs(settings) > memoryMs(books.settings))
      sweepBills(books.bills, books.settings, books.clock);
    books.settings = settings;
    books.accounts.forEach((account, resource) => {
      account.budget = settings.resources[resource]!.budget;
      lowerCeiling(account);
    });
  }

  private renewed(entry: PeriodBegan): void {
    const { books } = this;
    books.settings = settingsAfter(books.settings, entry);
    books.plan = planOf(books.settings);
    books.accounts = books.settings.resources.map(({ budget }) => openAccount(budget));
    books.stopped = false;
    books.carried = entry.carried;
    books.roundsBefore = this.rounds.count;
  }
}
