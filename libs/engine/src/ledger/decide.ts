/** Grants what the learner drew if it fits, else the best action that does, else the fallback, else void. */
import {
  BY_ACTION,
  endOf,
  GRANTS,
  isPaced,
  isPacedKey,
  maxOf,
  positionOf,
  slotAt,
  steers,
  traitsOf,
  unitsOf,
} from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import type { Choice, Entry, Reason, Refused, RoundDecided, RoundProposed, ToCome } from '@paceline/schemas';
import type { CapBook } from '../cap-book.ts';
import { drawn } from '../drawn.ts';
import { mostOpenHolds } from '../memory.ts';
import { statusAt } from '../status.ts';
import { room } from './account.ts';
import type { Books } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';
import { newlyBlocked, refuses, type Touch, touchesOf, usesOf } from './caps.ts';
import { type Booking, bookingOf } from './fractions.ts';
import type { Reserve } from './reserve.ts';
import { budgetRenewsAt, keyFreesAt, planAllowsAt, roomAheadAt, slotOpensAt, soon } from './waits.ts';

const VOID_INDEX = -1;
const NOTHING: number[] = [];
const UNTOUCHED: Touch[] = [];

interface Obstacle {
  reason: Reason;
  resource: number;
  touch?: Touch;
}

const NO_OBSTACLES: readonly Obstacle[] = [];
const TOO_MANY_HOLDS: readonly Obstacle[] = [{ reason: 'held', resource: -1 }];

/** The round being decided. */
interface Moment {
  books: Books;
  capBook: CapBook | null;
  reserve: Reserve;
  round: number;
  openHolds: number;
  choice: Choice;
  /** By candidate, where some cost is finer than a unit. */
  bookings: Map<number, Booking> | null;
  /** By candidate, where the campaign has caps. */
  touches: Touch[][] | null;
  /** The candidate that is the campaign's fallback, or void. */
  fallback: number;
  /** Both are null unless money is kept back for it. */
  toCome: ToCome | null;
  keptBack: number[] | null;
}

/** Why the campaign's state forbids any grant, if it does. */
function stateReason({ books: { settings, status, stopped, clock }, round }: Moment): Reason | null {
  const switches = { closed: status === 'closed', paused: status === 'paused', stopped };
  const now = statusAt(settings, positionOf(settings, round - 1, clock), switches);
  if (now === 'running') return null;
  return now === 'not-started' ? 'not_started' : now;
}

function roomAhead({ books, round, choice }: Moment, resource: number): number {
  const { settings, clock } = books;
  if (settings.maxAhead === null || !settings.resources[resource]!.pace || !isPaced(choice)) return Infinity;
  return roomAheadAt(books, resource, positionOf(settings, round, clock));
}

function isClosed({ books, round, choice }: Moment, resource: number): boolean {
  const { settings, plan, clock } = books;
  if (settings.preset === 'paper' || !isPaced(choice)) return false;
  return plan.closed[resource]![slotAt(plan, positionOf(settings, round - 1, clock))]!;
}

const PRECEDENCE: Reason[] = ['closed_slot', 'budget', 'cap', 'held', 'ahead'];

/** What is kept for the fallback is not kept from it, nor from an option that is known to cost no more. */
function mayUseReserve({ books, choice: { candidates }, fallback }: Moment, index: number, resource: number): boolean {
  if (index === fallback || candidates[index]!.cost[resource] === 0) return true;
  const isKnown = fallback !== VOID_INDEX && !traitsOf(books.settings).holds;
  return isKnown && candidates[index]!.cost[resource]! <= candidates[fallback]!.cost[resource]!;
}

function reasonAgainst(moment: Moment, index: number, resource: number, units: number): Reason | null {
  const account = moment.books.accounts[resource]!;
  if (isClosed(moment, resource)) return 'closed_slot';
  if (units > room(account)) return units > account.budget - account.spent ? 'budget' : 'held';
  if (moment.keptBack && units > room(account) - moment.keptBack[resource]! && !mayUseReserve(moment, index, resource))
    return 'budget';
  return index !== moment.fallback && units > roomAhead(moment, resource) ? 'ahead' : null;
}

/** A key keeps back for the fallback only if the fallback counts against that very key. */
function isRefusedBy(moment: Moment, index: number, touch: Touch, amounts: readonly number[]): boolean {
  if (refuses(touch, amounts)) return true;
  const [{ toCome, books }, { name, resource, by }] = [moment, touch.cap];
  if (!toCome || !Object.hasOwn(toCome.caps, name) || by.includes(BY_ACTION)) return false;
  const reserve = moment.reserve.amountFor(books.settings, resource, toCome.caps[name]!, touch.held);
  return amounts[resource]! > touch.room - reserve && !mayUseReserve(moment, index, resource);
}

