/** A cap's overrides, of which there may be thousands: finding one, and changing a few without going through the rest. */
import type { Cap, Override } from '@paceline/schemas';
import { isSame } from './same.ts';

interface Index {
  byKey: Map<string, Override>;
  /** How many are paced, have a minimum, and have a flight. */
  paced: number;
  minimums: number;
  flights: number;
  /** No less than they take in an event. */
  bytes: number;
}

/** Keys are removed first. Each of the others then takes its key's place, or comes last. */
export interface OverrideChanges {
  removed: string[];
  changed: Override[];
}

const FIXED_BYTES = 48;

const indexes = new WeakMap<readonly Override[], Index>();

function count(index: Index, own: Override, sign: 1 | -1): void {
  if (sign > 0) index.byKey.set(own.key, own);
  else index.byKey.delete(own.key);
  index.paced += sign * Number(own.paced);
  index.minimums += sign * Number(own.min > 0);
  index.flights += sign * Number(own.flight !== null);
  index.bytes += sign * (FIXED_BYTES + 2 * Buffer.byteLength(own.key) + 8 * (own.flight?.hours?.length ?? 0));
}

export function indexOf(overrides: readonly Override[]): Readonly<Index> {
  let index = indexes.get(overrides);
  if (!index) {
    indexes.set(overrides, (index = { byKey: new Map(), paced: 0, minimums: 0, flights: 0, bytes: 0 }));
    for (const own of overrides) count(index, own, 1);
  }
  return index;
}

/** A key's own terms, if it has any. */
export function overrideOf({ overrides, pace }: Cap, key: string): Override | undefined {
  const own = overrides.length === 0 ? undefined : indexOf(overrides).byKey.get(key);
  // Settings from before format 3 have only the cap's word for it.
  return own && pace && !own.paced ? { ...own, paced: true } : own;
}

export function changesBetween(before: readonly Override[], after: readonly Override[]): OverrideChanges {
  const changes: OverrideChanges = { removed: [], changed: [] };
  let next = before === after ? after.length : 0;
  for (let at = next; at < before.length; at++) {
    if (before[at] === after[next]) next++;
    else if (before[at]!.key !== after[next]?.key) changes.removed.push(before[at]!.key);
    else if (!isSame(before[at], after[next++])) changes.changed.push(after[next - 1]!);
  }
  return { ...changes, changed: changes.changed.concat(after.slice(next)) };
}

/** The new list takes the old one's index over, since the old is seldom looked into again. */
export function withChanges(before: Override[], { removed, changed }: OverrideChanges): Override[] {
  if (removed.length + changed.length === 0) return before;
  const [after, index] = [before.slice(), indexOf(before)];
  indexes.delete(before);
  for (const key of removed) {
    const old = index.byKey.get(key)!;
    after.splice(after.indexOf(old), 1);
    count(index, old, -1);
  }
  for (const own of changed) {
    const old = index.byKey.get(own.key);
    after[old ? after.indexOf(old) : after.length] = own;
    if (old) count(index, old, -1);
    count(index, own, 1);
  }
  indexes.set(after, index);
  return after;
}
