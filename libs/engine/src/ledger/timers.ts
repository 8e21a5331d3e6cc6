/** What the passing of a campaign's time does: holds time out, and ids are forgotten. */
import { awaitsRewards, nextPeriodAt, traitsOf } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { memoryMs } from '../memory.ts';
import { addAmounts } from '../money.ts';
import type { Account } from './account.ts';
import { isEarlier } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';
import type { Draft } from './draft.ts';
import type { Round } from './round.ts';

/** Times out some holds, which must be in order, as one entry. Its amounts are the present period's. */
export function expireHolds(draft: Draft, holds: Iterable<Round>): void {
  const { books, reserve } = draft.campaign;
  const charged = books.settings.onTimeout === 'charge';
  const amounts = books.accounts.map(() => 0);
  let [fromRound, throughRound] = [0, 0];
  for (const hold of holds) {
    if (!isEarlier(books, hold.round)) addAmounts(amounts, hold.amounts);
    if (charged) reserve.note(books.settings, hold.action, hold.amounts);
    fromRound ||= hold.round;
    throughRound = hold.round;
  }
  if (fromRound > 0) draft.post({ type: 'HoldsExpired', fromRound, throughRound, charged, amounts });
}

/** Moves the clock, and times out the holds that are due. */
export function passTime(draft: Draft, time: number | null): void {
  const { books, rounds } = draft.campaign;
  if (!draft.campaign.moveClock(time)) return;
  const grantedBy = time! - books.settings.outcomeTimeoutMs;
  if ((rounds.oldestHold()?.time ?? Infinity) <= grantedBy) expireHolds(draft, rounds.holdsUpTo(grantedBy));
}

/** The accounts as they would stand at a time, with its timeouts charged. Changes nothing. */
export function accountsAt({ books, rounds }: LedgerCampaign, time: number | null): Account[] {
  const { accounts, settings } = books;
  if (time === null || settings.onTimeout !== 'charge' || rounds.openHolds === 0) return accounts;
  const then = accounts.map((account) => ({ ...account }));
  for (const { round, amounts } of rounds.holdsUpTo(time - settings.outcomeTimeoutMs)) {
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

function forget(draft: Draft): void {
  const { books, rounds } = draft.campaign;
  const { forgetThrough: throughRound } = draft.receipt;
  let isAwaited = false;
  while (rounds.forgottenThrough < throughRound) {
    isAwaited ||=
      awaitsRewards(books.settings) && awaitsOutcome(books.settings, rounds.at(rounds.forgottenThrough + 1)!);
    rounds.forget();
  }
  if (isAwaited) draft.post({ type: 'RequestsForgotten', throughRound });
}

/** Brings the campaign up to its command's time. */
export function advance(draft: Draft): void {
  passTime(draft, draft.receipt.time);
  forget(draft);
  if (draft.entries.length > 0) draft.review();
}

/** When time alone next has something to do: a timeout, a new period, forgetting the last id, or retiring the campaign. */
export function nextDeadline({ books, rounds }: LedgerCampaign): number {
  const { settings, status, closedAt, heardAt = 0 } = books;
  const renewal = settings.horizon.timeZone === null || status === 'closed' ? Infinity : nextPeriodAt(settings);
  const timeout = Math.min(renewal, (rounds.oldestHold()?.time ?? Infinity) + settings.outcomeTimeoutMs);
  const { newest } = rounds;
  const lastNews = newest ? Math.max(newest.time ?? Infinity, heardAt) : (closedAt ?? Infinity);
  return Math.min(timeout, lastNews + memoryMs(settings));
}
