/** A lease's holder: its loans, and when each of them syncs. */
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LEASE } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import { type Command, command } from '@paceline/schemas';
import * as fields from '@paceline/schemas/json';
import { commandOf, instant } from '../commands.ts';
import { RejectedError } from '../errors.ts';
import { rejectedError, type SyncResult } from '../results.ts';
import type { Decision, DecisionRequest, Holder, LeaseOptions, Outcome, SyncOptions } from '../types.ts';
import { Bids } from './bids.ts';
import { stamp } from './clock.ts';
import { Loan, type Shared } from './loan.ts';

/** So many loans, the latest used, sync at every turn and never sleep. */
const ALWAYS_AWAKE = 4;
/** Only so many borrow as the lease opens. Any more learn their rules, and sleep until their first request. */
const OPEN_AWAKE = 32;
/** Any other that is idle syncs at one turn in this many, and gives everything back once it has been idle for so long. */
const [IDLE_TURNS, SLEEP_MS] = [5, 60_000];
/** A loan that is running low syncs after this time, and not at its turn. */
const HURRY_MS = 10;
/** So many syncs are under way together, and the event loop turns after this much work on them. */
const [TOGETHER, WORK_MS] = [32, 0.5];
/** These say nothing of the sync itself, and will pass. */
const PASSING = ['no-answer', 'overloaded', 'unavailable'];

export interface Lender {
  send(command: Command, timeoutMs?: number): Promise<SyncResult>;
  onRejectedOutcome(error: RejectedError): void;
  onClosed(): void;
}

interface Call {
  time: number | null;
  timeoutMs: number | undefined;
}

const BY_ITSELF: Call = { time: null, timeoutMs: undefined };

function callOf(given: SyncOptions, ...otherKeys: string[]): Call {
  try {
    fields.checkKeys(fields.object(given, 'the options'), ['time', 'timeoutMs', ...otherKeys], 'the options');
    return { time: fields.optional(instant, given.time, 'time'), timeoutMs: given.timeoutMs };
  } catch (cause) {
    throw new TypeError((cause as Error).message, { cause });
  }
}

/** Most outcomes say no more than that a bid lost, so they have nothing to read or check. */
function isBareLoss(outcome: Outcome | null): boolean {
  for (const key in outcome) if (key !== 'id' && key !== 'won') return false;
  return outcome?.won === false && typeof outcome.id === 'string';
}

/** Rejects with the first error, once all the work is done. With `stopsEarly`, none is begun after an error. */
async function inTurns<Item>(
  items: readonly Item[],
  work: (item: Item) => Promise<void>,
  stopsEarly = false,
): Promise<void> {
  const errors: unknown[] = [];
  for (let first = 0; first < items.length && !(stopsEarly && errors.length > 0); first += TOGETHER) {
    const begun: Promise<unknown>[] = [];
    let turnedAt = performance.now();
    for (const item of items.slice(first, first + TOGETHER)) {
      begun.push(work(item).catch((error: unknown) => errors.push(error)));
      if (performance.now() - turnedAt > WORK_MS) turnedAt = await nextTurn().then(() => performance.now());
    }
    await Promise.all(begun);
  }
  if (errors.length > 0) throw errors[0];
}

