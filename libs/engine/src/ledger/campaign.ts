/** One campaign in the ledger: applies a proposal to its books, posts the entries and answers the client. */
import { LIMITS, positionOf, revisePlan, settingsAfter, traitsOf, VOID } from '@paceline/campaign';
import { hashOptions } from '@paceline/hashing';
import type {
  CommandRejected,
  CommandRepeated,
  Decision,
  Entry,
  OutcomeReported,
  Proposal,
  RevisionProposed,
  RoundProposed,
  SpendAdjusted,
} from '@paceline/schemas';
import { CapBook, type SavedCapBook } from '../cap-book.ts';
import { later } from '../later.ts';
import { Refusal } from '../refusal.ts';
import { rulesOf } from '../versions.ts';
import { checkBooking, room } from './account.ts';
import { accepted, decisionOf, refuse, rejectionOf } from './answers.ts';
import { balanceOf } from './balance.ts';
import { sweepBills } from './bills.ts';
import { type Books, review } from './books.ts';
import { adjustedKeys, takenKeys } from './caps.ts';
import { decide } from './decide.ts';
import { describeAmounts, keepBill, readNews, readUnmatched, settle } from './outcomes.ts';
import { isEarlier, renew, withCarried } from './periods.ts';
import { noteCost } from './reserve.ts';
import type { Round } from './round.ts';
import { Rounds, type SavedRounds } from './rounds.ts';
import { accountsAt, expiredHold, expireHolds, forget, nextDeadline, passTime } from './timers.ts';

export interface SavedCampaign {
  books: Books;
  rounds?: SavedRounds;
  caps?: SavedCapBook | undefined;
}

export class LedgerCampaign {
  readonly books: Books;
  readonly rounds: Rounds;
  /** Null while the campaign has no caps. */
  caps: CapBook | null;
  /** How many of the present posting's entries the caps have followed. */
  private followed = 0;

  constructor(saved: SavedCampaign) {
    this.books = saved.books;
    this.rounds = new Rounds(saved.books.accounts.length, saved.rounds);
    this.caps = saved.caps ? new CapBook(saved.books.accounts.length, saved.caps) : null;
  }

  /** Adds the proposal's entries to `entries`, and gives the answer if the client is owed one. */
  step(proposal: Proposal, entries: Entry[]): Decision | null {
    const { books, rounds } = this;
    this.followed = 0;
    if (proposal.period || proposal.windows) this.turn(proposal, entries);
    const answer = this.apply(proposal, entries);
    if (entries.length > 0) review(books, rounds.count, entries);
    const caps = this.capsAfter(entries);
    caps?.keepOnly(books.settings);
    caps?.forget((round) => round <= rounds.forgottenThrough);
    if (books.settings.caps.length === 0) this.caps = null;
    return answer;
  }

  nextDeadline(): number {
    return nextDeadline(this.books, this.rounds);
  }

  save(): SavedCampaign {
    return { books: this.books, rounds: this.rounds.save(), ...(this.caps && { caps: this.caps.save() }) };
  }

  private capsAfter(entries: readonly Entry[]): CapBook | null {
    while (this.caps && this.followed < entries.length)
      this.caps.follow(entries[this.followed++]!, this.books.settings);
    return this.caps;
  }

  /** Windows and periods begin whatever becomes of the command. Holds that time out by a period's end do so first. */
  private turn({ period, windows }: Proposal, entries: Entry[]): void {
    const { books, rounds } = this;
    const passTo = (time: number | null): void =>
      passTime(books, rounds, books.settings.horizon.timeZone === null ? null : time, entries);
    if (period) {
      passTo(books.settings.horizon.edges.at(-1)!);
      review(books, rounds.count, entries);
    }
    if (windows) this.caps ??= new CapBook(books.accounts.length);
    for (const window of windows ?? []) entries.push({ ...window, type: 'WindowBegan' });
    if (!period) return;
    entries.push(renew(books, period, rounds.count));
    passTo(books.settings.horizon.edges[0]!);
    review(books, rounds.count, entries);
  }

