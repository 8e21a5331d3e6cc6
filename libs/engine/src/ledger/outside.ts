/** Spend outside any round: adjustments, and costs whose request is not known. A time and a context place them. */
import {
  actionIn,
  BY_ACTION,
  countsAction,
  GRANTS,
  isTimed,
  keysOf,
  LIMITS,
  offsetOf,
  TAKE,
  traitsOf,
  VOID,
  windowAt,
} from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import type {
  AdjustmentProposed,
  Backdated,
  Cap,
  CapUse,
  Context,
  Leased,
  OutcomeReported,
  PastUse,
  Settings,
} from '@paceline/schemas';
import { type OpenWindow, slicesOf } from '../cap-book.ts';
import { windowOf } from '../lanes.ts';
import { later } from '../later.ts';
import { Refusal } from '../refusal.ts';
import { checkBooking, openAccount } from './account.ts';
import type { LedgerCampaign } from './campaign.ts';
import type { Draft } from './draft.ts';
import { bookingOf, isAboveZero } from './fractions.ts';
import { missRejected, reject } from './missed-costs.ts';
import { checkSameCost, statedCost } from './outcomes.ts';
import { accountsAt, advance } from './timers.ts';

type Dated = Omit<Backdated, 'caps'>;

/** A time that has not come is the present. */
function dated({ campaign: { books, past }, receipt }: Draft, stated: number | null): Dated | null | Refusal {
  if (stated === null) return null;
  const now = later(books.clock, receipt.time);
  if (now === null)
    return new Refusal('bad-time', 'a command with "at" needs a "time", since the campaign has had none');
  if (stated < 0 || now - stated > LIMITS.backdateMs)
    return new Refusal('bad-time', '"at" is over 400 days ago; give it in epoch milliseconds');
  const [at, zone] = [Math.min(stated, now), books.settings.horizon.timeZone];
  return { at, utcOffsetMs: zone === null ? 0 : Math.round(offsetOf(zone, at)), period: past?.ofTime(at) ?? null };
}

function checkFits({ campaign, receipt }: Draft, when: Dated | null, amounts: readonly number[]): Refusal | null {
  const { books, past } = campaign;
  const period = when?.period ?? null;
  const accounts =
    period === null
      ? accountsAt(campaign, receipt.time)
      : amounts.map((units, i) => ({
          ...openAccount(0),
          spent: orElse(past!.spentIn(period, i), Math.max(0, -units)),
        }));
  const refusal = checkBooking(accounts, amounts);
  if (!refusal || !books.settings.renewal) return refusal;
  return new Refusal(refusal.code, `${refusal.detail} in ${period === null ? 'this period' : `period ${period}`}`);
}

function orElse(units: number, otherwise: number): number {
  return Number.isNaN(units) ? otherwise : units;
}

/** The window that a time counts in, of those that the ledger has. A sliding cap's slices have gaps, which join the next. */
function windowFor(cap: Cap, open: OpenWindow, when: Dated | null): OpenWindow | undefined {
  if (!when) return open;
  if (!isTimed(cap)) return open.period === null || when.period === null ? open : undefined;
  if (when.at >= open.start!) return open;
  return cap.sliding && when.at >= open.start! - cap.perMs!
    ? slicesOf(open).find(({ end }) => when.at < end!)
    : undefined;
}

function pastSpan(
  { horizon }: Settings,
  cap: Cap,
  open: OpenWindow,
  { at, period }: Dated,
): Pick<PastUse, 'period' | 'start' | 'end'> {
  if (!isTimed(cap)) return { period, start: null, end: null };
  const [start, end] = windowAt(cap, horizon.timeZone ?? 'UTC', open.start!, at);
  return { period: null, start, end };
}

/** Each cap that counts these amounts and whose key the context gives. `isGrant` says whether it is one more grant. */
function placed(
  { books: { settings }, caps: book }: LedgerCampaign,
  when: Dated | null,
  context: Context | null,
  amounts: readonly number[],
  isGrant: boolean,
): { caps: CapUse[] | null; backdated: Backdated | null; lacksKeys: boolean } {
  const [present, past, action]: [CapUse[], PastUse[], string | null] = [[], [], actionIn(context)];
  let lacksKeys = false;
  for (const cap of settings.caps) {
    const counts = cap.resource === GRANTS ? isGrant && (action !== null || !cap.actions) : amounts[cap.resource] !== 0;
    if (!book?.windows.has(cap.name) || !counts || cap.per === 'open') continue;
    if (action !== null && !countsAction(cap, action)) continue;
    const keys = keysOf(cap, context, action);
    lacksKeys ||= keys.length === 0 && !cap.skipsMissing;
    for (const key of keys) {
      const open = windowOf(book.windows, cap, key)!;
      const window = windowFor(cap, open, when)?.window;
      if (window) present.push({ window, key });
      else past.push({ cap: cap.name, resource: cap.resource, key, ...pastSpan(settings, cap, open, when!) });
    }
  }
  return { caps: present.length > 0 ? present : null, backdated: when && { ...when, caps: past }, lacksKeys };
}

