/** One campaign in the primal: it numbers rounds, knows repeated ids, and asks the learner what to do. */
import type { SavedTable } from '@paceline/buffers';
import { abridge, LIMITS, type LoadedCampaign, positionOf } from '@paceline/campaign';
import { draw, drawKey, type DrawKey } from '@paceline/hashing';
import type { Learners, PrimalLearner } from '@paceline/learners';
import { quote } from '@paceline/messages';
import type { Command, PriceUpdate, Proposal } from '@paceline/schemas';
import { later } from '../later.ts';
import { Refusal } from '../refusal.ts';
import { rulesOf } from '../versions.ts';
import { Catalog } from './catalog.ts';
import { checkTime } from './clock.ts';
import { checkRoom, type Controls, knownControl, rememberControl } from './controls.ts';
import { fingerprintOf, readRevision } from './documents.ts';
import { checkFields } from './fields.ts';
import { Lag, type SavedLag } from './lag.ts';
import { readOutcome } from './outcomes.ts';
import { RequestMemory } from './request-memory.ts';
import { readRequest } from './requests.ts';

export type Body = Proposal['body'];

/** The part of a campaign's state that is plain data as it stands. */
export interface Facts extends LoadedCampaign, Controls {
  /** Ids are forgotten by this time, which only commands that the ledger cannot refuse move. */
  clock: number | null;
  /** An id's age starts from this one, which outcomes and adjustments move too, so none is forgotten early. */
  latest: number | null;
  /** When it closed, or the first time after that. */
  closedAt: number | null;
  revisions: number;
  prices: number[];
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
  private catalog: Catalog;
  private readonly learner: PrimalLearner;
  private readonly key: DrawKey;

  constructor(learners: Learners, saved: SavedCampaign) {
    const { settings } = saved.facts;
    this.facts = saved.facts;
    this.requests = new RequestMemory(settings, saved.requests);
    this.lag = new Lag(settings.lag, saved.lag);
    this.catalog = new Catalog(settings);
    this.learner = learners.primal(settings, saved.learner);
    this.key = drawKey(settings.seed, settings.id);
  }

  /** A command that is refused or repeated changes nothing, not even the clock. */
  step(command: Command, time: number | null, sequence: number): Body | Refusal {
    const { settings, clock } = this.facts;
    const refusal = checkFields(command, settings) ?? checkTime(settings, clock, time);
    if (refusal) return refusal;
    const now = later(clock, time);
    if (command.type === 'tick') return this.tick(command, now);
    let body: Body | Refusal;
    if (command.type === 'request') body = this.request(command, now);
    else if (command.type === 'outcome') body = this.outcome(command, now);
    else body = this.control(command, now);
    if (!(body instanceof Refusal) && body.type !== 'CommandRepeated') {
      this.lag.lastMover = sequence;
      this.facts.latest = later(this.facts.latest, now);
    }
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

  private readonly learn = (update: PriceUpdate): void => {
    this.facts.prices = update.prices;
    this.learner.learn(update);
  };

  private request(command: Command, now: number | null): Body | Refusal {
    const { facts, requests } = this;
    const request = readRequest(this.catalog, command);
    if (request instanceof Refusal) return request;
    const known = requests.find(command.id);
    if (known && !requests.isStale(known, now)) {
      return requests.contentOf(known) === request.hash ? repeated(command, known) : conflict(command);
    }
    if (now === null && facts.settings.horizon.timeZone !== null) {
      return new Refusal('bad-time', 'a request needs a "time" when the horizon is a clock and the clock is event');
    }
    this.advance(now);
    this.lag.beginRound(this.learn);
    const position = positionOf(facts.settings, requests.rounds, now);
    requests.add(command.id, later(facts.latest, now), request.hash);
    const round = requests.rounds;
    const { prices } = facts;
    const { candidates, voidRank, voidProbability } = this.learner.choose({
      round,
      position,
      prices,
      candidates: request.candidates,
    });
    const choice = { candidates, voidRank, voidProbability, prices, draw: draw(this.key, round) };
    return { type: 'RoundProposed', id: command.id, round, choice };
  }

  /** The ledger may yet refuse an outcome, so it moves this clock only when its own lateness forgets its request. */
  private outcome(command: Command, now: number | null): Body | Refusal {
    const outcome = readOutcome(this.catalog, command);
    if (outcome instanceof Refusal) return outcome;
    const known = this.requests.find(command.id);
    if (known && this.requests.isStale(known, now)) this.advance(now);
    else outcome.round = known;
    if (outcome.round > 0) this.requests.hear(known, outcome, later(this.facts.latest, now));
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
    const amounts = command.cost && this.catalog.amounts(command.cost, this.catalog.zeros, true);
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
    const { type, id, actor, note } = command;
    if (type === 'open') return new Refusal('campaign-exists', 'the campaign is already open; an id is used once');
    if (type === 'adjust') {
      return amounts
        ? { type: 'SpendAdjusted', id, amounts, actor, note }
        : new Refusal('missing-field', 'an adjust needs "cost"');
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
    const revised = readRevision(facts, command);
    if (revised instanceof Refusal) return revised;
    const { settings } = revised;
    const end = settings.horizon.edges.at(-1)!;
    if (end !== facts.settings.horizon.edges.at(-1) && end < positionOf(settings, this.requests.rounds, now)) {
      return new Refusal('bad-settings', 'horizon: the new end has already passed; close the campaign instead');
    }
    this.advance(now);
    const sent = rulesOf(settings.rules).abridgesRevisions
      ? abridge(facts.settings, settings)
      : { settings, kept: null };
    Object.assign(facts, revised).revisions++;
    this.catalog = new Catalog(settings);
    this.learner.revise?.(settings);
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
