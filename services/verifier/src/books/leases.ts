/** Checks leases as holds: what one may use is held, within every limit, and is charged if it is not settled. */
import type { Ask, Command, LeaseMoved, LeaseSynced, Lent, Line, Posting } from '@paceline/schemas';
import { add, type Book, moveKey, must } from './book.ts';
import { isInside, termsOf, usedIn, windowsOfKey } from './keys.ts';

type Sums = Map<string, number>;

const periodOf = ({ settings }: Book): number => settings.renewal?.period ?? 1;
const ofBudget = (period: number, resource: number): string => `period ${period}, resource ${resource}`;
const ofKey = (window: number, key: string): string => `window ${window}, key ${JSON.stringify(key)}`;

function addTo(sums: Sums, place: string, units: number): void {
  sums.set(place, (sums.get(place) ?? 0) + units);
}

function addLent(sums: Sums, lent: readonly Lent[], period: number, sign: number): Sums {
  for (const { resource, window, key, held } of lent)
    addTo(sums, window === null ? ofBudget(period, resource) : ofKey(window, key), sign * held);
  return sums;
}

/** `due` is what the moves must add up to. */
function checkMoves(
  book: Book,
  moves: readonly LeaseMoved[],
  part: 'held' | 'spent',
  due: Sums,
  mayLack = false,
): void {
  for (const move of moves) {
    move[part].forEach((units, resource) => addTo(due, ofBudget(move.period ?? periodOf(book), resource), -units));
    for (const key of move.keys) addTo(due, ofKey(key.window, key.key), -key[part]);
  }
  for (const [place, units] of due)
    must(units === 0 || (mayLack && units < 0), () => `what a lease has ${part} in ${place} is off by ${-units} units`);
}

export function bookLeaseMove(book: Book, move: LeaseMoved, { entries }: Posting): void {
  const { lease: id, cause, period, spent, held, keys } = move;
  must(
    cause === 'expired' ||
      cause === 'released' ||
      entries.some((each) => each.type === 'LeaseSynced' && each.id === id),
    () => `a lease is ${cause} with no sync of its own`,
  );
  if (period === null) {
    add(book.spent, spent);
    add(book.held, held);
  }
  for (const key of keys) moveKey(book, key, () => [key.spent, key.held]);
  if (cause === 'synced') return checkMoves(book, [move], 'spent', new Map());
  const lease = book.leases.get(id);
  const from = { expired: 'open', released: 'closed', recovered: 'expired' }[cause];
  must(lease?.status === from, () => `a lease that is not ${from} is ${cause}`);
  must(cause === 'recovered' || book.latest >= lease.expiresAt, () => `a lease is ${cause} early`);
  const whole = (sign: number): Sums => addLent(new Map(), lease.lent, lease.period, sign);
  checkMoves(book, [move], 'held', whole(cause === 'recovered' ? 1 : -1));
  // An adjustment may have given back some of a charge already.
  const isEmptied = cause === 'recovered' && (period !== null || book.spent.includes(0));
  checkMoves(book, [move], 'spent', whole({ expired: 1, released: 0, recovered: -1 }[cause]), isEmptied);
  if (cause === 'released') book.leases.delete(id);
  else lease.status = cause === 'expired' ? 'expired' : 'open';
}

/** The places that count for a line, the present one last, and how it stands with the lease's new hold. */
function standingOf(
  book: Book,
  { cap: name, key }: Line,
  posting: Posting,
): [places: string[], left: number, until: number] {
  const { resources, caps } = book.settings;
  const cap = caps.find((each) => each.name === name);
  if (!cap) {
    const at = resources.findIndex((each) => each.name === key);
    return [[ofBudget(periodOf(book), at)], resources[at]!.budget - book.spent[at]! - book.held[at]!, Infinity];
  }
  const [{ max, flight }, windows] = [termsOf(cap, key), windowsOfKey(book, cap, key)];
  const { period, end } = windows.at(-1)!;
  const closes = flight && !isInside(flight, posting) ? -Infinity : (flight?.end ?? Infinity);
  const places = windows.map(({ number }) => ofKey(number, key));
  return [places, max - usedIn(windows, key), Math.min(closes, (period === null ? end : null) ?? Infinity)];
}

/** Whether the campaign still has that budget or key. */
function exists({ settings: { resources, caps } }: Book, { cap, key }: Ask): boolean {
  if (cap === null) return resources.some(({ name }) => name === key);
  return caps.some(({ name, by }) => name === cap && (by.length > 0 || key === ''));
}

/** Call it once the sync's moves are booked. */
export function bookSync(
  book: Book,
  { sync }: Command,
  { id, closes, lent, terms }: LeaseSynced,
  posting: Posting,
): void {
  const [last, period] = [book.leases.get(id), periodOf(book)];
  const before = addLent(new Map(), last && last.status !== 'expired' ? last.lent : [], last?.period ?? period, 1);
  const after = addLent(new Map(), lent, period, 1);
  const change = new Map(after);
  for (const [place, units] of before) addTo(change, place, -units);
  const moves = posting.entries.flatMap((each) => (each.type === 'LeaseMoved' && each.cause === 'synced' ? each : []));
  checkMoves(book, moves, 'held', change);
  const asks = new Map(sync!.lines.map((ask) => [JSON.stringify([ask.cap, ask.key]), ask]));
  for (const line of terms.lines) {
    const [name, [places, left, until]] = [JSON.stringify([line.cap, line.key]), standingOf(book, line, posting)];
    const [own, held] = [
      places.reduce((sum, each) => sum + (before.get(each) ?? 0), 0),
      after.get(places.at(-1)!) ?? 0,
    ];
    const { open = 0, spare = 0 } = asks.get(name) ?? {};
    asks.delete(name);
    after.delete(places.at(-1)!);
    must(
      held >= line.allowed && held >= Math.min(own, open + spare),
      () => `a holder may use more of ${name} than is held`,
    );
    must(held <= own || left >= 0, () => `a lease takes ${name} past its limit by ${-left} units`);
    if (line.allowed === 0) continue;
    const hasBegun = book.latest >= book.settings.horizon.edges[0]!;
    must(hasBegun && !book.isShut && !closes, () => 'it lends while the campaign or the lease is shut');
    must(line.allowed <= held + left, () => `a holder is allowed more of ${name} than is left`);
    const end = Math.min(until, terms.expiresAt, book.settings.horizon.edges.at(-1)!);
    must(line.until <= end, () => `a lease of ${name} outlasts its period, window, flight or expiry`);
  }
  for (const [name, ask] of asks) must(!exists(book, ask), () => `what a holder has of ${name} is passed over`);
  must(after.size === 0, () => `a lease holds some of ${[...after.keys()][0]}, which its terms lack`);
  if (closes && lent.length === 0) book.leases.delete(id);
  else book.leases.set(id, { status: closes ? 'closed' : 'open', period, expiresAt: terms.expiresAt, lent });
}
