/** What the passing of a campaign's time does: holds time out, leases expire, and rewards are given up. */
import {
  awaitsRewards,
  endOf,
  HOUR_MS,
  LIMITS,
  nextPeriodAt,
  pursuedUntil,
  startOf,
  traitsOf,
} from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { rewardWaitMs } from '../memory.ts';
import { addAmounts } from '../money.ts';
import { beatMs } from '../outages.ts';
import type { Account } from './account.ts';
import { type Books, isEarlier, timeoutMs } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';
import type { Draft } from './draft.ts';
import { catchUp } from './late-caps.ts';
import { lastLateRound } from './late-windows.ts';
import { firstExpiry, wholeMoved } from './leases.ts';
import { nextTellingAt } from './missed-costs.ts';
import type { Round } from './round.ts';

/** How often an idle campaign lets go of old costs. */
const SWEEP_MS = 7 * 86_400_000;
/** A posting must fit in a record, so leases with more keys than this are left to expire with later commands. */
const [EXPIRY_BYTES, LINE_BYTES] = [500_000, 20];

/** Times out some holds, which must be in order, as one entry. Its amounts are the present period's. */
export function expireHolds(draft: Draft, holds: Iterable<Round>): void {
  const { books, reserve } = draft.campaign;
  const charged = books.settings.onTimeout === 'charge';
  const amounts = books.accounts.map(() => 0);
  const uncounted: [Round, number[], number[]][] = [];
  let [fromRound, throughRound] = [0, 0];
  for (const hold of holds) {
    if (!isEarlier(books, hold.round)) addAmounts(amounts, hold.amounts);
    if (charged) reserve.note(books.settings, hold.action, hold.amounts);
    if (hold.round <= lastLateRound(books)) uncounted.push([hold, charged ? hold.amounts : [], hold.amounts]);
    fromRound ||= hold.round;
    throughRound = hold.round;
  }
  if (fromRound > 0) draft.post({ type: 'HoldsExpired', fromRound, throughRound, charged, amounts });
  if (uncounted.length > 0) catchUp(draft, uncounted);
}

function expireLeases(draft: Draft, syncing: string | undefined): void {
  const { campaign } = draft;
  const { books } = campaign;
  let bytes = 0;
  for (const [id, lease] of books.leases!.open) {
    if (lease.expiresAt > books.clock! || id === syncing) continue;
    draft.post(wholeMoved(campaign, id, lease, lease.isClosed ? 'released' : 'expired'));
    if ((bytes += lease.lent.reduce((sum, { key }) => sum + LINE_BYTES + key.length, 0)) > EXPIRY_BYTES) return;
  }
}

/** Moves the clock, and times out the holds and leases that are due, bar a lease that is `syncing`. */
export function passTime(draft: Draft, time: number | null, syncing?: string): void {
  const { books, rounds, leasesDueAt } = draft.campaign;
  if (!draft.campaign.moveClock(time)) return;
  if (leasesDueAt <= time!) expireLeases(draft, syncing);
  const grantedBy = time! - timeoutMs(books);
  if (rounds.oldestHoldTime() <= grantedBy) expireHolds(draft, rounds.holdsUpTo(grantedBy));
}

/** The accounts as they would stand at a time, with its timeouts charged. Changes nothing. */
export function accountsAt({ books, rounds }: LedgerCampaign, time: number | null): Account[] {
  const { accounts, settings } = books;
  if (time === null || settings.onTimeout !== 'charge' || rounds.openHolds === 0) return accounts;
  const then = accounts.map((account) => ({ ...account }));
  for (const { round, amounts } of rounds.holdsUpTo(time - timeoutMs(books))) {
    if (isEarlier(books, round)) continue;
    then.forEach((account, resource) => {
      account.spent += amounts[resource]!;
      account.held -= amounts[resource]!;
    });
  }
  return then;
}

/** Whether a learner is still waiting to hear of a round. */
function awaitsOutcome(settings: Settings, { cost, reward, optionsHash }: Round): boolean {
  return traitsOf(settings).showsAll ? optionsHash === null : cost === null || reward === null;
}

/** The learners wait for a reward until its time is up, or its round is among the oldest. Call it before any is forgotten. */
export function giveUpRewards(draft: Draft): void {
  const { campaign, receipt } = draft;
  const { books, rounds } = campaign;
  if (!awaitsRewards(books.settings)) return;
  const aged = campaign.agedAt(null, rewardWaitMs(books.settings));
  const forgotten = Math.max(receipt.forgetThrough, receipt.voidsThrough);
  let [round, throughRound] = [Math.max(campaign.rewardCursor, books.rewardsThrough, rounds.voidsThrough), 0];
  for (; round < rounds.count && (round < forgotten || (rounds.timeOf(round + 1) ?? Infinity) <= aged); round++)
    if (awaitsOutcome(books.settings, rounds.at(round + 1)!)) throughRound = round + 1;
  campaign.rewardCursor = round;
  if (throughRound > 0) draft.post({ type: 'RequestsForgotten', throughRound });
}

/** Brings the campaign up to its command's time. */
export function advance(draft: Draft): void {
  if (draft.isAdvanced) return;
  draft.isAdvanced = true;
  passTime(draft, draft.receipt.time);
  giveUpRewards(draft);
  if (draft.entries.length > 0) draft.review();
}

/** A ratio cannot be off target in a period that has had no request and no spend. A minimum can. */
function aimsToWatch(
  { settings: { aims }, accounts, roundsBefore = 0 }: Books,
  rounds: LedgerCampaign['rounds'],
): Settings['aims'] {
  const isIdle =
    rounds.count === roundsBefore && !rounds.knowsIds && accounts.every(({ spent, held }) => spent === 0 && held === 0);
  return isIdle && !aims?.min.some((units) => units > 0) ? null : aims;
}

/** When time alone next has something to do: a timeout, an expiry, a new period, an alert, a look at targets, a beat, or the end of what is kept. */
export function nextDeadline({ books, rounds, bills, refused }: LedgerCampaign): number {
  const { settings, status, closedAt, clock } = books;
  const renewal = settings.horizon.timeZone === null || status === 'closed' ? Infinity : nextPeriodAt(settings);
  const end =
    settings.horizon.timeZone === null || status === 'closed'
      ? -Infinity
      : Math.min(endOf(settings), pursuedUntil({ aims: aimsToWatch(books, rounds), caps: settings.caps }));
  const keepsCosts = rounds.lingering.rows.size + (bills?.size ?? 0) + (refused?.size ?? 0) > 0;
  const beat = rounds.knowsIds ? beatMs(settings) : keepsCosts ? SWEEP_MS : Infinity;
  const retirement = rounds.knowsIds ? Infinity : (closedAt ?? Infinity) + LIMITS.closedMs;
  const memory = Math.min((clock ?? Infinity) + beat, retirement);
  const look = end > (clock ?? Infinity) ? Math.min(end, Math.max(startOf(settings), clock! + HOUR_MS)) : Infinity;
  const timeout = Math.min(firstExpiry(books), rounds.oldestHoldTime() + timeoutMs(books));
  return Math.min(look, renewal, timeout, nextTellingAt(books), memory);
}