export function adjust(draft: Draft, proposed: AdjustmentProposed): void {
  const { id, amounts: units, billionths, at, context, actor, note } = proposed;
  const { amounts, unbooked } = bookingOf({ units, billionths }, draft.campaign.books.remainder);
  const when = dated(draft, at);
  const refusal = when instanceof Refusal ? when : checkFits(draft, when, amounts);
  if (refusal) return reject(draft, id, 'adjust', refusal, units);
  advance(draft);
  const { caps, backdated } = placed(draft.campaign, when as Dated | null, context, amounts, false);
  draft.post({ type: 'SpendAdjusted', id, amounts, actor, note, context, caps, backdated, unbooked });
}

/**
 * A released hold left nothing booked, so its cost is still owed. So is that of a call that was made without asking,
 * which shows in that its request would still be remembered.
 */
function isOwed({ campaign, receipt }: Draft, when: Dated | null): boolean {
  const { settings, forgottenAt, releasedUntil, clock } = campaign.books;
  if (traitsOf(settings).holds && settings.onTimeout === 'release') return true;
  // While every charged hold is still known, a cost with no request cannot have been charged.
  if ((when?.at ?? later(clock, receipt.time)! - LIMITS.chargedMs) <= (releasedUntil ?? -Infinity)) return true;
  return when !== null && when.at > Math.max(forgottenAt, campaign.agedAt(receipt.time));
}

function contextOf(settings: Settings, { context, action, taken }: OutcomeReported): Context | null {
  const done = taken ?? action ?? (traitsOf(settings).bids && context ? (settings.actions[0]?.name ?? TAKE) : VOID);
  return done === VOID ? context : { ...context, [BY_ACTION]: done };
}

/** What a sync adds to an outcome. */
export type FromHolder = Pick<Leased, 'holder' | 'bid'>;

/** A reward that comes with a cost counts only the first time, so a repeated win notice cannot undo a later one. */
function restateReward(draft: Draft, { id, reward, cost }: OutcomeReported): boolean {
  const { wins, past } = draft.campaign;
  const [before, at] = (reward !== null && !cost && wins?.costOf(hashId(id))) || [];
  if (at === undefined) return false;
  if (reward === before) return true;
  advance(draft);
  draft.post({ type: 'RewardRestated', id, reward: reward!, before: before!, at, period: past?.ofTime(at) ?? null });
  return true;
}

/** A win notice that reached another process has no bid, but at first price it pays that. */
function leasedOf(settings: Settings, outcome: OutcomeReported, isGrant: boolean, from?: FromHolder): Leased {
  const [{ reward, cost }, { firstPrice }] = [outcome, settings];
  const isGuessed = traitsOf(settings).bids && reward !== null;
  const guess = isGuessed ? { units: cost![0]! + Number(!firstPrice), value: reward, firstPrice } : null;
  return { holder: from?.holder ?? null, reward: isGrant ? (reward ?? 0) : 0, bid: from?.bid ?? guess, isGrant };
}

/** Where there are leases, such a cost is a request that a holder decided. So it earns its reward, even if it is 0. */
export function recordUnmatched(draft: Draft, outcome: OutcomeReported, from?: FromHolder): void {
  const { campaign } = draft;
  const [{ id }, { books }, cost] = [outcome, campaign, statedCost(outcome)];
  const refuse = (
    refusal = new Refusal('unknown-request', 'no request with this id is known, or it was forgotten'),
  ): void => {
    reject(draft, id, 'outcome', refusal, outcome.cost);
    if (cost ? isAboveZero(cost) : outcome.won) missRejected(draft, id, cost?.units ?? [0]);
  };
  if (restateReward(draft, outcome)) return;
  const isLeased = Boolean(from ?? books.leases);
  const pays = cost !== null && isAboveZero(cost);
  const billed = (cost || outcome.won !== null) && campaign.bills?.costOf(hashId(id));
  const replacesZero = isLeased && pays && !cost.billionths && billed && billed.every((units) => units === 0);
  if (billed && !replacesZero) {
    const conflict = pays && checkSameCost(books.settings, billed, cost.units);
    return conflict ? refuse(conflict) : undefined;
  }
  if (!cost || !(pays || (from && outcome.won !== false))) return refuse();
  const [when, { amounts, unbooked }] = [dated(draft, outcome.at), bookingOf(cost, books.remainder)];
  if (when instanceof Refusal) return refuse(when);
  if (!from && !isOwed(draft, when)) return refuse();
  const refusal = checkFits(draft, when, amounts);
  if (refusal) return refuse(refusal);
  advance(draft);
  const context = contextOf(books.settings, outcome);
  const { caps, backdated, lacksKeys } = placed(campaign, when, context, amounts, !replacesZero);
  const leased = isLeased ? leasedOf(books.settings, outcome, !replacesZero, from) : null;
  draft.post({ type: 'CostUnmatched', id, amounts, caps, context, backdated, unbooked, leased });
  // A holder tells of its own grants once, but a win notice that it only passes on may have come before.
  const isHoldersOwn = from && (from.bid !== null || !traitsOf(books.settings).bids);
  const mayBeRepeat = !isHoldersOwn && books.forgottenAt > (when?.at ?? -Infinity);
  if (lacksKeys || mayBeRepeat) draft.post({ type: 'CostMissed', rejected: null, amounts });
}
