/** Turns the answer to a task into rows for each benchmark and slot, cumulative within the period. */
import type { Benchmark, Benchmarks } from '@paceline/optima';
import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import { OUTDATED, UNPROVED } from '../store/older-benchmarks.ts';
import type { Answer, Task } from '../store/records.ts';

/** The figures of a row that the next slot's build on. */
interface Running {
  optimum: number;
  reward: number;
  low: number;
  high: number;
  basis: Benchmarks['basis'];
  note: string | null;
}

const GAP = 'an earlier slot could not be solved, and counts as no regret';
const SAMPLED = 'the optimum is cut down to the share of the grants whose reward was reported';
const UNCAPPED = 'the optimum leaves out the caps';
const BASES: readonly Running['basis'][] = ['exact', 'log', 'estimate'];
const NOTHING = { optimum: 0, reward: 0, low: 0, high: 0 };

const BEFORE = `
  SELECT running AS optimum, reward, coalesce(low, running) AS low, coalesce(high, running) AS high, basis,
    iif(note IS NULL OR instr(note, '${UNCAPPED}') = 1 OR note IN ('${SAMPLED}', '${OUTDATED}', '${UNPROVED}'), note, '${GAP}') AS note
  FROM regrets WHERE campaign = ? AND benchmark = ? AND slot = ? ORDER BY step DESC LIMIT 1`;

/** With `spent`, the objective is spend, and the rows have it below zero so that regret keeps its sign. */
function addBenchmark(rows: Rows, task: Task, name: string, found: Benchmark, before: Running, spent?: number[]): void {
  const { campaign, step, fromSlot, throughSlot, period } = task;
  const rewards = new Map<number, number>();
  for (const { slot, reward } of task.slots) rewards.set(slot, reward + (rewards.get(slot) ?? 0));
  const buildsOnOlder = before.note === OUTDATED || before.note === UNPROVED;
  const sign = spent ? -1 : 1;
  let earned = 0;
  for (let slot = fromSlot; slot <= throughSlot; slot++) {
    earned += spent ? -spent[slot]! : (rewards.get(slot) ?? 0);
    const known = found.value !== null;
    const gain = known ? sign * found.cumulative[slot - fromSlot]! : earned;
    const ends = (known && slot === throughSlot && found.interval?.map((end) => sign * end)) || [gain];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    const hasInterval = before.basis === 'estimate' && slot === throughSlot;
    rows.regrets.add(
      campaign,
      name,
      (period?.firstSlot ?? 0) + slot,
      step,
      Number(known && before.note !== OUTDATED),
      before.optimum + gain,
      before.reward + earned,
      before.basis,
      hasInterval ? before.low + low : null,
      hasInterval ? before.high + high : null,
      known || buildsOnOlder ? before.note : found.reason,
      period?.number ?? 1,
    );
  }
}

export function addRegrets(
  db: Database,
  rows: Rows,
  task: Task,
  { basis, optima, coverage, capsLeftOut, spent }: Benchmarks,
): void {
  const { campaign, fromSlot, period } = task;
  const uncapped = capsLeftOut?.length ? `${UNCAPPED} ${capsLeftOut.join(', ')}` : null;
  rows.regrets.flush();
  for (const [name, found] of Object.entries(optima)) {
    const before =
      fromSlot > 0
        ? statement<Running>(db, BEFORE).get(campaign, name, (period?.firstSlot ?? 0) + fromSlot - 1)
        : undefined;
    // The weakest basis so far stands. Slots without rounds have none of their own.
    const bases = [before?.basis, task.slots.length > 0 ? basis : undefined];
    const weakest = BASES.findLast((each) => bases.includes(each)) ?? 'log';
    const note = before?.note ?? (coverage === undefined ? uncapped : SAMPLED);
    addBenchmark(rows, task, name, found, { ...(before ?? NOTHING), basis: weakest, note }, spent);
  }
}

/** What the summary needs of a solution. */
export function answerOf({ basis, optima, coverage, capsLeftOut, minimized: resource, spent }: Benchmarks): Answer {
  const brief = Object.entries(optima).map(([name, found]) => [
    name,
    found.value === null ? found : { value: found.value, interval: found.interval },
  ]);
  const minimized =
    resource === undefined ? undefined : { resource, spent: spent!.reduce((sum, each) => sum + each, 0) };
  return { basis, optima: Object.fromEntries(brief) as Answer['optima'], coverage, capsLeftOut, minimized };
}
