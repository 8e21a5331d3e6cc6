/** Reads a holder's sync. It changes nothing. */
import { keysOf, LIMITS, whyNotLeasable } from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import {
  type Ask,
  type Command,
  command as commandOf,
  type LeasedOutcome,
  type OutcomeSynced,
  type Sampled,
  type Settings,
  type Sync,
} from '@paceline/schemas';
import { Refusal } from '../refusal.ts';
import type { PrimalBooks } from './books.ts';
import type { Catalog } from './catalog.ts';
import { checkFields } from './fields.ts';
import { readOutcome } from './outcomes.ts';
import { rejectionOf } from './rejections.ts';
import { readRequest, type Request } from './requests.ts';

/** A holder that has asked for nothing yet is lent this many of the named keys. */
const KEYS_UNASKED = 1_000;
/** No count of one sync is higher, so that sums of them stay exact. */
const MOST_REQUESTS = 1e10;

export interface ReadSync extends Omit<Sync, 'outcomes' | 'sample'> {
  outcomes: OutcomeSynced[];
  sample: (Sampled & { request: Request })[];
  spanMs: number;
}

function checkSizes({ holder, number, lines, outcomes, sample, ...counts }: Sync): Refusal | null {
  const { requests, granted, ended, answered } = counts;
  if (holder === '' || holder.length > LIMITS.nameLength)
    return new Refusal('bad-id', `a holder's name needs 1 to ${LIMITS.nameLength} characters`);
  if (lines.length > LIMITS.syncLines || outcomes.length > LIMITS.syncOutcomes || sample.length > LIMITS.syncSample) {
    const most = `${LIMITS.syncLines} lines, ${LIMITS.syncOutcomes} outcomes and a sample of ${LIMITS.syncSample}`;
    return new Refusal('too-large', `a sync may have ${most} at most`);
  }
  const isCount = (count: number): boolean => count >= 0 && count <= MOST_REQUESTS;
  if (number < 1 || granted > requests || ![requests, granted, ended, Math.abs(answered)].every(isCount))
    return new Refusal('bad-amount', `a sync's number is from 1, and its counts are from 0 to ${MOST_REQUESTS}`);
  if (!sample.every(({ weight }) => weight > 0 && weight <= MOST_REQUESTS))
    return new Refusal('bad-amount', `a weight in the sample must be above 0, and at most ${MOST_REQUESTS}`);
  return lines.every(({ open, spare, want }) => Math.min(open, spare, want ?? 0) >= 0)
    ? null
    : new Refusal('bad-amount', "a line's amounts cannot be negative");
}

function outcomeIn(books: PrimalBooks, catalog: Catalog, { bid, ...fields }: LeasedOutcome): OutcomeSynced {
  const command = commandOf('outcome', catalog.settings.id, fields);
  const isBidBad = bid && (bid.units < 1 || catalog.checkReward(bid.value));
  const outcome = checkFields(command, catalog.settings) ?? readOutcome(catalog, command);
  if (outcome instanceof Refusal) return { outcome: rejectionOf(command, outcome), bid: null };
  if (!bid) outcome.round = books.requests.find(hashId(command.id));
  return { outcome, bid: isBidBad ? null : bid };
}

function keyBytesOf({ caps }: Settings, outcomes: readonly OutcomeSynced[]): number {
  let bytes = 0;
  for (const { outcome } of caps.length > 0 ? outcomes : []) {
    if (outcome.type !== 'OutcomeReported') continue;
    for (const cap of caps) for (const key of keysOf(cap, outcome.context, outcome.action)) bytes += 8 + key.length;
  }
  return bytes;
}

/** A request that the present settings refuse says nothing of the demand to come. */
function sampleIn(catalog: Catalog, sample: readonly Sampled[]): ReadSync['sample'] {
  return sample.flatMap((each) => {
    const command = commandOf('request', catalog.settings.id, { ...each, id: 'sample' });
    const request = checkFields(command, catalog.settings) ?? readRequest(catalog, command);
    return request instanceof Refusal || request.objection ? [] : [{ ...each, request }];
  });
}

/** Each budget, each cap with no `by`, and the keys that were asked for, each once. */
function linesOf({ resources, caps }: Settings, { lines, closes }: Sync): Ask[] {
  const all = new Map<string, Ask>();
  const add = (ask: Ask): unknown => all.set(JSON.stringify([ask.cap, ask.key]), ask);
  const addUnasked = (cap: string | null, key: string): unknown => add({ cap, key, open: 0, spare: 0, want: null });
  for (const { name } of resources) addUnasked(null, name);
  for (const { name, by, overrides } of caps) {
    if (by.length === 0) addUnasked(name, '');
    for (const { key } of lines.length === 0 && !closes ? overrides : [])
      if (all.size < KEYS_UNASKED) addUnasked(name, key);
  }
  for (const ask of lines) {
    const isKnown =
      ask.cap === null
        ? resources.some(({ name }) => name === ask.key)
        : caps.some(({ name, by }) => name === ask.cap && (by.length > 0 || ask.key === ''));
    if (isKnown) add(ask);
  }
  return [...all.values()];
}

/** Null for a repeat. A lease that is known must settle, even if the campaign can be leased no more. */
export function readSync(
  { id, actor, sync }: Command,
  books: PrimalBooks,
  catalog: Catalog,
  now: number | null,
): ReadSync | Refusal | null {
  const [{ settings }, last] = [catalog, books.facts.syncs?.get(id)];
  if (!sync) return new Refusal('missing-field', 'a lease command needs "sync"');
  if (last && last.actor !== actor) return new Refusal('wrong-holder', "the lease is another caller's");
  if (last && sync.number <= last.number) return null;
  const cause = last ? null : whyNotLeasable(settings);
  if (cause) return new Refusal('not-leasable', cause);
  if (now === null) return new Refusal('bad-time', 'a lease needs a "time" when the clock is event');
  const refusal = checkSizes(sync);
  if (refusal) return refusal;
  const outcomes = sync.outcomes.map((each) => outcomeIn(books, catalog, each));
  if (keyBytesOf(settings, outcomes) > LIMITS.syncKeyBytes)
    return new Refusal('too-large', `the outcomes of a sync may count against ${LIMITS.syncKeyBytes} bytes of keys`);
  const spanMs = Math.max(0, Math.min(LIMITS.timeJumpMs, sync.spanMs ?? now - (last?.time ?? now)));
  return { ...sync, lines: linesOf(settings, sync), outcomes, sample: sampleIn(catalog, sync.sample), spanMs };
}
