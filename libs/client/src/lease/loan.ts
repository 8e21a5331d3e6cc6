/** One campaign at a holder: its decisions and outcomes, and what each sync says and brings. It does no I/O. */
import { formatUnits, LEASE, VOID } from '@paceline/campaign';
import { Catalog, checkFields, readOutcome, readRequest, Refusal, settingsOf } from '@paceline/engine/choosing';
import { drawKey } from '@paceline/hashing';
import type { Command, LeaseRules, LeaseTerms, Sync } from '@paceline/schemas';
import { OverloadedError } from '../errors.ts';
import { rejectedError } from '../results.ts';
import type { Decision } from '../types.ts';
import { Bidding } from './bidding.ts';
import type { Bids } from './bids.ts';
import { Chooser } from './chooser.ts';
import { LeaseClock, type Stamp } from './clock.ts';
import { type Demand, splitDemand } from './demand.ts';
import { Lines } from './lines.ts';
import { type Backlog, Outbox } from './outbox.ts';
import { Sample } from './sample.ts';

/** A holder with this much to send grants no more. It takes outcomes up to twice as much. */
const MOST_BACKLOG_BYTES = 16 << 20;
/** No outcome that is larger goes to the ledger, so that any sync fits in a command. */
const MOST_OUTCOME_BYTES = 50_000;
/** Ladders are large, so they are asked for once one part in this many of the loan's age has passed since the last. */
const LADDER_AGES = 10;

/** What the loans of one holder share. */
export interface Shared {
  name: string;
  backlog: Backlog;
  /** It takes memory, so it is made for the first auction. */
  bids(): Bids;
  /** The loan should sync before its turn. */
  hurry(loan: Loan): void;
}

export class Loan {
  readonly clock = new LeaseClock();
  readonly outbox: Outbox;
  /** The time of the syncs since its last request, which is endless before the first. */
  idleMs = Infinity;
  /** Its last sync closed its lease. */
  isAsleep = false;
  private readonly lines = new Lines();
  private readonly sample: Sample;
  private rounds = 0;
  /** Each is set by the first answer. */
  private terms!: LeaseTerms;
  private catalog!: Catalog;
  private chooser!: Chooser;
  private rulesTag: number | null = null;
  private bidding: Bidding | undefined;
  private syncs = 0;
  /** The sync that has had no answer. It is sent again as it is. */
  private pending: Sync | null = null;
  /** Requests that wait for their outcomes to be sent, up to this count of them. */
  private untold: [Demand, through: number] | null = null;
  /** On the campaign's clock. */
  private sampledAt: number | null = null;
  private cutAt: number | null = null;
  private openedAt = 0;
  private laddersDueAt = 0;

  constructor(
    readonly campaign: string,
    private readonly number: number,
    private readonly shared: Shared,
  ) {
    this.outbox = new Outbox(shared.backlog);
    this.sample = new Sample(drawKey(number, shared.name));
  }

  get hasNews(): boolean {
    return this.pending !== null || this.sample.requests > 0 || this.outbox.settled < this.outbox.added;
  }

  get isPending(): boolean {
    return this.pending !== null;
  }

  /** As of its last sync. */
  get ageMs(): number {
    return this.cutAt! - this.openedAt;
  }

  get hasBids(): boolean {
    return (this.bidding?.holds.bids ?? 0) > 0;
  }

  get isOpen(): boolean {
    return this.rulesTag !== null;
  }