function touchedBy({ touches }: Moment, index: number): Touch[] {
  return touches?.[index] ?? UNTOUCHED;
}

/** The amounts that a candidate would take. A bid shrinks to what is left, but not to nothing, nor under its floor. */
function amountsFor(moment: Moment, index: number): number[] {
  const [{ cost }, least] = [moment.choice.candidates[index]!, moment.choice.conditions?.floor || 1];
  if (!traitsOf(moment.books.settings).bids) return moment.bookings?.get(index)?.amounts ?? cost;
  let left = Math.min(room(moment.books.accounts[0]!), roomAhead(moment, 0));
  for (const touch of touchedBy(moment, index)) if (touch.cap.resource !== GRANTS) left = Math.min(left, touch.room);
  return [Math.min(cost[0]!, Math.max(least, left))];
}

/** What stands in the way of a candidate. A resource that it does not use never does. */
function obstaclesTo(moment: Moment, index: number): readonly Obstacle[] {
  const amounts = amountsFor(moment, index);
  let found: Obstacle[] | undefined;
  for (let resource = 0; resource < amounts.length; resource++) {
    const reason = amounts[resource]! > 0 ? reasonAgainst(moment, index, resource, amounts[resource]!) : null;
    if (reason) (found ??= []).push({ reason, resource });
  }
  for (const touch of touchedBy(moment, index))
    if (isRefusedBy(moment, index, touch, amounts))
      (found ??= []).push({ reason: 'cap', resource: touch.cap.resource, touch });
  return found ?? (moment.openHolds >= mostOpenHolds(moment.books.settings) ? TOO_MANY_HOLDS : NO_OBSTACLES);
}

function fits(moment: Moment, index: number): boolean {
  return obstaclesTo(moment, index).length === 0;
}

function first(a: Obstacle, b: Obstacle): Obstacle {
  return PRECEDENCE.indexOf(a.reason) <= PRECEDENCE.indexOf(b.reason) ? a : b;
}

function clearsAt(
  { books, capBook }: Moment,
  { reason, resource, touch }: Obstacle,
  amounts: readonly number[],
): number {
  const units = unitsOf(resource, amounts);
  if (touch) return keyFreesAt(books, capBook!, touch, units);
  if (reason === 'held') return soon(books);
  if (reason === 'ahead') return planAllowsAt(books, resource, units);
  const { budget, spent } = books.accounts[resource]!;
  return reason === 'closed_slot' && units <= budget - spent
    ? slotOpensAt(books, resource)
    : budgetRenewsAt(books, resource, units);
}

function standingOf(moment: Moment, { reason, resource, touch }: Obstacle): [max: number, remaining: number] {
  if (touch) return [maxOf(touch.cap, touch.key), touch.room];
  const account = moment.books.accounts[resource];
  if (!account) return [mostOpenHolds(moment.books.settings), 0];
  return [
    account.budget,
    reason === 'closed_slot' ? 0 : reason === 'ahead' ? roomAhead(moment, resource) : room(account),
  ];
}

/** It tells of the first obstacle, but waiting helps only once all are gone. */
function limitOf(moment: Moment, amounts: readonly number[], obstacles: readonly Obstacle[]): Refused {
  const [{ settings }, obstacle] = [moment.books, obstacles.reduce(first)];
  const [max, remaining] = standingOf(moment, obstacle);
  const time = Math.max(...obstacles.map((each) => clearsAt(moment, each, amounts)));
  const isInTime = time < (settings.horizon.timeZone === null ? Infinity : endOf(settings));
  return { key: obstacle.touch?.key ?? null, max, remaining: Math.max(0, remaining), retryAt: isInTime ? time : null };
}

/** A paced key that is nearly full has a price that declines all. If it would have refused all too, the caller is told. */
function spentKeyIn(moment: Moment): [Touch, Refused] | null {
  const { touches, choice, books } = moment;
  const leastOf = (index: number): number[] =>
    traitsOf(books.settings).bids ? [choice.conditions?.floor || 1] : amountsFor(moment, index);
  const fullOf = (index: number): Touch | undefined =>
    touches![index]!.find((touch) => isPacedKey(touch.cap, touch.key) && refuses(touch, leastOf(index)));
  if (!touches?.length || !touches.every((_, index) => fullOf(index))) return null;
  const touch = fullOf(0)!;
  return [touch, limitOf(moment, leastOf(0), [{ reason: 'cap', resource: touch.cap.resource, touch }])];
}

/** A cap that steers a resource is left out: what it refuses today is still there to buy tomorrow. */
function cappedIn(moment: Moment): number[] | null {
  const isFull = (touch: Touch, index: number): boolean =>
    isRefusedBy(moment, index, touch, amountsFor(moment, index)) && !steers(touch.cap, moment.books.settings);
  const capped = moment.touches?.flatMap((touches, index) =>
    touches.some((touch) => isFull(touch, index)) ? [index] : [],
  );
  return capped?.length ? capped : null;
}

