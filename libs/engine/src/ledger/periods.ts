/**
 * A new period's accounts. Those of the period that ended are not kept: a cost that comes for it later is posted as
 * `earlier`, and can make no difference to any grant.
 */
import { carriedOver, LIMITS, planOf, settingsAfter } from '@paceline/campaign';
import type { Entry, PeriodProposed, Settings } from '@paceline/schemas';
import { openAccount, room } from './account.ts';
import type { Books } from './books.ts';

/** The primal knows only the budgets that were stated. From the ledger on, they include what was carried. */
export function withCarried(settings: Settings, carried: readonly number[] | undefined): Settings {
  if (!carried) return settings;
  const resources = settings.resources.map((resource, i) => ({
    ...resource,
    budget: Math.min(LIMITS.units, resource.budget + carried[i]!),
  }));
  return { ...settings, resources };
}

export function isEarlier({ roundsBefore = 0 }: Books, round: number): boolean {
  return round <= roundsBefore;
}

export function renew(books: Books, { settings: stated, kept, skipped }: PeriodProposed, rounds: number): Entry {
  const { accounts } = books;
  const carry = (left: number, i: number): number => carriedOver(stated.renewal!, stated.resources[i]!.budget, left);
  const carriedOut = accounts.map((account, i) => carry(room(account), i));
  const carried = skipped.reduce(
    (before) => before.map((units, i) => carry(stated.resources[i]!.budget + units, i)),
    carriedOut,
  );
  const ceilings = accounts.map(({ ceiling }, i) => ceiling - carriedOut[i]!);
  const settings = withCarried(stated, carried);
  books.settings = settingsAfter(books.settings, { settings, kept });
  books.plan = planOf(books.settings);
  books.accounts = settings.resources.map(({ budget }) => openAccount(budget));
  books.stopped = false;
  books.carried = carried;
  books.roundsBefore = rounds;
  return { type: 'PeriodBegan', settings, kept, skipped, carried, carriedOut, ceilings };
}
