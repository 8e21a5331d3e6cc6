/** What a task's benchmarks may spend: the budgets and the plan, less adjustments, unmatched costs and what rolled over. */
import { plannedBy, positionOf, slotAt, traitsOf } from '@paceline/campaign';
import { addAmounts } from '@paceline/engine';
import { afterCharges, afterPassingOn, type Charges, type Limits, limitsOf, zeros } from '@paceline/optima';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Task } from '../store/records.ts';
import type { Terms } from '../store/terms.ts';
import { stepsOf } from './tasks.ts';

interface Control {
  type: string;
  round: number;
  time: number | null;
  amounts: string | null;
}

type Span = Pick<Task, 'campaign' | 'step' | 'fromSlot' | 'whole' | 'period'>;

const CONTROLS = `SELECT type, round, time, amounts FROM controls
  WHERE campaign = ? AND step BETWEEN ? AND ? AND (amounts IS NOT NULL OR type IN ('revise', 'close'))
    AND coalesce(extra ->> 'isPast', extra ->> 'keepsPlan') IS NULL ORDER BY step DESC`;

const OF_TASK = 'campaign = @campaign AND round BETWEEN @first AND @last';
const SPENT = 'SELECT j.key AS resource, total(j.value) AS units FROM';
const SPENT_AT_ONCE = `${SPENT} rounds, json_each(amounts) j WHERE ${OF_TASK} GROUP BY 1`;
const SPENT_LATER = `${SPENT} outcome_facts, json_each(booked) j WHERE ${OF_TASK} AND step <= @step GROUP BY 1`;

/** Oldest first, up to the close. A task of only some slots reads back no further than the revision that planned them. */
function controlsOf(db: Database, { settings, plan }: Terms, span: Span): Control[] {
  const { campaign, fromSlot, whole } = span;
  const controls: Control[] = [];
  for (const control of statement<Control>(db, CONTROLS).iterate(campaign, ...stepsOf(span))) {
    if (control.type === 'close') controls.length = 0;
    else controls.push(control);
    const position = positionOf(settings, control.round, control.time);
    if (!whole && control.type === 'revise' && position <= plan.edges[fromSlot]!) break;
  }
  return controls.reverse();
}

/** By slot from the span's first, what the requests that were not paced cost. */
type Given = ReadonlyMap<number, number[]>;

/** Null if there is none. */
function chargesOf(db: Database, terms: Terms, span: Span, given: Given = new Map()): Charges | null {
  const { settings, plan } = terms;
  const controls = controlsOf(db, terms, span);
  if (given.size === 0 && controls.every(({ amounts }) => amounts === null)) return null;
  const none = (): number[] => zeros(settings.resources.length);
  const charges: Charges = { bySlot: new Map(), replanned: new Set(), totals: none() };
  const charge = (slot: number, amounts: number[]): void => {
    if (!charges.bySlot.has(slot)) charges.bySlot.set(slot, none());
    addAmounts(charges.bySlot.get(slot)!, amounts);
    addAmounts(charges.totals, amounts);
  };
  const afterEnd = none();
  for (const { round, time, amounts } of controls) {
    const position = positionOf(settings, round, time);
    const slot = slotAt(plan, position);
    if (position >= plan.edges.at(-1)!) {
      if (amounts !== null) addAmounts(afterEnd, JSON.parse(amounts) as number[]);
    } else if (amounts !== null) {
      charge(slot, JSON.parse(amounts) as number[]);
    } else {
      charges.bySlot.delete(slot);
      charges.replanned.add(slot);
    }
  }
  for (const [slot, amounts] of given) charge(span.fromSlot + slot, amounts);
  // A refund that comes after the end could not have been spent.
  const lateCharges = afterEnd.map((units) => Math.max(0, units));
  charge(plan.edges.length - 2, lateCharges);
  return charges;
}

/** In some of the task's slots. */
export function spentOnRounds(
  db: Database,
  { settings }: Terms,
  { campaign, step }: Task,
  slots: Task['slots'],
): number[] {
  const sql = traitsOf(settings).holds ? SPENT_LATER : SPENT_AT_ONCE;
  const rounds = { campaign, step, first: slots[0]?.firstRound ?? 1, last: slots.at(-1)?.lastRound ?? 0 };
  const spent = zeros(settings.resources.length);
  for (const { resource, units } of statement<Record<'resource' | 'units', number>>(db, sql).all(rounds)) {
    if (resource < spent.length) spent[resource] = units;
  }
  return spent;
}

/** Each slot's amount less the charges, leaving out what is owed at the end. It reads no rounds. */
export function amountsLeft(db: Database, terms: Terms, campaign: number, step: number): Limits['amounts'] {
  const { settings, plan } = terms;
  const charges = chargesOf(db, terms, { campaign, step, fromSlot: 0, whole: true });
  return charges ? afterCharges(plan, limitsOf(settings, plan).budgets, charges, null).amounts : plan.amounts;
}

/** A budget lowered below what is spent takes nothing back, and the plan then ends at what was spent. */
function budgetsOf({ settings, plan }: Terms): number[] {
  return settings.resources.map(({ budget }, i) => Math.max(budget, Math.floor(plannedBy(plan, i, Infinity))));
}

function chargedLimits(db: Database, terms: Terms, task: Task, given: Given): Limits {
  const { settings, plan } = terms;
  const { whole, fromSlot, throughSlot, position } = task;
  const end = whole ? Infinity : throughSlot + 1;
  const edges = plan.edges.slice(fromSlot, end + 1);
  const planned = plan.amounts.map((row) => row.slice(fromSlot, end));
  const accrued = limitsOf(settings, { ...plan, edges, amounts: planned }, position ?? Infinity);
  const budgets = budgetsOf(terms);
  const [charges, reached] = [chargesOf(db, terms, task, given), position ?? plan.edges[throughSlot + 1]];
  if (!charges) return { ...accrued, budgets, position: reached };
  const paced = whole ? spentOnRounds(db, terms, task, task.slots) : null;
  if (paced) for (const amounts of given.values()) addAmounts(paced, amounts, -1);
  const left = afterCharges(plan, budgets, charges, paced);
  // A slot under way has borne its charges in full, and has yet to accrue the rest of its amount.
  const amounts = accrued.amounts.map((row, i) =>
    row.map((amount, k) => Math.max(0, left.amounts[i]![fromSlot + k]! - (planned[i]![k]! - amount))),
  );
  return { budgets: left.budgets, amounts, charged: charges.totals, position: reached };
}

/** The slots of the limits, and so of the solution, count from the task's first. */
export function limitsFor(db: Database, terms: Terms, task: Task, given: Given): Limits {
  const limits = chargedLimits(db, terms, task, given);
  if (!task.kept) return limits;
  const passed = budgetsOf(terms).map((budget, i) => budget - task.kept![i]!);
  const spent: number[][] = [];
  for (const each of task.slots)
    addAmounts((spent[each.slot] ??= zeros(passed.length)), spentOnRounds(db, terms, task, [each]));
  for (const [slot, amounts] of given) addAmounts(spent[slot]!, amounts, -1);
  return afterPassingOn(limits, passed, spent);
}
