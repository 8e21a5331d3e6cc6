/** What a new period begins with, and how money that moves in an earlier one changes what is carried. */
import {
  budgetWith,
  carriedOver,
  positionOf,
  repeatOf,
  settingsAfter,
  slotAt,
  statedUnlessPlain,
  withBudgets,
} from '@paceline/campaign';
import type { Entry, PeriodProposed, Settings } from '@paceline/schemas';
import type { Books } from './books.ts';
import type { CampaignState } from './state.ts';

/** The plan is made again once a budget is this share away from the one that it was made for. */
const REPLAN_SHARE = 0.01;

export const budgetsOf = ({ resources }: Settings): number[] => resources.map(({ budget }) => budget);

/** The primal knows only the budgets that were stated. From the ledger on, they include what was carried. */
export function withCarried(
  settings: Settings,
  carried: readonly number[] | undefined,
): { settings: Settings; stated: number[] | null } {
  if (!carried) return { settings, stated: null };
  const stated = budgetsOf(settings);
  const budgets = stated.map((units, i) => budgetWith(units, carried[i]!));
  return { settings: withBudgets(settings, budgets), stated: statedUnlessPlain(stated, carried) ?? null };
}

/** What the present period has neither spent nor held. What was committed before a budget was lowered is no debt. */
export function leftOf({ accounts, stated, carried }: Books): number[] {
  return accounts.map(({ budget, spent, held, ceiling }, i) => {
    const left = (stated ? stated[i]! + carried![i]! : budget) - spent - held;
    return left < 0 ? Math.min(0, left + ceiling - budget) : left;
  });
}

export function nextPeriod(books: Books, { settings, kept, skipped }: PeriodProposed): Entry {
  const stated = budgetsOf(settings);
  const carry = (left: number, i: number): number => carriedOver(settings.renewal!, stated[i]!, left);
  const carriedOut = leftOf(books).map(carry);
  const carried = skipped.reduce((before) => before.map((units, i) => carry(stated[i]! + units, i)), carriedOut);
  const ceilings = books.accounts.map(({ ceiling }, i) => Math.max(0, ceiling - Math.max(0, carriedOut[i]!)));
  const terms = { ...withCarried(settings, carried), kept };
  const repeat = repeatOf(books.settings, settingsAfter(books.settings, terms));
  const abridged = repeat ? { ...terms, settings: null, kept: null } : terms;
  return { type: 'PeriodBegan', ...abridged, skipped, carried, carriedOut, ceilings, repeat };
}

/** Null if each period still gets what it got. */
export function carriedChange({ books, past, rounds }: CampaignState): Entry | null {
  const changes = books.settings.renewal?.rollover !== 0 && past?.changes();
  if (!changes) return null;
  const { settings, plan, stated, carried, clock } = books;
  const budgets = stated!.map((units, i) => budgetWith(units, carried![i]! + changes.at(-1)![i]!));
  const isFar = budgetsOf(settings).some((planned, i) => Math.abs(budgets[i]! - planned) > REPLAN_SHARE * planned);
  // Going on from the plan itself, and not from what is spent, leaves spend as far ahead of it as it was.
  const slot = slotAt(plan, positionOf(settings, rounds.count, clock));
  const spent = plan.before.map((row, i) => Math.min(budgets[i]!, Math.round(row[slot]!)));
  return { type: 'CarriedChanged', changes, budgets, replan: isFar ? { position: plan.edges[slot]!, spent } : null };
}
