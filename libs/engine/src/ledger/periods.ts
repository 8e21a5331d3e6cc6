/**
 * What a new period begins with. The accounts of the period that ended are not kept: a cost that comes for it later is posted as
 * `earlier`, and can make no difference to any grant.
 */
import { carriedOver, LIMITS } from '@paceline/campaign';
import type { Entry, PeriodProposed, Settings } from '@paceline/schemas';
import { room } from './account.ts';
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

export function nextPeriod({ accounts }: Books, { settings: stated, kept, skipped }: PeriodProposed): Entry {
  const carry = (left: number, i: number): number => carriedOver(stated.renewal!, stated.resources[i]!.budget, left);
  const carriedOut = accounts.map((account, i) => carry(room(account), i));
  const carried = skipped.reduce(
    (before) => before.map((units, i) => carry(stated.resources[i]!.budget + units, i)),
    carriedOut,
  );
  const ceilings = accounts.map(({ ceiling }, i) => ceiling - carriedOut[i]!);
  return { type: 'PeriodBegan', settings: withCarried(stated, carried), kept, skipped, carried, carriedOut, ceilings };
}