export class LeaseHolder implements Holder {
  readonly id = randomUUID();
  private readonly loans = new Map<string, Loan>();
  private readonly opening: Call;
  /** By loan, the sync under way. */
  private readonly busy = new Map<Loan, Promise<unknown>>();
  private readonly urgent = new Set<Loan>();
  private readonly warned = new Set<string>();
  private turns = 0;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    campaigns: readonly string[],
    options: LeaseOptions,
    private readonly lender: Lender,
  ) {
    this.opening = callOf(options, 'name');
    const { name = `${hostname()}:${process.pid}` } = options;
    if (typeof name !== 'string') throw new TypeError('name must be a string');
    if (!Array.isArray(campaigns) || campaigns.length === 0 || campaigns.some((each) => typeof each !== 'string'))
      throw new TypeError('a lease needs a list of campaign ids');
    let bids: Bids | undefined;
    const shared: Shared = {
      name,
      backlog: { bytes: 0 },
      bids: () => (bids ??= new Bids()),
      hurry: (loan) => this.hurry(loan),
    };
    for (const campaign of new Set<string>(campaigns))
      this.loans.set(campaign, new Loan(campaign, this.loans.size + 1, shared));
  }

  /** If any campaign cannot be leased, the others are given back. */
  async open(): Promise<void> {
    try {
      this.timer = setInterval(() => this.takeTurn(), LEASE.syncMs);
      const loans = [...this.loans.values()].map((loan, at) => ({ loan, sleeps: at >= OPEN_AWAKE }));
      await inTurns(loans, ({ loan, sleeps }) => this.syncLoan(loan, this.opening, sleeps), true);
    } catch (error) {
      await this.shut(this.opening).catch(() => undefined);
      this.lender.onClosed();
      throw error;
    }
  }

  decide(campaign: string, request: DecisionRequest = {}): Decision {
    return this.loanOf(campaign).decide(commandOf('request', campaign, request));
  }

  report(campaign: string, outcome: Outcome): void {
    if (isBareLoss(outcome) && this.loanOf(campaign).lose(outcome.id)) return;
    const stated = commandOf('outcome', campaign, outcome);
    const refusal = this.loanOf(campaign).report(stated);
    if (refusal) this.lender.onRejectedOutcome(rejectedError(stated, refusal));
  }

  async sync(options: SyncOptions = {}): Promise<void> {
    const [call, mayRest] = [callOf(options), this.restingOnes()];
    this.checkOpen();
    const awake = [...this.loans.values()].filter((loan) => !loan.isAsleep || loan.hasNews);
    await inTurns(awake, (loan) => this.syncLoan(loan, call, mayRest(loan) && this.maySleep(loan)));
  }

  async close(options: SyncOptions = {}): Promise<void> {
    await this.shut(callOf(options));
    this.lender.onClosed();
  }

  private shut(call: Call): Promise<void> {
    this.isClosed = true;
    clearInterval(this.timer);
    const unsettled = [...this.loans.values()].filter((loan) => loan.isOpen && (!loan.isAsleep || loan.hasNews));
    return inTurns(unsettled, (loan) => this.syncLoan(loan, call, true));
  }

  private checkOpen(): void {
    if (this.isClosed) throw new Error('the holder is closed; report a late win through the client');
  }

  private loanOf(campaign: string): Loan {
    const loan = this.loans.get(campaign);
    this.checkOpen();
    if (!loan) throw new TypeError(`the holder has no lease of the campaign ${quote(String(campaign))}`);
    return loan;
  }

  /** Tells the loans that are not among the latest used. */
  private restingOnes(): (loan: Loan) => boolean {
    const awake = [...this.loans.values()].filter(({ isAsleep }) => !isAsleep);
    const latest = awake.sort((a, b) => a.idleMs - b.idleMs || 0).slice(0, ALWAYS_AWAKE);
    return (loan) => !loan.hasNews && !latest.includes(loan);
  }

  private maySleep(loan: Loan): boolean {
    return loan.idleMs >= SLEEP_MS && !loan.hasBids && loan.ageMs >= SLEEP_MS / 2;
  }

  private takeTurn(): void {
    const [mayRest, turn] = [this.restingOnes(), ++this.turns];
    const due = [...this.loans.values()].filter(
      (loan, at) => loan.isOpen && (!mayRest(loan) || (!loan.isAsleep && (turn + at) % IDLE_TURNS === 0)),
    );
    this.syncByItself(due, (loan) => mayRest(loan) && this.maySleep(loan));
  }

  private hurry(loan: Loan): void {
    if (loan.clock.isEvent || this.urgent.has(loan) || this.urgent.add(loan).size > 1) return;
    setTimeout(() => {
      const loans = [...this.urgent];
      this.urgent.clear();
      this.syncByItself(loans, () => false);
    }, HURRY_MS);
  }

  /** Whatever fails is tried again at the next turn. */
  private syncByItself(loans: readonly Loan[], closes: (loan: Loan) => boolean): void {
    void inTurns(loans, async (loan) => {
      if (this.isClosed || loan.clock.isEvent || this.busy.has(loan)) return;
      await this.syncLoan(loan, BY_ITSELF, closes(loan)).catch((error: unknown) => this.warn(error));
    });
  }

  private warn(error: unknown): void {
    if (!(error instanceof RejectedError) || PASSING.includes(error.code)) return;
    const { size } = this.warned;
    if (this.warned.add(`${error.code} ${error.campaign}`).size > size) process.emitWarning(error);
  }

  /** A loan has one sync under way at a time. */
  private syncLoan(loan: Loan, call: Call, closes: boolean): Promise<void> {
    const exchange = (): Promise<void> => this.exchange(loan, call, closes);
    const done = this.busy.get(loan)?.then(exchange) ?? exchange();
    const over: Promise<unknown> = done
      .catch(() => undefined)
      .then(() => this.busy.get(loan) === over && this.busy.delete(loan));
    this.busy.set(loan, over);
    return done;
  }

  /** Syncs until the ledger has all that the loan had to tell, and the loan has fresh terms. */
  private async exchange(loan: Loan, { time, timeoutMs }: Call, closes: boolean): Promise<void> {
    const { campaign, outbox, clock } = loan;
    const owed = outbox.added;
    if (this.isClosed && !closes) return;
    for (let goesOn = true; goesOn;) {
      const [isStale, sync, sent] = [loan.isPending, loan.cut(closes, time), stamp()];
      const stated = time ?? (clock.isEvent ? clock.earliest : null);
      const { terms, rejected } = await this.lender.send(
        command('lease', campaign, { id: this.id, time: stated, sync }),
        timeoutMs,
      );
      const needsAnother = loan.take(terms, sent);
      for (const { id, ...refusal } of rejected)
        this.lender.onRejectedOutcome(rejectedError({ type: 'outcome', campaign, id }, refusal));
      goesOn = isStale || !loan.isOpen || outbox.settled < owed || (closes ? !sync.closes : needsAnother);
    }
  }
}
