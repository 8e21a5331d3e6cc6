/** When a limit that refuses some units may have room for them. Infinity stands for never, and for what no time can tell. */
import { GRANTS, maxOf, nextOpening, nextPeriodAt, overrideOf, plannedBy, slotAt, traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { accountIn, type CapBook, type OpenWindow, slicesOf } from '../cap-book.ts';
import type { Books } from './books.ts';
import { ONE_TOO_MANY, type Touch } from './caps.ts';

/** An outcome may free a hold at any moment. */
const SOON_MS = 1_000;

export function soon({ clock }: Books): number {
  return (clock ?? Infinity) + SOON_MS;
}

function nextPeriod(settings: Settings): number {
  return settings.horizon.timeZone === null ? Infinity : nextPeriodAt(settings);
}

/** With rollover, a budget that is too small for them may add up. */
export function budgetRenewsAt({ settings, stated }: Books, resource: number, units: number): number {
  const budget = stated?.[resource] ?? settings.resources[resource]!.budget;
  return budget >= (settings.renewal?.rollover === 0 ? units : 1) ? nextPeriod(settings) : Infinity;
}

export function slotOpensAt({ settings, plan, clock }: Books, resource: number): number {
  if (settings.horizon.timeZone === null) return Infinity;
  const slot = plan.closed[resource]!.indexOf(false, slotAt(plan, clock!));
  return slot < 0 ? nextPeriod(settings) : plan.edges[slot]!;
}

/** How much more of a resource `maxAhead` allows at a position. The plan is a float, so it is given a hair of slack. */
export function roomAheadAt({ settings, plan, accounts }: Books, resource: number, position: number): number {
  const { budget, spent, held } = accounts[resource]!;
  const allowed = plannedBy(plan, resource, position) + settings.maxAhead! * budget;
  return Math.floor(allowed * (1 + 1e-13)) - spent - held;
}

/** When the plan has come within `maxAhead` of them. */
export function planAllowsAt(books: Books, resource: number, units: number): number {
  const { settings, plan, clock } = books;
  if (settings.horizon.timeZone === null) return Infinity;
  let [early, late] = [clock!, plan.edges.at(-1)!];
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (roomAheadAt(books, resource, middle) < units) early = middle;
    else late = middle;
  }
  return late;
}

function endOfWindow(settings: Settings, { period, end }: OpenWindow): number {
  return period === null ? (end ?? Infinity) : nextPeriod(settings);
}

function roomAt(books: Books, book: CapBook, { cap, key, window, room, spent, held }: Touch, units: number): number {
  const [{ settings }, open, max] = [books, book.numbered(window)!, maxOf(cap, key)];
  if (units > max) return Infinity;
  if (room === ONE_TOO_MANY)
    return Math.min(...Array.from(book.windows.values(), (each) => endOfWindow(settings, each)));
  // What is left is too little only if it is kept for the fallback, or else the flight is in the way.
  if (spent + held + units <= max) return room < 0 ? books.clock! : endOfWindow(settings, open);
  const mayComeBack = cap.resource !== GRANTS || cap.per === 'open' || traitsOf(settings).bids;
  if (mayComeBack && spent + units <= max) return soon(books);
  if (!cap.sliding) return endOfWindow(settings, open);
  let used = spent + held;
  const freeing = slicesOf(open).find((slice) => {
    const [gone, goneHeld] = accountIn([slice], key);
    return (used -= gone + goneHeld) + units <= max;
  });
  return freeing!.end! + cap.perMs!;
}

export function keyFreesAt(books: Books, book: CapBook, touch: Touch, units: number): number {
  const [time, flight] = [roomAt(books, book, touch, units), overrideOf(touch.cap, touch.key)?.flight];
  return flight && time < Infinity ? (nextOpening(flight, books.settings.horizon.timeZone!, time) ?? Infinity) : time;
}
