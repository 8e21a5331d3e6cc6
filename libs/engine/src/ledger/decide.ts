/** Grants what the learner drew if it fits, else the best action that does, else void. */
import { plannedBy, positionOf, slotAt, traitsOf } from '@paceline/campaign';
import type { Choice, Reason, RoundDecided, RoundProposed } from '@paceline/schemas';
import { statusAt } from '../status.ts';
import { rulesOf } from '../versions.ts';
import { room } from './account.ts';
import type { Books } from './books.ts';

const VOID_INDEX = -1;
const NOTHING: number[] = [];

interface Obstacle {
  reason: Reason;
  resource: number;
}

/** The round being decided. */
interface Moment {
  books: Books;
  round: number;
  openHolds: number;
}

/** Why the campaign's state forbids any grant, if it does. */
function stateReason({ books: { settings, status, stopped, clock }, round }: Moment): Reason | null {
  const switches = { closed: status === 'closed', paused: status === 'paused', stopped };
  const now = statusAt(settings, positionOf(settings, round - 1, clock), switches);
  if (now === 'running') return null;
  return now === 'not-started' ? 'not_started' : now;
}

/** How much more of a resource `maxAhead` allows. The plan is a float, so it is given a hair of slack. */
function roomAhead({ books, round }: Moment, resource: number): number {
  const { settings, plan, clock } = books;
  if (settings.maxAhead === null) return Infinity;
  const { budget, spent, held } = books.accounts[resource]!;
  const allowed = plannedBy(plan, resource, positionOf(settings, round, clock)) + settings.maxAhead * budget;
  return Math.floor(allowed * (1 + 1e-13)) - spent - held;
}

function isClosed({ books, round }: Moment, resource: number): boolean {
  const { settings, plan, clock } = books;
  return settings.preset !== 'paper' && plan.closed[resource]![slotAt(plan, positionOf(settings, round - 1, clock))]!;
}

const PRECEDENCE: Reason[] = ['closed_slot', 'budget', 'held', 'ahead'];

function reasonAgainst(moment: Moment, resource: number, units: number): Reason | null {
  const account = moment.books.accounts[resource]!;
  if (isClosed(moment, resource)) return 'closed_slot';
  if (units > room(account)) return units > account.budget - account.spent ? 'budget' : 'held';
  return units > roomAhead(moment, resource) ? 'ahead' : null;
}

/** What stands in the way of these amounts, if anything. A resource that they do not use never does. */
function obstacleTo(moment: Moment, amounts: readonly number[]): Obstacle | null {
  let found: Obstacle | null = null;
  for (let resource = 0; resource < amounts.length; resource++) {
    const reason = amounts[resource]! > 0 ? reasonAgainst(moment, resource, amounts[resource]!) : null;
    if (reason && (!found || PRECEDENCE.indexOf(reason) < PRECEDENCE.indexOf(found.reason)))
      found = { reason, resource };
  }
  const { settings } = moment.books;
  return (
    found ??
    (moment.openHolds >= rulesOf(settings.rules).mostOpenHolds(settings) ? { reason: 'held', resource: -1 } : null)
  );
}

/** The amounts that a candidate would take. A bid shrinks to what is left, but not to nothing. */
function amountsFor(moment: Moment, cost: number[]): number[] {
  if (!traitsOf(moment.books.settings).bids) return cost;
  const left = Math.min(room(moment.books.accounts[0]!), roomAhead(moment, 0));
  return [Math.min(cost[0]!, Math.max(1, left))];
}

function drawn({ candidates, draw }: Choice): number {
  let below = 0;
  for (let index = 0; index < candidates.length; index++) {
    below += candidates[index]!.probability;
    if (draw < below) return index;
  }
  return VOID_INDEX;
}

/** The stand-in for any draw that does not fit, and the total chance of such a draw. */
function fallbackOf(moment: Moment, { candidates, voidRank }: Choice): { index: number; probability: number } {
  const fallback = { index: VOID_INDEX, probability: 0 };
  for (let index = 0; index < candidates.length; index++) {
    const { cost, probability } = candidates[index]!;
    const couldStandIn = fallback.index === VOID_INDEX && index < voidRank;
    if (probability === 0 && !couldStandIn) continue;
    if (obstacleTo(moment, amountsFor(moment, cost))) fallback.probability += probability;
    else if (couldStandIn) fallback.index = index;
  }
  return fallback;
}

/** Changes nothing: the caller books the amounts. */
export function decide(
  books: Books,
  { id, round, choice }: RoundProposed,
  openHolds: number,
): { type: 'RoundDecided' } & RoundDecided {
  const moment = { books, round, openHolds };
  const wanted = drawn(choice);
  let [granted, probability, limitingResource, amounts] = [VOID_INDEX, 1, -1, NOTHING];
  let reason = stateReason(moment);
  if (reason === 'stopped') limitingResource = books.accounts.findIndex(({ exhausted }) => exhausted);
  if (!reason) {
    const { candidates } = choice;
    const obstacle = wanted === VOID_INDEX ? null : obstacleTo(moment, amountsFor(moment, candidates[wanted]!.cost));
    const fallback = fallbackOf(moment, choice);
    granted = obstacle ? fallback.index : wanted;
    reason = obstacle?.reason ?? (wanted === VOID_INDEX ? 'declined' : 'chosen');
    const own = granted === VOID_INDEX ? choice.voidProbability : candidates[granted]!.probability;
    probability = Math.min(1, granted === fallback.index ? own + fallback.probability : own);
    if (granted !== VOID_INDEX) amounts = amountsFor(moment, candidates[granted]!.cost);
    const bidShrank = granted !== VOID_INDEX && amounts[0]! < candidates[granted]!.cost[0]!;
    limitingResource = obstacle?.resource ?? (bidShrank ? 0 : -1);
  }
  return { type: 'RoundDecided', id, round, choice, wanted, granted, probability, reason, limitingResource, amounts };
}
