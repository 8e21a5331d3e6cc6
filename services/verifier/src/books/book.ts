/**
 * One campaign's books as the bookkeeper keeps them. Nothing in this folder may import the engine or the campaign
 * library: it says again, in its own code, what the manual says of money, so that a fault in the ledger cannot hide.
 */
import type { Cap, CapUse, Kept, Lent, Settings, WindowBegan } from '@paceline/schemas';

/** A grant whose cost has not come, or was 0. */
export interface Grant {
  id: string;
  amounts: readonly number[];
  keys: readonly CapUse[];
  /** It was not granted before this time. */
  since: number;
  state: 'open' | 'charged' | 'released' | 'free';
}

export interface Window {
  number: number;
  cap: string;
  kind: WindowBegan['kind'];
  /** The resource that it counts, or −1 for grants. */
  resource: number;
  /** It lasts for a period, or until a time, or for ever. */
  period: number | null;
  end: number | null;
  used: Map<string, { spent: number; held: number }>;
}

export interface Lease {
  status: 'open' | 'closed' | 'expired';
  period: number;
  expiresAt: number;
  lent: readonly Lent[];
}

export interface Book {
  /** Their lists of slots and actions may be incomplete. */
  settings: Settings;
  isShut: boolean;
  rounds: number;
  /** The latest time that any command had. */
  latest: number;
  /** The present period's. */
  roundsBefore: number;
  stated: number[];
  carried: number[];
  /** What it got as it began, which no later change may pass. */
  mostCarried: number[];
  spent: number[];
  held: number[];
  /** Billionths of a unit that entries have left to be booked later. */
  unbooked: number[];
  /** Ids are forgotten up to the first of these rounds, and the books began after the second. */
  forgottenThrough: number;
  beganAfter: number;
  /** Grants that can get no cost are let go of once there are this many. */
  sweepAt: number;
  /** By round, and the rounds by request id. */
  grants: Map<number, Grant>;
  roundOf: Map<string, number>;
  /** Those that still count, by number. */
  windows: Map<number, Window>;
  leases: Map<string, Lease>;
}

export function newBook(settings: Settings): Book {
  const zeros = (): number[] => settings.resources.map(() => 0);
  return {
    settings,
    isShut: false,
    rounds: 0,
    latest: -Infinity,
    roundsBefore: 0,
    stated: settings.resources.map(({ budget }) => budget),
    carried: zeros(),
    mostCarried: zeros(),
    unbooked: zeros(),
    forgottenThrough: 0,
    beganAfter: 0,
    sweepAt: 0,
    spent: zeros(),
    held: zeros(),
    grants: new Map(),
    roundOf: new Map(),
    windows: new Map(),
    leases: new Map(),
  };
}

/** An entry leaves out the start of each list that did not change. */
export function adopt(book: Book, settings: Settings, kept: Kept | null): void {
  const { caps, horizon, resources } = book.settings;
  must(
    resources.every(
      ({ name, decimals }, i) => settings.resources[i]?.name === name && settings.resources[i].decimals === decimals,
    ),
    () => 'a resource is dropped, moved or counted in other units',
  );
  for (const list of [book.stated, book.carried, book.mostCarried, book.spent, book.held, book.unbooked])
    while (list.length < settings.resources.length) list.push(0);
  const whole = (cap: Cap, at: number): Cap => {
    const removed = kept?.overrides[at];
    if (!removed) return cap;
    const gone = new Set([...removed, ...cap.overrides.map(({ key }) => key)]);
    const others = caps.find(({ name }) => name === cap.name)?.overrides.filter(({ key }) => !gone.has(key)) ?? [];
    return { ...cap, overrides: [...others, ...cap.overrides] };
  };
  const edges = [...horizon.edges.slice(0, kept?.edges ?? 0), ...settings.horizon.edges];
  book.settings = {
    ...settings,
    caps: [...caps.slice(0, kept?.caps ?? 0), ...settings.caps.map(whole)],
    horizon: { ...settings.horizon, edges },
  };
}

/** What some amounts count for in a window. `grants` is for one that counts those. */
export function countIn({ resource }: Window, amounts: readonly number[], grants: number): number {
  return resource < 0 ? grants : (amounts[resource] ?? 0);
}

/** Changes what a key has used, unless its window is over. A refund never takes it below zero. */
export function moveKey(
  book: Book,
  { window: number, key }: CapUse,
  change: (window: Window) => [spent: number, held: number],
): void {
  const window = book.windows.get(number);
  if (!window) return;
  const [{ spent, held } = { spent: 0, held: 0 }, [more, moreHeld]] = [window.used.get(key), change(window)];
  const counted = window.kind === 'open' ? 0 : Math.min(2 ** 52 - 1, Math.max(0, spent + more));
  window.used.set(key, { spent: counted, held: held + moreHeld });
}

export function add(totals: number[], amounts: readonly number[], sign = 1): void {
  amounts.forEach((units, resource) => (totals[resource]! += sign * units));
}

/** Whether amounts in units are those that a command states in decimals, to within a unit. */
export function areStated({ settings }: Book, amounts: readonly number[], stated: Record<string, string>): boolean {
  return settings.resources.every(({ name, decimals }, resource) => {
    const exact = Number(Object.hasOwn(stated, name) ? stated[name] : 0) * 10 ** decimals;
    return Math.abs(amounts[resource]! - exact) < 1 + Math.abs(exact) * 1e-15;
  });
}

/** Fractions of a unit may wait for a later cost, but may not add up. */
export function leaveUnbooked(book: Book, billionths: readonly number[] | null): void {
  add(book.unbooked, billionths ?? []);
  must(
    book.unbooked.every((sum) => Math.abs(sum) <= 1e9),
    () => 'fractions of a unit are lost',
  );
}

/** The entries break a rule. */
export class Breach extends Error {}

export function must(holds: unknown, breach: () => string): asserts holds {
  if (!holds) throw new Breach(breach());
}