  private apply(proposal: Proposal, entries: Entry[]): Decision | null {
    const { body, campaign } = proposal;
    const { books, rounds } = this;
    switch (body.type) {
      case 'RoundProposed':
        this.advance(proposal, entries);
        return this.grant(body, entries);
      case 'OutcomeReported':
        return this.record(proposal, body, entries);
      case 'CommandRepeated':
        return this.answerAgain(body);
      case 'CommandRejected':
        return refuse(campaign, body, entries);
      case 'SpendAdjusted':
        return this.adjust(proposal, body, entries);
      case 'CampaignOpened':
        entries.push(body);
        return accepted(campaign, body.id, 'open');
      case 'RevisionProposed':
        this.advance(proposal, entries);
        entries.push(this.revise(body));
        return accepted(campaign, body.id, 'revise');
      case 'StatusChanged':
        this.advance(proposal, entries);
        books.status = ({ pause: 'paused', resume: 'running', close: 'closed' } as const)[body.command];
        if (body.command === 'close') books.closedAt ??= books.clock;
        entries.push(body);
        return accepted(campaign, body.id, body.command);
      case 'TimePassed':
        this.advance(proposal, entries);
        if (body.retire) expireHolds(books, rounds, () => rounds.oldestHold(), entries);
        return body.id === '' ? null : accepted(campaign, body.id, 'tick');
      case 'BalanceAsked': {
        const balance = balanceOf(books, this.caps, rounds.count, later(books.clock, proposal.time), body.context);
        return { ...accepted(campaign, body.id, 'balance'), balance };
      }
      case 'PartitionUpgraded':
      case 'CheckpointAsked':
        throw new Error(`${body.type} came for a campaign`);
    }
  }

  private advance({ time, forgetThrough }: Proposal, entries: Entry[]): void {
    const { books, rounds } = this;
    passTime(books, rounds, time, entries);
    forget(books, rounds, forgetThrough, entries);
    if (entries.length > 0) review(books, rounds.count, entries);
  }

  private grant(proposed: RoundProposed, entries: Entry[]): Decision {
    const { books, rounds } = this;
    const namesake = rounds.find(0, proposed.id);
    if (namesake) {
      // The id was forgotten and has come again, so no outcome could reach the old hold any more.
      expireHolds(books, rounds, () => rounds.find(0, proposed.id), entries);
      review(books, rounds.count, entries);
    }
    books.bills?.byId.delete(proposed.id);
    const { holds, bids } = traitsOf(books.settings);
    if (!holds && proposed.toCome)
      for (const { action, cost } of proposed.choice.candidates) noteCost(books, action, cost);
    const decided = decide(books, this.capsAfter(entries), proposed, rounds.openHolds);
    const { id, amounts, reason, probability } = decided;
    const candidate = decided.granted < 0 ? null : decided.choice.candidates[decided.granted]!;
    for (let resource = 0; resource < amounts.length; resource++) {
      const [account, units] = [books.accounts[resource]!, amounts[resource]!];
      if (units !== 0 && !(units > 0 && units <= room(account)))
        throw new Error(`the ledger is broken: it would grant ${units}`);
      if (holds) account.held += units;
      else account.spent += units;
    }
    const round: Round = {
      round: decided.round,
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
    };
    rounds.add(round);
    entries.push(decided);
    return decisionOf(books.settings, id, round);
  }

  private record(proposal: Proposal, outcome: OutcomeReported, entries: Entry[]): Decision | null {
    const { books, rounds } = this;
    if (proposal.forgetThrough > rounds.forgottenThrough) this.advance(proposal, entries);
    const found = rounds.find(outcome.round, outcome.id);
    if (!found) return this.recordUnmatched(proposal, outcome, entries);
    if (proposal.time !== null) books.heardAt = proposal.time;
    const news = readNews(books, found, outcome);
    if (news instanceof Refusal)
      return rejectionOf(proposal.campaign, this.reject(outcome.id, 'outcome', news, outcome.cost, entries));
    const { cost, reward, won, options } = news;
    if (!cost && !options && reward === null && news.taken === null) return null;
    this.advance(proposal, entries);
    // The outcome's own time may just have timed its hold out.
    const round = rounds.find(outcome.round, outcome.id) ?? { ...found, hold: expiredHold(books) };
    const settlement = cost && settle(books, round, cost);
    if (cost) keepBill(books, outcome, cost);
    round.cost ??= cost;
    round.reward ??= reward;
    round.taken ??= news.taken ?? undefined;
    const { taken = null } = round;
    if (cost) noteCost(books, taken ?? round.action, cost);
    const isElsewhere = settlement && taken !== null && taken !== round.action;
    round.optionsHash ??= options && hashOptions(options);
    rounds.update(round, cost ? 'none' : round.hold);
    entries.push({
      type: 'OutcomeRecorded',
      id: outcome.id,
      round: round.round,
      action: round.action,
      settlement,
      reward,
      won,
      options,
      earlier: isEarlier(books, round.round),
      taken,
      caps: isElsewhere && outcome.keying ? takenKeys(books.settings, outcome.keying, taken) : null,
    });
    return null;
  }

