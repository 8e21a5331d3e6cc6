/** The entries that begin a period, or change what it got from the one before. */
import { budgetWith, carriedOver, statedUnlessPlain } from '@paceline/campaign';
import { measureDrift } from '@paceline/engine';
import type { CarriedChanged, PeriodBegan, Settings } from '@paceline/schemas';
import type { PeriodStart, PeriodTotals } from '../store/records.ts';
import type { StoredTerms } from '../store/terms.ts';
import type { Book } from './book.ts';
import { carrying, carryInEnded } from './ended-periods.ts';
import { overrunOf } from './periods.ts';
import { recordChange, recordRepeat, recordStart } from './term-rows.ts';

/** Call it before the entry is folded in. */
export function endPeriod(book: Book, { ceilings }: PeriodBegan): PeriodTotals {
  const { totals, plan } = book;
  measureDrift(book);
  const { grantedBefore, rewardBefore, stale: _, ...start } = totals.period!;
  const { step, rounds, budget, spent, held, drift, stoppingTime, pursuit } = structuredClone(totals);
  const planSlots = plan.edges.length - 1;
  const lastTally = book.tallies.between(start.firstSlot, Infinity).at(-1);
  const ended = book.periods.add({
    ...start,
    ...{ step, rounds, budget, spent, held, drift, stoppingTime, ceilings, pursuit },
    granted: totals.granted - grantedBefore,
    reward: totals.reward - rewardBefore,
    overrun: overrunOf({ spent, ceilings }),
    // A revision may leave a slot's tally after the last of the plan.
    slots: Math.max(planSlots, lastTally ? lastTally.slot - start.firstSlot + 1 : 0),
    planSlots,
    endStep: step,
    finalTask: null,
  });
  if (rounds > start.roundsBefore) totals.period!.stale.push(ended.number);
  book.solveEnded();
  return ended;
}

/** Periods with no command still pass, and pass on what they may. */
function addSkipped(book: Book, ended: PeriodTotals, entry: PeriodBegan): void {
  const { skipped, carried: now, carriedOut } = entry;
  const { settings, totals } = book;
  const stated = entry.stated ?? totals.budget.map((units, resource) => units - now[resource]!);
  const zeros = stated.map(() => 0);
  let carried = carriedOut;
  skipped.forEach((start, index) => {
    const budget = stated.map((units, resource) => budgetWith(units, carried[resource]!));
    book.periods.add({
      ...ended,
      ...{ number: ended.number + 1 + index, start, end: skipped[index + 1] ?? settings.horizon.edges[0]! },
      ...{ firstSlot: ended.firstSlot + ended.slots, slots: 0, firstStep: totals.step, finalTask: null },
      ...{ roundsBefore: totals.rounds, granted: 0, reward: 0, stoppingTime: null },
      ...{ budget, carried, ceilings: budget, spent: zeros, held: zeros, overrun: zeros, drift: zeros },
      stated: statedUnlessPlain(stated, carried),
      pursuit: ended.pursuit && { ...ended.pursuit, requests: 0, cohorts: [] },
    });
    carried = stated.map((units, resource) => carriedOver(settings.renewal!, units, units + carried[resource]!));
  });
}

export function periodBegan(book: Book, entry: PeriodBegan, ended: PeriodTotals, before: Settings): void {
  const { settings, totals } = book;
  addSkipped(book, ended, entry);
  const firstSlot = ended.firstSlot + ended.slots;
  const counts: Partial<PeriodStart> = {
    roundsBefore: totals.rounds,
    grantedBefore: totals.granted,
    rewardBefore: totals.reward,
  };
  Object.assign(totals.period!, counts, {
    number: settings.renewal!.period,
    firstSlot,
    firstStep: totals.step,
    carried: entry.carried,
    stated: entry.stated ?? undefined,
  });
  Object.assign(totals, { endedSlots: 0, staleSlot: null, finalTask: null });
  if (entry.repeat) recordRepeat(book, before, ended, entry.repeat);
  else recordStart(book, before);
  book.sample(book.format >= 3 ? 'firstSamples' : 'samples');
}

/** The entry is already folded in. */
export function carriedChanged(book: Book, entry: CarriedChanged, before: StoredTerms, budgets: number[]): void {
  const { totals } = book;
  const present = totals.period!;
  carryInEnded(book, entry.changes);
  Object.assign(present, carrying({ ...present, budget: budgets }, entry.changes.at(-1)!).start);
  totals.finalTask = null;
  if (entry.replan) recordChange(book, before, entry.replan);
}
