/** What leases hold: the entries that move it, and how those change the books. */
import { LIMITS } from '@paceline/campaign';
import type { Entry, KeyMoved, LeaseCause, LeaseMoved, LeaseSynced, Lent } from '@paceline/schemas';
import type { Books, Lease } from './books.ts';
import { move } from './moves.ts';
import type { CampaignState } from './state.ts';

/** What each unit that some lines hold adds to spend, and to what is held. */
type Shift = [lent: readonly Lent[], spent: number, held: number];

/** Null for the present one. */
export function periodOf({ past }: CampaignState, { syncedAt }: Lease): number | null {
  return past?.ofTime(syncedAt) ?? null;
}

export function leaseMoved(
  { books }: CampaignState,
  { lease, holder, cause, period }: Pick<LeaseMoved, 'lease' | 'holder' | 'cause' | 'period'>,
  ...shifts: Shift[]
): Entry & LeaseMoved {
  const zeros = (): number[] => books.accounts.map(() => 0);
  const [spent, held, spare, keys] = [zeros(), zeros(), zeros(), new Map<string, KeyMoved>()];
  for (const [lent, toSpent, toHeld] of shifts) {
    for (const { resource, window, key, held: units, open } of lent) {
      if (window === null) {
        spent[resource]! += toSpent * units;
        held[resource]! += toHeld * units;
        spare[resource]! += toHeld * (units - open);
        continue;
      }
      const moved = keys.get(`${window} ${key}`) ?? { window, key, spent: 0, held: 0 };
      moved.spent += toSpent * units;
      moved.held += toHeld * units;
      keys.set(`${window} ${key}`, moved);
    }
  }
  const changed = [...keys.values()].filter((each) => each.spent !== 0 || each.held !== 0);
  return { type: 'LeaseMoved', lease, holder, cause, period, spent, held, spare, keys: changed };
}

const SHIFTS: Record<LeaseCause, [spent: number, held: number]> = {
  synced: [0, -1],
  released: [0, -1],
  expired: [1, -1],
  recovered: [-1, 1],
};

/** Moves all that a lease holds. An adjustment may have refunded its charge, and spend never falls below zero. */
export function wholeMoved(campaign: CampaignState, id: string, lease: Lease, cause: LeaseCause): Entry {
  const [{ books, past }, period] = [campaign, periodOf(campaign, lease)];
  const entry = leaseMoved(campaign, { lease: id, holder: lease.holder, cause, period }, [
    lease.lent,
    ...SHIFTS[cause],
  ]);
  entry.spent = entry.spent.map((units, resource) => {
    const spent = period === null ? books.accounts[resource]!.spent : past!.spentIn(period, resource);
    return units < -spent ? 0 - spent : units;
  });
  return entry;
}

export function enterMove(campaign: CampaignState, { lease: id, cause, period, spent, held }: LeaseMoved): void {
  const { open, expired } = leasesOf(campaign.books);
  const lease = (cause === 'recovered' ? expired : open).get(id);
  const isCharge = cause === 'expired' || cause === 'recovered';
  const released = held.map((units) => 0 - units);
  move(campaign, { time: lease?.syncedAt ?? null, period }, isCharge ? spent : [], released, -1);
  if (cause === 'synced') return;
  (cause === 'recovered' ? expired : open).delete(id);
  if (isCharge) (cause === 'recovered' ? open : expired).set(id, lease!);
}

export function enterSync(books: Books, { id, holder, closes, lent, terms }: LeaseSynced): void {
  const { open } = leasesOf(books);
  open.delete(id);
  if (!closes || lent.length > 0)
    open.set(id, { holder, syncedAt: terms.time, expiresAt: terms.expiresAt, isClosed: closes, lent });
}

function leasesOf(books: Books): NonNullable<Books['leases']> {
  return (books.leases ??= { open: new Map(), expired: new Map() });
}

/** Lets go of the charges that can be corrected no more. */
export function tidyLeases({ leases, clock }: Books): void {
  for (const [id, { expiresAt }] of leases!.expired) {
    if (leases!.expired.size <= LIMITS.leases && expiresAt > clock! - LIMITS.chargedMs) break;
    leases!.expired.delete(id);
  }
}

export function firstExpiry({ leases }: Books): number {
  let first = Infinity;
  for (const { expiresAt } of leases?.open.values() ?? []) first = Math.min(first, expiresAt);
  return first;
}
