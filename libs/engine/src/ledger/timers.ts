/** What the passing of a campaign's time does: holds time out, and ids are forgotten. */
import { nextPeriodAt, traitsOf, VOID } from '@paceline/campaign';
import type { Entry, Settings } from '@paceline/schemas';
import { addAmounts } from '../money.ts';
import { rulesOf } from '../versions.ts';
import type { Account } from './account.ts';
import type { Books } from './books.ts';
import { isEarlier } from './periods.ts';
import { noteCost } from './reserve.ts';
import type { Round } from './round.ts';
import type { Rounds } from './rounds.ts';

export function expiredHold({ settings }: Books): Round['hold'] {
  return settings.onTimeout === 'charge' ? 'charged' : 'released';
}

/** Times out the holds that `next` gives, which must be in order, as one entry. Its amounts are the present period's. */
export function expireHolds(books: Books, rounds: Rounds, next: () => Round | undefined, entries: Entry[]): void {
  let round = next();
  if (!round) return;
  const charged = books.settings.onTimeout === 'charge';
  const amounts = books.accounts.map(() => 0);
  const entry: Entry = { type: 'HoldsExpired', fromRound: round.round, throughRound: round.round, charged, amounts };
  for (; round; round = next()) {
    if (!isEarlier(books, round.round)) addAmounts(amounts, round.amounts);
    if (charged) noteCost(books, round.action, round.amounts);
    rounds.update(round, expiredHold(books));
    entry.throughRound = round.round;
  }
  books.accounts.forEach((account, resource) => {
    account.held -= amounts[resource]!;
    if (charged) account.spent += amounts[resource]!;
  });
  entries.push(entry);
}

/** Moves the clock, which never runs backwards, and times out the holds that are due. */
export function passTime(books: Books, rounds: Rounds, time: number | null, entries: Entry[]): void {
  if (time === null || (books.clock !== null && time <= books.clock)) return;
  if (books.clock === null) rounds.stamp(time);
  books.clock = time;
  if (books.status === 'closed') books.closedAt ??= time;
  if (rounds.openHolds === 0) return;
  const due = (): Round | undefined => {
    const hold = rounds.oldestHold();
    return hold && time - hold.time! >= books.settings.outcomeTimeoutMs ? hold : undefined;
  };
  expireHolds(books, rounds, due, entries);
}

/** The accounts as they would stand at a time, with its timeouts charged. Changes nothing. */
export function accountsAt(books: Books, rounds: Rounds, time: number | null): Account[] {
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

/** Whether a learner is still waiting to hear of a round. Undefined where no learner ever does. */
function awaitsOutcome(settings: Settings): ((round: Round) => boolean) | undefined {
  const { showsAll, showsGranted, estimates } = traitsOf(settings);
  if (showsAll) return ({ optionsHash }) => optionsHash === null;
  if (!showsGranted && !estimates) return undefined;
  if (rulesOf(settings.rules).takesTaken) return ({ cost, reward }) => cost === null || reward === null;
  return ({ action, reward }) => action !== VOID && reward === null;
}

export function forget({ settings }: Books, rounds: Rounds, throughRound: number, entries: Entry[]): void {
  if (rounds.forgottenThrough >= throughRound) return;
  const awaits = awaitsOutcome(settings);
  let awaited = false;
  while (rounds.forgottenThrough < throughRound) awaited = rounds.forget(awaits) || awaited;
  if (awaited) entries.push({ type: 'RequestsForgotten', throughRound });
}

/** When time alone next has something to do: a timeout, a new period, forgetting the last id, or retiring the campaign. */
export function nextDeadline({ settings, status, closedAt, heardAt = 0 }: Books, rounds: Rounds): number {
  const { outcomeTimeoutMs, rememberForMs } = settings;
  const { memoryMs, remembersFromNews } = rulesOf(settings.rules);
  const renewal = settings.horizon.timeZone === null || status === 'closed' ? Infinity : nextPeriodAt(settings);
  const timeout = Math.min(renewal, (rounds.oldestHold()?.time ?? Infinity) + outcomeTimeoutMs);
  const { newest } = rounds;
  if (!newest) return Math.min(timeout, (closedAt ?? Infinity) + Math.max(outcomeTimeoutMs, rememberForMs));
  return Math.min(timeout, Math.max(newest.time ?? Infinity, remembersFromNews ? heardAt : 0) + memoryMs(settings));
}
