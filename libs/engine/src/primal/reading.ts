/** Reads a command against a campaign's books and the terms of its time. It changes nothing. */
import type { IdHash } from '@paceline/buffers';
import { abridge, actionIn, LIMITS, positionOf, unpadded } from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import { quote } from '@paceline/messages';
import type { Command, Note, Proposal } from '@paceline/schemas';
import type { Forgetting } from '../memory.ts';
import { Refusal } from '../refusal.ts';
import type { PrimalBooks } from './books.ts';
import type { Catalog } from './catalog.ts';
import { checkHasTime } from './clock.ts';
import { checkKeyValues } from './context.ts';
import { knownControl } from './controls.ts';
import { fingerprintOf } from './documents.ts';
import { readOutcome } from './outcomes.ts';
import { newsIn } from './request-memory.ts';
import { readRequest, type Request } from './requests.ts';
import { readSync, type ReadSync } from './syncs.ts';
import { checkStart, revisedTerms, type Terms } from './terms.ts';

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
  forgets?: Forgetting;
  /** For the ledger. A request has none until the learner has chosen among its candidates, nor a sync until it is priced. */
  body?: Proposal['body'];
  request?: Request & { idHash: IdHash };
  sync?: ReadSync;
  revised?: Terms;
}

export function repeatOf({ id, type }: Command, round = 0): NonNullable<Note> {
  return { type: 'CommandRepeated', id, command: type, round };
}

function conflict({ id }: Command): Refusal {
  return new Refusal('conflict', `${quote(id)} was already used for a command with different content`);
}

function dueAt({ books, now }: Moment): Forgetting {
  return books.requests.due(books.agedAt(now), books.facts.settings.rememberCount);
}

function request(command: Command, moment: Moment): Reading | Refusal {
  const { books, now, catalog } = moment;
  const { facts, requests } = books;
  const read = readRequest(catalog, command);
  if (read instanceof Refusal) return read;
  const idHash = hashId(command.id);
  const known = requests.find(idHash);
  if (known && !requests.isStale(known, books.agedAt(now)))
    return requests.stated(known, read.hash) ? { note: repeatOf(command, known) } : conflict(command);
  const refusal = read.objection ?? (now === null ? checkHasTime(catalog.settings, facts.latest) : null);
  if (refusal) return refusal;
  const note = { type: 'RequestTaken', content: read.hash } as const;
  return { note, forgets: dueAt(moment), request: Object.assign(read, { idHash }) };
}

function outcome(command: Command, moment: Moment): Reading | Refusal {
  const { books, now, catalog } = moment;
  const body = readOutcome(catalog, command);
  if (body instanceof Refusal) return body;
  const known = books.requests.find(hashId(command.id));
  const isStale = known > 0 && books.requests.isStale(known, books.agedAt(now));
  body.round = isStale ? 0 : known;
  const note = { type: 'OutcomeTaken', round: body.round, news: newsIn(body) } as const;
  return isStale ? { note, forgets: dueAt(moment), body } : { note, body };
}

function lease(command: Command, moment: Moment): Reading | Refusal {
  const sync = readSync(command, moment.books, moment.catalog, moment.now);
  if (!sync || sync instanceof Refusal) return sync ?? { note: repeatOf(command) };
  return { note: { type: 'SyncTaken', id: command.id, number: sync.number, actor: command.actor }, sync };
}

function tick({ id }: Command, moment: Moment): Reading {
  const { facts, requests } = moment.books;
  const forgets = dueAt(moment);
  const hasLingered = facts.closedAt !== null && moment.now! - facts.closedAt >= LIMITS.closedMs;
  return { note: { type: 'TimePassed', id, retire: hasLingered && requests.isEmptyAfter(forgets) }, forgets };
}

function adjustment(command: Command, amounts: number[] | null, catalog: Catalog): Proposal['body'] | Refusal {
  const { id, actor, note, context, at, cost } = command;
  if (!amounts) return new Refusal('missing-field', 'an adjust needs "cost"');
  const action = actionIn(context);
  const named = action !== null && catalog.limitOf(action);
  if (named instanceof Refusal) return named;
  const [refusal, billionths] = [checkKeyValues(catalog.settings, context, false), catalog.billionths(cost!)];
  return refusal ?? { type: 'AdjustmentProposed', id, amounts, billionths, at, context, actor, note };
}

function revision(command: Command, moment: Moment): Pick<Reading, 'body' | 'revised'> | Refusal {
  const { books, now, terms, revisions } = moment;
  const { id, actor, note } = command;
  if (revisions >= LIMITS.revisions)
    return new Refusal('too-many-changes', `the campaign has had ${LIMITS.revisions} revisions`);
  const revised = revisedTerms(terms, command, positionOf(terms.settings, books.requests.rounds, now));
  if (revised instanceof Refusal) return revised;
  const refusal = checkStart(terms.settings, revised.settings, books.presentAt(now).time);
  if (refusal) return refusal;
  const sent = abridge(terms.settings, revised.settings);
  return { revised, body: { type: 'RevisionProposed', id, ...sent, changes: command.settings!, actor, note } };
}

function control(command: Command, moment: Moment): Reading | Refusal {
  const { books, catalog } = moment;
  const { facts } = books;
  const { type, id, actor, note: why } = command;
  const amounts = command.cost && catalog.amounts(command.cost, catalog.zeros, true);
  if (amounts instanceof Refusal) return amounts;
  const fingerprint = fingerprintOf(command, amounts && unpadded(amounts, catalog.settings));
  if (fingerprint instanceof Refusal) return fingerprint;
  const known = knownControl(facts, id);
  if (known === fingerprint) return { note: repeatOf(command) };
  if (known !== undefined) return conflict(command);
  const note = { type: 'ControlTaken', id, command: type, fingerprint } as const;
  if (type === 'open') return new Refusal('campaign-exists', 'the campaign is already open; an id is used once');
  if (type === 'adjust') {
    const body = adjustment(command, amounts, catalog);
    return body instanceof Refusal ? body : { note, body };
  }
  if (facts.closed && type !== 'close') return new Refusal('campaign-closed', `a closed campaign takes no ${type}`);
  const change =
    type === 'revise'
      ? revision(command, moment)
      : ({
          body: { type: 'StatusChanged', id, command: type as 'pause' | 'resume' | 'close', actor, note: why },
        } as const);
  return change instanceof Refusal ? change : { note, forgets: dueAt(moment), ...change };
}

export function readCommand(command: Command, moment: Moment): Reading | Refusal {
  if (command.type === 'request') return request(command, moment);
  if (command.type === 'outcome') return outcome(command, moment);
  if (command.type === 'lease') return lease(command, moment);
  return command.type === 'tick' ? tick(command, moment) : control(command, moment);
}
