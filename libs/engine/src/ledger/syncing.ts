/** The entries for a sync. It books what the holder spent, and then changes what its lease holds. */
import { LEASE, LIMITS, maxOf, steers, traitsOf, unitsOf, whyNotLeasable } from '@paceline/campaign';
import type { DemandSeen, LeaseMoved, Lent, SampledRound, SyncProposed } from '@paceline/schemas';
import { statusAt } from '../status.ts';
import { type Books, type Lease, timeoutMs } from './books.ts';
import { type Touch, touchesOf } from './caps.ts';
import type { Draft } from './draft.ts';
import { leaseMoved, periodOf, wholeMoved } from './leases.ts';
import { lend, placeOf, trustAfter } from './lending.ts';
import { postRejection } from './missed-costs.ts';
import { record } from './settling.ts';
import type { CampaignState } from './state.ts';
import { advance, passTime } from './timers.ts';

function statusOf({ settings, status, stopped, clock }: Books): string {
  const now = statusAt(settings, clock!, { closed: status === 'closed', paused: status === 'paused', stopped });
  return now === 'running' && whyNotLeasable(settings) ? 'not-leasable' : now;
}

/** What leases hold is left out, since the holders may yet spend it on just such requests. */
function cappedIn({ books, caps }: CampaignState, sampled: SampledRound): number[] | null {
  const { settings } = books;
  const isFull = ({ cap, key, room, spent }: Touch, index: number): boolean => {
    const least = traitsOf(settings).bids ? 1 : unitsOf(cap.resource, sampled.choice.candidates[index]!.cost);
    return (room < 0 || spent + least > maxOf(cap, key)) && !steers(cap, settings);
  };
  const touches = caps ? touchesOf(books, caps, sampled) : [];
  const capped = touches.flatMap((own, index) => (own.some((touch) => isFull(touch, index)) ? [index] : []));
  return capped.length > 0 ? capped : null;
}

function postDemand(draft: Draft, demand: DemandSeen): void {
  const { campaign } = draft;
  const sample = statusOf(campaign.books) === 'not-started' ? [] : demand.sample;
  draft.post({
    ...demand,
    type: 'DemandSeen',
    sample: sample.map((each) => ({ ...each, capped: cappedIn(campaign, each) })),
  });
}

function movesAny({ held, spare, keys }: LeaseMoved): boolean {
  return keys.length > 0 || held.some((units, resource) => units !== 0 || spare[resource] !== 0);
}

/** Gives back the budgets of a period that has ended, and says what the lease still holds. */
function leaveEndedPeriod(draft: Draft, id: string, lease: Lease | undefined): Lent[] {
  if (!lease || periodOf(draft.campaign, lease) === null) return lease?.lent ?? [];
  const budgets = lease.lent.filter(({ window }) => window === null);
  if (budgets.length > 0) draft.post(wholeMoved(draft.campaign, id, { ...lease, lent: budgets }, 'synced'));
  return lease.lent.filter(({ window }) => window !== null);
}

function renew(draft: Draft, { id, holder, evidence, prices, trial, ladders, rules, ...proposed }: SyncProposed): void {
  const { campaign } = draft;
  const { books } = campaign;
  const [time, last, status] = [books.clock!, books.leases?.open.get(id), statusOf(books)];
  const holders = (books.leases?.open.size ?? 0) + Number(!last);
  const closes = proposed.closes || (!last && holders > LIMITS.leases);
  const before = leaveEndedPeriod(draft, id, last);
  const until = closes || status !== 'running' ? time : Math.min(time + LEASE.termMs, books.plan.edges.at(-1)!);
  const [trust, shrinks] = [
    trustAfter(books.settings.preset === 'asap' ? Infinity : evidence),
    traitsOf(books.settings).bids,
  ];
  const lending = { held: new Map(before.map((each) => [placeOf(each), each.held])), holders, trust, shrinks, until };
  const answers = proposed.lines.map((line) => lend(campaign, line, lending));
  const lent = answers.map(([, each]) => each).filter(({ held }) => held > 0);
  const moved = leaseMoved(
    campaign,
    { lease: id, holder, cause: 'synced', period: null },
    [before, 0, -1],
    [lent, 0, 1],
  );
  if (movesAny(moved)) draft.post(moved);
  const [holdMs, lines] = [timeoutMs(books), answers.map(([line]) => line)];
  const expiresAt = time + (closes ? holdMs : LEASE.expiryMs);
  const terms = { status, time, until, expiresAt, holdMs, prices, trial, ladders, rules, lines };
  draft.post({ type: 'LeaseSynced', id, holder, closes, lent, terms });
}

/** An expired lease is first held again, so that its spend never counts twice, even between two entries. */
export function sync(draft: Draft, proposed: SyncProposed): void {
  const [{ campaign }, { id, holder, time, demand, outcomes }] = [draft, proposed];
  passTime(draft, time, id);
  advance(draft);
  const expired = campaign.books.leases?.expired.get(id);
  if (expired) draft.post(wholeMoved(campaign, id, expired, 'recovered'));
  if (demand) postDemand(draft, demand);
  for (const { outcome, bid } of outcomes) {
    if (outcome.type === 'CommandRejected') postRejection(draft, outcome);
    else record(draft, outcome, { holder, bid });
  }
  renew(draft, proposed);
}
