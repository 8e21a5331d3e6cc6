/** One campaign in the primal: it numbers rounds, knows repeated ids, and asks the learner what to do. */
import type { SavedTable } from '@paceline/buffers';
import { abridge, actionIn, LIMITS, offersFallback, positionOf } from '@paceline/campaign';
import { draw, drawKey, type DrawKey } from '@paceline/hashing';
import type { Learners, PrimalLearner } from '@paceline/learners';
import { quote } from '@paceline/messages';
import type { Command, PriceUpdate, Proposal } from '@paceline/schemas';
import { NO_UPDATE } from '../dual/dual.ts';
import { later } from '../later.ts';
import { Refusal } from '../refusal.ts';
import { rulesOf } from '../versions.ts';
import { type Arrivals, countArrival } from './arrivals.ts';
import { checkHasTime, checkTime } from './clock.ts';
import { checkKeyValues } from './context.ts';
import { checkRoom, type Controls, knownControl, rememberControl } from './controls.ts';
import { Course, type CourseFacts } from './course.ts';
import { fingerprintOf } from './documents.ts';
import { checkFields } from './fields.ts';
import { packKeying, unpackKeying } from './keying.ts';
import { Lag, type SavedLag } from './lag.ts';
import { readOutcome } from './outcomes.ts';
import { RequestMemory } from './request-memory.ts';
import { readRequest } from './requests.ts';
import { revisedTerms } from './terms.ts';
import type { Now } from './windows.ts';

export type Body = Proposal['body'];

/** The part of a campaign's state that is plain data as it stands. */
export interface Facts extends CourseFacts, Controls {
  /** Ids are forgotten by this time, which only commands that the ledger cannot refuse move. */
  clock: number | null;
  /** An id's age starts from this one, which outcomes and adjustments move too, so none is forgotten early. */
  latest: number | null;
  /** When it closed, or the first time after that. */
  closedAt: number | null;
  prices: number[];
  /** The latest that the dual has sent for a next period. */
  opening?: PriceUpdate['opening'];
  arrivals?: Arrivals;
}

export interface SavedCampaign {
  facts: Facts;
  requests?: SavedTable;
  lag?: SavedLag;
  learner?: unknown;
}

export function repeated({ id, type }: Command, round = 0): Body {
  return { type: 'CommandRepeated', id, command: type, round };
}

function conflict({ id }: Command): Refusal {
  return new Refusal('conflict', `${quote(id)} was already used for a command with different content`);
}

export class PrimalCampaign {
  readonly facts: Facts;
  readonly requests: RequestMemory;
  readonly lag: Lag;
  private readonly course: Course;
  private readonly learner: PrimalLearner;
  private readonly key: DrawKey;

  constructor(learners: Learners, saved: SavedCampaign) {
    const { settings } = saved.facts;
    this.facts = saved.facts;
    this.requests = new RequestMemory(settings, saved.requests);
    this.lag = new Lag(settings.lag, rulesOf(settings.rules).earlyLag, saved.lag);
    this.course = new Course(saved.facts, (revised) => {
      this.requests.memoryMs = rulesOf(revised.rules).memoryMs(revised);
      this.learner.revise?.(revised);
    });
    this.learner = learners.primal(settings, saved.learner);
    this.key = drawKey(settings.seed, settings.id);
  }

  /** A command that is refused or repeated changes nothing, not even the clock. Any other may begin a period or a window. */
  step(command: Command, proposal: Proposal, sequence: number): Body | Refusal {
    const { facts, course } = this;
    const { settings, clock } = facts;
    const refusal = checkFields(command, settings) ?? checkTime(settings, clock, proposal.time);
    if (refusal) return refusal;
    if (command.type === 'balance') return { type: 'BalanceAsked', id: command.id, context: command.context };
    const now = later(clock, proposal.time);
    const period = settings.renewal && !facts.closed ? course.tryLaterPeriod(command, this.nowAt(now)) : null;
    let body: Body | Refusal;
    if (command.type === 'tick') body = this.tick(command, now);
    else if (command.type === 'request') body = this.request(command, proposal, now);
    else if (command.type === 'outcome') body = this.outcome(command, now);
    else body = this.control(command, now);
    if (body instanceof Refusal || body.type === 'CommandRepeated') {
      course.goBack();
      return body;
    }
    proposal.period = period;
    if (command.type !== 'request') proposal.windows = course.settle(this.nowAt(now));
    if (command.type === 'tick') return body;
    this.lag.lastMover = sequence;
    facts.latest = later(facts.latest, now);
    return body;
  }

  save(): SavedCampaign {
    return { facts: this.facts, requests: this.requests.save(), lag: this.lag.save(), learner: this.learner.save() };
  }

  private advance(now: number | null): void {
    if (now === null) return;
    this.facts.clock = now;
    if (this.facts.closed) this.facts.closedAt ??= now;
    this.requests.advance(now);
  }

  /** Periods and windows go by the latest time heard, which the ledger's clock never passes. */
  private nowAt(now: number | null): Now {
    return this.course.nowAt(this.requests.rounds, later(this.facts.latest, now));
  }

