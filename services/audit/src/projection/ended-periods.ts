/** The money and the news that still come for a period after it has ended. */
import { budgetWith, statedUnlessPlain } from '@paceline/campaign';
import { addAmounts } from '@paceline/engine';
import type { PeriodTotals, SlotTotals } from '../store/records.ts';
import type { Book } from './book.ts';

type Budgets = Pick<PeriodTotals, 'budget' | 'carried' | 'stated'>;

/** A period's budgets after a change in what was carried into it. */
export function carrying(
  before: Budgets,
  change: readonly number[],
): { budget: number[]; start: Omit<Budgets, 'budget'> } {
  const stated = before.stated ?? before.budget.map((units, i) => units - before.carried[i]!);
  const carried = before.carried.map((units, i) => units + change[i]!);
  const budget = stated.map((units, i) => budgetWith(units, carried[i]!));
  return { budget, start: { carried, stated: statedUnlessPlain(stated, carried) } };
}

function outdate({ totals }: Book, period: PeriodTotals): void {
  const { stale } = totals.period!;
  period.finalTask = null;
  if (!stale.includes(period.number)) stale.push(period.number);
}

/** Applies changes of rollover to ended periods. What one no longer passes on raises its own ceiling. Call it before the present period's figures change. */
export function carryInEnded(book: Book, changes: readonly (readonly number[])[]): void {
  const present = book.totals.period!;
  const had = new Map<PeriodTotals, number[]>();
  changes.forEach((change, at) => {
    const number = present.number - changes.length + 1 + at;
    const [giver, taker] = [
      book.periods.find(number - 1),
      number < present.number ? book.periods.find(number) : undefined,
    ];
    for (const period of [giver, taker]) if (period && !had.has(period)) had.set(period, period.ceilings);
    if (giver) {
      const { carried } = taker ?? present;
      const passed = (units: number, i: number): number => Math.max(0, carried[i]! + units);
      giver.ceilings = giver.ceilings.map((units, i) => units + passed(0, i) - passed(change[i]!, i));
      book.alerts.moved(giver);
    }
    if (!taker) return;
    const { budget, start } = carrying(taker, change);
    const ceilings = taker.ceilings.map((units, i) => units + budget[i]! - taker.budget[i]!);
    Object.assign(taker, start, { budget, ceilings });
  });
  // Benchmarks must not go on spending money that a late cost has taken. A checkpoint may lack periods before that cost's.
  const from = Math.min(...present.stale);
  for (const [period, before] of had) {
    const hasLess = period.ceilings.some((units, i) => units < before[i]!);
    if (hasLess && period.number > from && period.rounds > period.roundsBefore) outdate(book, period);
  }
}

/** Spend outside any round goes to the period's last slot. Its benchmarks stay as they were solved. */
export function spendInEnded(book: Book, number: number, amounts: readonly number[]): void {
  const period = book.periods.find(number);
  if (!period) return;
  period.spent = period.spent.map((units, resource) => units + amounts[resource]!);
  book.alerts.moved(period);
  if (period.slots === 0) return;
  const tally = book.tallies.ofSlot(period.firstSlot + period.planSlots - 1);
  tally.period = number;
  addAmounts(tally.spent, amounts);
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
  book.alerts.moved(period);
  outdate(book, period);
}