  private recordUnmatched(proposal: Proposal, outcome: OutcomeReported, entries: Entry[]): Decision | null {
    const amounts = readUnmatched(this.books, outcome, proposal.time);
    if (amounts instanceof Refusal)
      return rejectionOf(proposal.campaign, this.reject(outcome.id, 'outcome', amounts, outcome.cost, entries));
    if (!amounts) return null;
    this.advance(proposal, entries);
    this.books.accounts.forEach((account, i) => (account.spent += amounts[i]!));
    keepBill(this.books, outcome, amounts);
    entries.push({
      type: 'CostUnmatched',
      id: outcome.id,
      amounts,
      caps: adjustedKeys(this.books.settings, this.capsAfter(entries), null, amounts),
    });
    return null;
  }

  private adjust(
    proposal: Proposal,
    adjustment: { type: 'SpendAdjusted' } & SpendAdjusted,
    entries: Entry[],
  ): Decision {
    const { id, amounts } = adjustment;
    const { accounts, refusedAdjustments } = this.books;
    const found = checkBooking(accountsAt(this.books, this.rounds, proposal.time), amounts);
    const refusal =
      found && this.books.settings.renewal ? new Refusal(found.code, `${found.detail} in this period`) : found;
    // The primal may have forgotten this id. It knows no refusal but those among the latest adjustments.
    refusedAdjustments.delete(id);
    if (refusal) {
      refusedAdjustments.set(id, this.reject(id, 'adjust', refusal, amounts, entries));
      if (refusedAdjustments.size > LIMITS.changes) refusedAdjustments.delete(refusedAdjustments.keys().next().value!);
    } else {
      this.advance(proposal, entries);
      accounts.forEach((account, i) => (account.spent += amounts[i]!));
      entries.push({
        ...adjustment,
        caps: adjustedKeys(this.books.settings, this.capsAfter(entries), adjustment.context, amounts),
      });
    }
    return this.answerAgain({ id, command: 'adjust', round: 0 });
  }

  /** What is spent stays, and what is left is spread over the rest of the plan. */
  private revise(proposed: RevisionProposed): Entry {
    const { books } = this;
    const revision = { ...proposed, settings: withCarried(proposed.settings, books.carried) };
    const settings = settingsAfter(books.settings, revision);
    const position = positionOf(settings, this.rounds.count, books.clock);
    const spent = books.accounts.map((account) => account.spent);
    books.plan = revisePlan(books.plan, settings, position, spent);
    const { memoryMs } = rulesOf(settings.rules);
    if (books.bills && memoryMs(settings) > memoryMs(books.settings))
      sweepBills(books.bills, books.settings, books.clock);
    books.settings = settings;
    books.accounts.forEach((account, i) => (account.budget = settings.resources[i]!.budget));
    return { ...revision, type: 'CampaignRevised', position, spent };
  }

  private answerAgain({ id, command, round }: CommandRepeated): Decision {
    const { settings, refusedAdjustments } = this.books;
    if (round > 0) return decisionOf(settings, id, this.rounds.find(round, id)!);
    const refused = command === 'adjust' && refusedAdjustments.get(id);
    return refused ? rejectionOf(settings.id, refused) : accepted(settings.id, id, command);
  }

  private reject(
    id: string,
    command: string,
    { code, detail }: Refusal,
    cost: number[] | null,
    entries: Entry[],
  ): CommandRejected {
    const { settings } = this.books;
    const amounts = cost && describeAmounts(settings, cost);
    const words = amounts ? `${detail}; its cost was ${amounts}` : detail;
    const recorded = rulesOf(settings.rules).recordsRejectedCost ? amounts : null;
    const entry: Entry = { type: 'CommandRejected', id, command, code, detail: words, cost: recorded };
    entries.push(entry);
    return entry;
  }
}