  /** Takes in the updates that the lag makes due. Until one comes from the present period, its opening prices stand. */
  private catchUp(present: Now): void {
    const { facts } = this;
    const learn = (update: PriceUpdate): void => {
      facts.prices = update.prices;
      if (update.opening) facts.opening = update.opening;
      if (update.keys) this.course.learn(update.keys, present);
      this.learner.learn(update);
    };
    this.lag.beginRound(learn);
    const { opening, settings } = facts;
    if (opening && opening.after < settings.renewal!.period) learn({ ...NO_UPDATE, prices: opening.prices });
  }

  private request(command: Command, proposal: Proposal, now: number | null): Body | Refusal {
    const { facts, requests, course } = this;
    const { id, context } = command;
    const request = readRequest(course.catalog, command);
    if (request instanceof Refusal) return request;
    const known = requests.find(id);
    if (known && !requests.isStale(known, now)) {
      return requests.contentOf(known) === request.hash ? repeated(command, known) : conflict(command);
    }
    const refusal = request.objection ?? (now === null ? checkHasTime(facts.settings, facts.latest) : null);
    if (refusal) return refusal;
    this.advance(now);
    const present = this.nowAt(now);
    proposal.windows = course.settle(present);
    const firstUnseen = this.lag.anchor();
    this.catchUp(present);
    const { prices } = facts;
    course.offer(request.candidates, context, prices, present, firstUnseen);
    const position = positionOf(facts.settings, requests.rounds, now);
    requests.add(id, present.time, request.hash, packKeying(facts.settings, facts.windows, context));
    const round = requests.rounds;
    const { candidates, voidRank, voidProbability } = this.learner.choose({
      round,
      position,
      prices,
      candidates: request.candidates,
      context,
      mustServe: offersFallback(facts.settings, request.candidates),
    });
    const choice = { candidates, voidRank, voidProbability, prices, draw: draw(this.key, round) };
    const proposed = {
      type: 'RoundProposed',
      id,
      round,
      choice,
      context,
      toCome: countArrival(facts, context, present),
    } as const;
    course.proposed(proposed, present);
    return proposed;
  }

  /** The ledger may yet refuse an outcome, so it moves this clock only when its own lateness forgets its request. */
  private outcome(command: Command, now: number | null): Body | Refusal {
    const outcome = readOutcome(this.course.catalog, command);
    if (outcome instanceof Refusal) return outcome;
    const known = this.requests.find(command.id);
    if (known && this.requests.isStale(known, now)) this.advance(now);
    else outcome.round = known;
    if (outcome.round === 0) return outcome;
    this.requests.hear(known, outcome, later(this.facts.latest, now));
    outcome.keying = unpackKeying(this.requests.keyingOf(known));
    return outcome;
  }

  private tick({ id }: Command, now: number | null): Body {
    this.advance(now);
    const { closedAt, settings } = this.facts;
    const lingered =
      closedAt !== null && now! - closedAt >= Math.max(settings.rememberForMs, settings.outcomeTimeoutMs);
    return { type: 'TimePassed', id, retire: lingered && this.requests.forgottenThrough === this.requests.rounds };
  }

  private control(command: Command, now: number | null): Body | Refusal {
    const { catalog } = this.course;
    const amounts = command.cost && catalog.amounts(command.cost, catalog.zeros, true);
    if (amounts instanceof Refusal) return amounts;
    const fingerprint = fingerprintOf(command, amounts);
    if (fingerprint instanceof Refusal) return fingerprint;
    const known = knownControl(this.facts, command.id);
    if (known !== undefined) return known === fingerprint ? repeated(command) : conflict(command);
    const body = checkRoom(this.facts, command) ?? this.change(command, amounts, now);
    if (!(body instanceof Refusal)) rememberControl(this.facts, command, fingerprint);
    return body;
  }

  private change(command: Command, amounts: number[] | null, now: number | null): Body | Refusal {
    const { type, id, actor, note, context } = command;
    if (type === 'open') return new Refusal('campaign-exists', 'the campaign is already open; an id is used once');
    if (type === 'adjust') {
      if (!amounts) return new Refusal('missing-field', 'an adjust needs "cost"');
      const action = actionIn(context);
      const named = action !== null && this.course.catalog.limitOf(action);
      if (named instanceof Refusal) return named;
      return (
        checkKeyValues(this.facts.settings, context, false) ?? {
          type: 'SpendAdjusted',
          id,
          amounts,
          actor,
          note,
          context,
          caps: null,
        }
      );
    }
    if (this.facts.closed && type !== 'close')
      return new Refusal('campaign-closed', `a closed campaign takes no ${type}`);
    if (type === 'revise') return this.revise(command, now);
    this.facts.closed ||= type === 'close';
    this.advance(now);
    return { type: 'StatusChanged', id, command: type as 'pause' | 'resume' | 'close', actor, note };
  }

  private revise(command: Command, now: number | null): Body | Refusal {
    const { facts } = this;
    if (facts.revisions >= LIMITS.revisions) {
      return new Refusal('too-many-changes', `the campaign has had ${LIMITS.revisions} revisions`);
    }
    const revised = revisedTerms(facts, command, positionOf(facts.settings, this.requests.rounds, now));
    if (revised instanceof Refusal) return revised;
    const { settings } = revised;
    this.advance(now);
    const sent = rulesOf(settings.rules).abridgesRevisions
      ? abridge(facts.settings, settings)
      : { settings, kept: null };
    this.course.revise(revised);
    return {
      type: 'RevisionProposed',
      id: command.id,
      ...sent,
      changes: command.settings!,
      actor: command.actor,
      note: command.note,
    };
  }
}
