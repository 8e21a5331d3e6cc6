/** Reads a command against a campaign's books and the terms of its time. It changes nothing. */
import { abridge, actionIn, LIMITS, positionOf } from '@paceline/campaign';
import { quote } from '@paceline/messages';
import type { Candidate, Command, Note, Proposal } from '@paceline/schemas';
import { memoryMs } from '../memory.ts';
import { Refusal } from '../refusal.ts';
import type { PrimalBooks } from './books.ts';
import type { Catalog } from './catalog.ts';
import { checkHasTime } from './clock.ts';
import { checkKeyValues } from './context.ts';
import { knownControl } from './controls.ts';
import { fingerprintOf } from './documents.ts';
import { unpackKeying } from './keying.ts';
import { readOutcome } from './outcomes.ts';
import { newsIn } from './request-memory.ts';
import { readRequest } from './requests.ts';
import { revisedTerms, type Terms } from './terms.ts';

/** Where a campaign stands as a command comes. If that begins a period, the terms are already the period's. */
export interface Moment {
  books: PrimalBooks;
  now: number | null;
  terms: Terms;
  catalog: Catalog;
  revisions: number;
}

export interface Reading {
  note: NonNullable<Note>;
  forgetThrough: number;
  /** For the ledger. A request has none until the learner has chosen among its candidates. */
  body?: Proposal['body'];
  candidates?: Candidate[];
  revised?: Terms;
}

export function repeatOf({ id, type }: Command, round = 0): NonNullable<Note> {
  return { type: 'CommandRepeated', id, command: type, round };
}

function conflict({ id }: Command): Refusal {
  return new Refusal('conflict', `${quote(id)} was already used for a command with different content`);
}

function request(command: Command, { books: { facts, requests }, now, catalog }: Moment): Reading | Refusal {
  const read = readRequest(catalog, command);
  if (read instanceof Refusal) return read;
  const known = requests.find(command.id);
  if (known && !requests.isStale(known, now)) {
    if (!requests.stated(known, read.hash)) return conflict(command);
    return { note: repeatOf(command, known), forgetThrough: requests.forgottenThrough };
  }
  const refusal = read.objection ?? (now === null ? checkHasTime(catalog.settings, facts.latest) : null);
  const forgetThrough = Math.max(requests.staleThrough(now), requests.rounds + 1 - catalog.settings.rememberCount);
  return refusal ?? { note: { type: 'RequestTaken', content: read.hash }, forgetThrough, candidates: read.candidates };
}

function outcome(command: Command, { books: { requests }, now, catalog }: Moment): Reading | Refusal {
  const body = readOutcome(catalog, command);
  if (body instanceof Refusal) return body;
  const known = requests.find(command.id);
  const [isStale, news] = [known > 0 && requests.isStale(known, now), newsIn(body)];
  body.round = isStale ? 0 : known;
  if (body.round > 0) body.keying = unpackKeying(requests.keyingOf(known, news));
  const forgetThrough = isStale ? requests.staleThrough(now) : requests.forgottenThrough;
  return { note: { type: 'OutcomeTaken', round: body.round, news }, forgetThrough, body };
}

function tick({ id }: Command, { books: { facts, requests }, now }: Moment): Reading {
  const forgetThrough = requests.staleThrough(now);
  const hasLingered = facts.closedAt !== null && now! - facts.closedAt >= memoryMs(facts.settings);
  return { note: { type: 'TimePassed', id, retire: hasLingered && forgetThrough === requests.rounds }, forgetThrough };
}

function adjustment(command: Command, amounts: number[] | null, catalog: Catalog): Proposal['body'] | Refusal {
  const { id, actor, note, context } = command;
  if (!amounts) return new Refusal('missing-field', 'an adjust needs "cost"');
  const action = actionIn(context);
  const named = action !== null && catalog.limitOf(action);
  if (named instanceof Refusal) return named;
  const refusal = checkKeyValues(catalog.settings, context, false);
  return refusal ?? { type: 'SpendAdjusted', id, amounts, actor, note, context, caps: null };
}

function revision(command: Command, moment: Moment): Pick<Reading, 'body' | 'revised'> | Refusal {
  const { books, now, terms, revisions } = moment;
  const { id, actor, note } = command;
  if (revisions >= LIMITS.revisions)
    return new Refusal('too-many-changes', `the campaign has had ${LIMITS.revisions} revisions`);
  const revised = revisedTerms(terms, command, positionOf(terms.settings, books.requests.rounds, now));
  if (revised instanceof Refusal) return revised;
  const sent = abridge(terms.settings, revised.settings);
  return { revised, body: { type: 'RevisionProposed', id, ...sent, changes: command.settings!, actor, note } };
}

function control(command: Command, moment: Moment): Reading | Refusal {
  const { books, now, catalog } = moment;
  const { facts, requests } = books;
  const { type, id, actor, note: why } = command;
  const amounts = command.cost && catalog.amounts(command.cost, catalog.zeros, true);
  if (amounts instanceof Refusal) return amounts;
  const fingerprint = fingerprintOf(command, amounts);
  if (fingerprint instanceof Refusal) return fingerprint;
  const known = knownControl(facts, id);
  if (known === fingerprint) return { note: repeatOf(command), forgetThrough: requests.forgottenThrough };
  if (known !== undefined) return conflict(command);
  const note = { type: 'ControlTaken', id, command: type, fingerprint } as const;
  if (type === 'open') return new Refusal('campaign-exists', 'the campaign is already open; an id is used once');
  if (type === 'adjust') {
    const body = adjustment(command, amounts, catalog);
    return body instanceof Refusal ? body : { note, forgetThrough: requests.forgottenThrough, body };
  }
  if (facts.closed && type !== 'close') return new Refusal('campaign-closed', `a closed campaign takes no ${type}`);
  const change =
    type === 'revise'
      ? revision(command, moment)
      : ({
          body: { type: 'StatusChanged', id, command: type as 'pause' | 'resume' | 'close', actor, note: why },
        } as const);
  return change instanceof Refusal ? change : { note, forgetThrough: requests.staleThrough(now), ...change };
}

export function readCommand(command: Command, moment: Moment): Reading | Refusal {
  if (command.type === 'request') return request(command, moment);
  if (command.type === 'outcome') return outcome(command, moment);
  return command.type === 'tick' ? tick(command, moment) : control(command, moment);
}