  decide(command: Command): Decision {
    const { catalog, terms, clock, bidding } = this;
    const request = checkFields(command, catalog.settings) ?? readRequest(catalog, command);
    if (request instanceof Refusal) throw rejectedError(command, request);
    const known = bidding?.find(command.id) ?? -1;
    if (known >= 0) {
      const { round, action, units } = bidding!.bidIn(known);
      return this.decision(command.id, round, action, 'chosen', [units]);
    }
    if (request.objection) throw rejectedError(command, request.objection);
    const round = ++this.rounds;
    clock.read(command.time, terms.until);
    bidding?.passTime(clock.earliest);
    const chosen = this.chooser.choose(request, command.context, round, clock.latest);
    const refusal = this.refusal();
    const candidate = refusal === null ? chosen.candidate : null;
    const reason = refusal ?? chosen.reason;
    let { isUrgent } = chosen;
    if (candidate && bidding) {
      const { firstPrice } = request.conditions ?? catalog.settings;
      isUrgent = bidding.add(chosen, candidate, command.context, firstPrice, round, clock.latest) || isUrgent;
    } else if (candidate) {
      const { id, context } = command;
      const { action, reward } = candidate;
      const { cost } = command.options!.find((option) => option.action === action)!;
      const outcome = { id, at: clock.earliest, action, cost, reward, won: null, context, bid: null };
      isUrgent = this.outbox.add(outcome, chosen.lines, chosen.amounts) || isUrgent;
    }
    const bid = candidate && bidding ? chosen.amounts[0]! : null;
    this.sample.add(round, command, candidate && candidate.action, bid, !candidate && reason !== 'declined');
    if (this.isAsleep || (isUrgent && terms.status === 'running')) this.shared.hurry(this);
    const amounts = candidate && (bidding ? chosen.amounts : candidate.cost);
    return this.decision(command.id, round, candidate?.action ?? VOID, reason, amounts);
  }

  /** Ends a remembered bid that has not won. Says whether there was one. */
  lose(id: string): boolean {
    const { bidding, clock } = this;
    const row = bidding?.find(id) ?? -1;
    if (row < 0 || bidding!.hasWon(row)) return false;
    if (clock.isEvent) bidding!.counts.clock = clock.earliest;
    bidding!.end(row, false);
    return true;
  }

  /** Gives the refusal that only this process will hear of. A loss that no remembered bid explains is dropped. */
  report(command: Command): Refusal | null {
    const { catalog, bidding, clock } = this;
    const misfit = checkFields(command, catalog.settings);
    if (misfit) return misfit;
    if (this.shared.backlog.bytes > 2 * MOST_BACKLOG_BYTES && command.won !== false)
      throw new OverloadedError('the holder has too many outcomes that it could not send; report this one later');
    const outcome = readOutcome(catalog, command);
    const row = outcome instanceof Refusal ? -1 : (bidding?.find(command.id) ?? -1);
    let result: boolean | Refusal = outcome instanceof Refusal ? outcome : false;
    if (row >= 0 && !bidding!.hasWon(row) && !(outcome instanceof Refusal)) {
      if (clock.isEvent) bidding!.counts.clock = Math.max(clock.earliest, command.time ?? 0);
      result = bidding!.report(row, outcome, command);
      if (result === true) this.shared.hurry(this);
      if (typeof result === 'boolean') return null;
    }
    // The ledger may know the id, and it puts on record a cost that it cannot book.
    const { id, at, action, cost, reward, won, context } = command;
    const isNews = cost !== null || (!result && won !== false && (reward !== null || won === true));
    const news = { id, at, action, cost, reward, won, context, bid: null };
    const canTravel = Number.isFinite(reward ?? 0) && JSON.stringify(news).length <= MOST_OUTCOME_BYTES / 3;
    if (!isNews || !canTravel) return result || null;
    if (this.outbox.add(news) || this.isAsleep) this.shared.hurry(this);
    return null;
  }

  /** The next sync. `time` is the one that the program states. It closes only if it can take all the outcomes. */
  cut(wantsToClose: boolean, time: number | null): Sync {
    if (this.pending) return this.pending;
    const { sample, outbox, clock, lines } = this;
    if (this.isOpen) clock.read(time, -Infinity);
    const now = clock.isEvent ? clock.latest : clock.earliest;
    const elapsedMs = Math.max(0, now - (this.cutAt ?? now));
    if (this.isOpen) this.cutAt = now;
    this.idleMs = sample.requests > 0 ? 0 : this.idleMs + elapsedMs;
    const outcomes = outbox.send();
    const demand = this.demandFor(outcomes.length, now);
    const closes = wantsToClose && outbox.settled + outcomes.length === outbox.added && sample.requests === 0;
    const isStale = (): boolean => this.chooser.usesLadders && demand.requests > 0 && now >= this.laddersDueAt;
    const wantsLadders = !closes && (!this.isOpen || this.chooser.lacksLadders || isStale());
    const own = { holder: this.shared.name, number: ++this.syncs, closes, rulesTag: this.rulesTag, wantsLadders };
    return (this.pending = { ...own, lines: lines.ask(elapsedMs, closes), outcomes, ...demand });
  }

