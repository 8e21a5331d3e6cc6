/** How much of each budget and key a holder is lent, and until when. Nothing here changes the books. */
import { GRANTS, isOpen, isTimed, LEASE, lengthOf, overrideOf, QUARTER_MS, slotAt } from '@paceline/campaign';
import { exp } from '@paceline/learners';
import type { Ask, Cap, Lent, Line, LineProposed } from '@paceline/schemas';
import { accountIn, slicesOf } from '../cap-book.ts';
import { windowOf } from '../lanes.ts';
import { room } from './account.ts';
import type { Books } from './books.ts';
import type { CampaignState } from './state.ts';
import { roomAheadAt } from './waits.ts';

/** Holders that cannot tell what they need share this much of a limit, or enough for so many grants if that is less. */
const [STARTING_SHARE, STARTING_GRANTS] = [0.002, 1_000];
/** That share grows by a factor of e with every so many requests that the prices rest on, up to so many times. */
const [TRUST_REQUESTS, FULL_TRUST] = [64, 20];
/** Idle holders share as much, but enough for only so many. */
const IDLE_GRANTS = 10;
/** A dead holder is charged what it holds. So it gets at most this share of a limit, or an even plan's for this long. */
const [MOST_SHARE, MOST_MS] = [0.01, 60_000];
/** It gets at most this share of what is left, so the last of a limit is spread over the holders. */
const SHARE_OF_ROOM = 1 / 3;

/** A budget or a key, as it stands without the lease's own hold. */
interface Limit extends Pick<Lent, 'resource' | 'window' | 'key'> {
  max: number;
  room: number;
  /** The time that `max` is for. */
  spanMs: number;
  /** What the lease holds of it that still counts. */
  own: number;
  until: number;
  refusal: string | null;
}

export interface Lending {
  /** What the lease holds, less its budgets if they are of an earlier period, by window and key or by resource. */
  held: ReadonlyMap<string, number>;
  holders: number;
  /** The share of a limit that the holders together may be trusted with at the present prices. */
  trust: number;
  /** A grant shrinks to what is lent, so less than one is of use. */
  shrinks: boolean;
  /** It is the present if nothing may be granted. */
  until: number;
}

export function placeOf({ resource, window, key }: Pick<Lent, 'resource' | 'window' | 'key'>): string {
  return window === null ? `${resource}` : `${window} ${key}`;
}

function budgetOf(books: Books, name: string, { held, until }: Lending): Limit {
  const { settings, plan, accounts, clock } = books;
  const resource = settings.resources.findIndex((each) => each.name === name);
  const [account, own, slot] = [accounts[resource]!, held.get(`${resource}`) ?? 0, slotAt(plan, clock!)];
  const ahead =
    settings.maxAhead !== null && settings.resources[resource]!.pace ? roomAheadAt(books, resource, clock!) : Infinity;
  let closed = slot;
  while (plan.edges[closed]! < until && closed < plan.edges.length - 1 && !plan.closed[resource]![closed]) closed++;
  return {
    ...{ resource, window: null, key: '', max: account.budget, own, spanMs: lengthOf(plan) },
    room: own + Math.min(room(account), ahead),
    until: Math.min(until, plan.edges[closed]!),
    refusal: plan.closed[resource]![slot] ? 'closed-slot' : null,
  };
}

function keyOf({ books, caps }: CampaignState, cap: Cap, key: string, { held, until }: Lending): Limit {
  const [{ settings, plan, clock }, open] = [books, windowOf(caps!.windows, cap, key)!];
  const { max = cap.max, flight = null } = overrideOf(cap, key) ?? {};
  const slices = slicesOf(open);
  const [spent, heldInAll] = accountIn(slices, key);
  const own = slices.reduce((sum, { window }) => sum + (held.get(`${window} ${key}`) ?? 0), 0);
  // Hours open and close on a quarter of an hour in every time zone.
  const [zone, quarter] = [settings.horizon.timeZone!, (Math.floor(clock! / QUARTER_MS) + 1) * QUARTER_MS];
  const flightEnd = Math.min(flight?.end ?? Infinity, isOpen(flight, zone, quarter) ? Infinity : quarter);
  const windowMs = isTimed(cap) ? (cap.perMs ?? open.end! - open.start!) : lengthOf(plan);
  return {
    ...{ resource: cap.resource, window: open.window, key, max, own, room: max - spent - heldInAll + own },
    spanMs: Math.min(windowMs, (flight?.end ?? Infinity) - (flight?.start ?? plan.edges[0]!)),
    until: Math.min(until, flightEnd, isTimed(cap) ? open.end! : Infinity),
    refusal: max > 0 && isOpen(flight, zone, clock!) ? null : 'cap',
  };
}

/** Prices that rest on few requests may be far too low, so a campaign's leases start small. */
export function trustAfter(evidence: number): number {
  return STARTING_SHARE * exp(Math.min(FULL_TRUST, evidence / TRUST_REQUESTS));
}

/** What a holder gets beyond its open bids. `grant` is the most that one grant takes. */
function spareFor({ open, want }: Ask, limit: Limit, grant: number, { holders, trust, shrinks }: Lending): number {
  const { resource, max, room, spanMs } = limit;
  const shared = Math.min(STARTING_SHARE * max, (want === null ? STARTING_GRANTS : IDLE_GRANTS) * grant) / holders;
  const least = Math.max(shared, want === 0 ? Math.min(grant, max / holders / holders) : grant);
  const most = Math.max(MOST_SHARE * max, (MOST_MS * max) / Math.max(LEASE.syncMs, spanMs), IDLE_GRANTS * grant);
  const trusted = Math.max((trust * max) / holders, shrinks && resource !== GRANTS ? 1 : grant);
  const wanted = Math.max(least, Math.min(most, want ?? 0));
  return Math.floor(Math.min(wanted, trusted, Math.max(grant, SHARE_OF_ROOM * (room - open))));
}

/** What the holder may be using as the answer travels stays held, even where it is now allowed less. */
export function lend(campaign: CampaignState, { ask, ...bounds }: LineProposed, lending: Lending): [Line, Lent] {
  const [{ books }, { cap: name, open, spare }] = [campaign, ask];
  const cap = books.settings.caps.find((each) => each.name === name);
  const limit = cap ? keyOf(campaign, cap, ask.key, lending) : budgetOf(books, ask.key, lending);
  const { resource, window, key, room, own, until, refusal } = limit;
  const grant = resource === GRANTS ? 1 : books.settings.resources[resource]!.maxCost;
  const mayGrant = refusal === null && until > books.clock!;
  const allowed = mayGrant ? Math.max(0, Math.min(room, open + spareFor(ask, limit, grant, lending))) : 0;
  const held = Math.max(allowed, Math.min(own, open + spare));
  return [
    { cap: name, key: ask.key, allowed, until, refusal, ...bounds },
    { resource, window, key, held, open: Math.min(held, open) },
  ];
}