/** The stand-in for any draw that does not fit, and the total chance of such a draw. */
function standInOf(moment: Moment, lastResort: number): { index: number; probability: number } {
  const { candidates, voidRank } = moment.choice;
  const standIn = { index: VOID_INDEX, probability: 0 };
  for (let index = 0; index < candidates.length; index++) {
    const { probability } = candidates[index]!;
    const couldStandIn = standIn.index === VOID_INDEX && index < voidRank;
    if (probability === 0 && !couldStandIn) continue;
    if (!fits(moment, index)) standIn.probability += probability;
    else if (couldStandIn) standIn.index = index;
  }
  if (standIn.index === VOID_INDEX) standIn.index = lastResort;
  return standIn;
}

/** Changes nothing: the caller books the amounts. The second entry tells of a key that has just become blocked. */
export function decide(
  campaign: LedgerCampaign,
  proposed: RoundProposed,
  time: number | null,
): [{ type: 'RoundDecided' } & RoundDecided, Entry | null] {
  const { id, round, choice, context, toCome, fractions } = proposed;
  const { books, caps: capBook, reserve, bills } = campaign;
  const [{ candidates }, { openHolds }] = [choice, campaign.rounds];
  const touches = capBook && touchesOf(books, capBook, proposed);
  const fallback = candidates.findIndex(({ action }) => action === books.settings.fallback);
  const keptBack =
    toCome &&
    books.accounts.map(({ held }, resource) => reserve.amountFor(books.settings, resource, toCome.rounds, held));
  const bookings =
    fractions &&
    new Map(
      fractions.map(({ option, billionths }) => [
        option,
        bookingOf({ units: candidates[option]!.cost, billionths }, books.remainder),
      ]),
    );
  const moment = { books, capBook, reserve, round, openHolds, choice, bookings, touches, fallback, toCome, keptBack };
  const wanted = drawn(choice);
  let [granted, probability, limitingResource, amounts] = [VOID_INDEX, 1, -1, NOTHING];
  let [limitingCap, limit, blocked]: [string | null, Refused | null, Entry | null] = [null, null, null];
  let reason = bills?.covers(hashId(id), time, campaign.agedAt(null)) ? 'reported' : stateReason(moment);
  if (reason === 'stopped') limitingResource = books.accounts.findIndex(({ exhausted }) => exhausted);
  if (!reason) {
    const obstacles = wanted === VOID_INDEX ? NO_OBSTACLES : obstaclesTo(moment, wanted);
    const obstacle = obstacles.length > 0 ? obstacles.reduce(first) : null;
    const lastResort = fallback === VOID_INDEX || !fits(moment, fallback) ? VOID_INDEX : fallback;
    const standIn = standInOf(moment, lastResort);
    granted = obstacle ? standIn.index : wanted === VOID_INDEX ? lastResort : wanted;
    reason = obstacle?.reason ?? (wanted === VOID_INDEX ? 'declined' : 'chosen');
    const own = (candidates[granted]?.probability ?? 0) + (granted === lastResort ? choice.voidProbability : 0);
    probability = Math.min(1, granted === standIn.index ? own + standIn.probability : own);
    if (granted !== VOID_INDEX) amounts = amountsFor(moment, granted);
    const bidShrank = granted !== VOID_INDEX && !bookings && amounts[0]! < candidates[granted]!.cost[0]!;
    limitingResource = obstacle?.resource ?? (bidShrank ? 0 : -1);
    const shrunkBy = bidShrank
      ? touchedBy(moment, granted).find(({ cap, room }) => cap.resource !== GRANTS && room === amounts[0])
      : undefined;
    limitingCap = (obstacle?.touch ?? shrunkBy)?.cap.name ?? null;
    if (obstacle) limit = limitOf(moment, amountsFor(moment, wanted), obstacles);
    const spent = reason === 'declined' && granted === VOID_INDEX ? spentKeyIn(moment) : null;
    if (spent) [limitingResource, limitingCap, limit] = [spent[0].cap.resource, spent[0].cap.name, spent[1]];
    if (obstacle?.touch) blocked = newlyBlocked(campaign, obstacle.touch, candidates[wanted]!.cost);
  }
  const [caps, capped] = [usesOf(touchedBy(moment, granted)), cappedIn(moment)];
  const decided: { type: 'RoundDecided' } & RoundDecided = {
    type: 'RoundDecided',
    id,
    round,
    choice,
    wanted,
    granted,
    probability,
    reason,
    limitingResource,
    amounts,
    context,
    limitingCap,
    caps,
    capped,
    keptBack,
    unbooked: bookings?.get(granted)?.unbooked ?? null,
    limit,
  };
  return [decided, blocked];
}