  /** The ledger has the pending sync. `terms` are null if it had it before. Says whether another should follow at once. */
  take(terms: LeaseTerms | null, sent: Stamp): boolean {
    this.isAsleep = this.pending!.closes;
    this.pending = null;
    this.outbox.settle();
    this.lines.settle();
    if (!terms) return !this.isAsleep;
    const { time, rules, ladders } = (this.terms = terms);
    if (!this.isOpen) this.cutAt = this.sampledAt = this.openedAt = time;
    if (rules) this.adopt(rules);
    if (ladders) this.laddersDueAt = time + Math.min(LEASE.termMs, (time - this.openedAt) / LADDER_AGES);
    this.clock.set(time, sent);
    this.chooser.learn(terms);
    if (this.bidding) this.bidding.holdMs = terms.holdMs;
    this.bidding?.passTime(time);
    return this.lines.renew(terms.lines) || (!this.isAsleep && this.chooser.lacksLadders);
  }

  /** For a sync with so many outcomes. */
  private demandFor(outcomes: number, now: number): Demand {
    const { sample, outbox, bidding, lines } = this;
    if (!this.untold) {
      const { requests, granted } = sample;
      const { ended = 0, answered = 0 } = bidding?.counts ?? {};
      const counts = { requests, granted, ended, answered, spanMs: Math.max(0, now - (this.sampledAt ?? now)) };
      this.untold = [{ ...counts, sample: sample.take((context) => lines.keyNamesIn(context)) }, outbox.added];
      if (bidding) [bidding.counts.ended, bidding.counts.answered, bidding.syncedRound] = [0, 0, this.rounds];
      if (this.isOpen) this.sampledAt = now;
    }
    const [demand, through] = this.untold;
    const owed = through - outbox.settled;
    const [first, rest] = outcomes < owed ? splitDemand(demand, outcomes / owed) : [demand, null];
    this.untold = rest && [rest, through];
    return first;
  }

  private adopt(rules: LeaseRules): void {
    const settings = settingsOf(this.campaign, rules);
    this.rulesTag = rules.tag;
    this.clock.isEvent = rules.isEventClock;
    this.catalog = new Catalog(settings);
    this.lines.adopt(settings);
    this.chooser = new Chooser(settings, this.lines);
    if (!rules.isAuction) return;
    this.bidding ??= new Bidding(settings, this.number, this.shared.bids(), this.lines, this.outbox);
    this.bidding.counts.settings = settings;
  }

  /** Why nothing at all may be granted now, if that is so. */
  private refusal(): string | null {
    const { status, until } = this.terms;
    if (status !== 'running') return this.isAsleep ? 'lease' : status;
    if (this.clock.latest >= until || this.pending?.closes || this.shared.backlog.bytes > MOST_BACKLOG_BYTES)
      return 'lease';
    return this.bidding?.holds.isFull ? 'held' : null;
  }

  private decision(
    id: string,
    round: number,
    action: string,
    reason: string,
    amounts: readonly number[] | null,
  ): Decision {
    const { campaign, bidding } = this;
    const { resources } = this.catalog.settings;
    const stated: Record<string, string> = {};
    for (let resource = 0; amounts && resource < amounts.length; resource++)
      stated[resources[resource]!.name] = formatUnits(amounts[resource]!, resources[resource]!.decimals);
    const bid = bidding && amounts ? stated[resources[0]!.name]! : null;
    const held = bidding ? stated : {};
    const spent = bidding ? {} : stated;
    return { campaign, id, round, action, reason, probability: 1, held, spent, bid, limit: null };
  }
}
