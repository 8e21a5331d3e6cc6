/** A period's end, and the news that still comes for it afterwards. */
import { carriedOver, remainderOf } from '@paceline/campaign';
import { addAmounts, measureDrift } from '@paceline/engine';
import type { PeriodBegan, Settings } from '@paceline/schemas';
import type { PeriodStart, PeriodTotals, SlotTotals } from '../store/records.ts';
import type { Book } from './book.ts';
import { recordTerms } from './control-entries.ts';

function overrunOf({ spent, ceilings }: Pick<PeriodTotals, 'spent' | 'ceilings'>): number[] {
  return spent.map((units, resource) => Math.max(0, units - ceilings[resource]!));
}

/** Call it before the entry is folded in. */
export function endPeriod(book: Book, { ceilings }: PeriodBegan): PeriodTotals {
  const { totals, plan } = book;
  measureDrift(book);
  const { grantedBefore, rewardBefore, stale: _, ...start } = totals.period!;
  const { step, rounds, budget, spent, held, drift, stoppingTime } = structuredClone(totals);
  const planSlots = plan.edges.length - 1;
  const lastTally = book.tallies.between(start.firstSlot, Infinity).at(-1);
  const ended = book.periods.add({
    ...start,
    ...{ step, rounds, budget, spent, held, drift, stoppingTime, ceilings },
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
function addSkipped(book: Book, ended: PeriodTotals, { skipped, carried: now, carriedOut }: PeriodBegan): void {
  const { settings, totals } = book;
  const stated = totals.budget.map((units, resource) => units - now[resource]!);
  const zeros = stated.map(() => 0);
  let carried = carriedOut;
  skipped.forEach((start, index) => {
    const budget = stated.map((units, resource) => units + carried[resource]!);
    book.periods.add({
      ...ended,
      ...{ number: ended.number + 1 + index, start, end: skipped[index + 1] ?? settings.horizon.edges[0]! },
      ...{ firstSlot: ended.firstSlot + ended.slots, slots: 0, firstStep: totals.step, finalTask: null },
      ...{ roundsBefore: totals.rounds, granted: 0, reward: 0, stoppingTime: null },
      ...{ budget, carried, ceilings: budget, spent: zeros, held: zeros, overrun: zeros, drift: zeros },
    });
    carried = budget.map((left, resource) => carriedOver(settings.renewal!, stated[resource]!, left));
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
  });
  Object.assign(totals, { endedSlots: 0, staleSlot: null, finalTask: null });
  recordTerms(
    book,
    { ...book, settings: before, listedSlots: null },
    remainderOf(settings, -Infinity, totals.spent),
    0,
  );
  book.sample();
}

/** Something became known of a round in this slot: a reward, a cost, or the end of its hold. */
export function learnOf(
  book: Book,
  tally: SlotTotals,
  reward: number,
  booked: readonly number[],
  released: readonly number[],
): void {
  const { totals } = book;
  const { period: present } = totals;
  tally.reward += reward;
  addAmounts(tally.spent, booked);
  if (!present || tally.period === present.number) return book.outdate(tally);
  const period = book.periods.numbered(tally.period!);
  period.reward += reward;
  present.rewardBefore += reward;
  addAmounts(period.spent, booked);
  addAmounts(period.held, released, -1);
  period.overrun = overrunOf(period);
  period.overrun.forEach((units, resource) => book.alerts.overran(period.number, resource, units));
  period.finalTask = null;
  if (!present.stale.includes(period.number)) present.stale.push(period.number);
}
