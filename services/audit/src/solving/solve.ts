import {
  BENCHMARK_NAMES,
  type BenchmarkName,
  type Benchmarks,
  HighsNeeded,
  type Limits,
  limitsOf,
  RoundLog,
} from '@paceline/optima';
import { plannedBy } from '@paceline/campaign';
import { type Database, sqliteCode } from '../store/database.ts';
import { type Terms, termsAt } from '../store/lookups.ts';
import type { Task } from '../store/records.ts';
import { readRounds } from './rounds.ts';

const SLOT_BY_SLOT: readonly BenchmarkName[] = ['plan', 'dynamic'];

/** The solvers hold every option in memory. */
const MAX_SIZE = 200_000_000;

function unsolved(names: readonly BenchmarkName[], reason: string): Benchmarks {
  const plain = names.filter((name) => !name.endsWith('WithTolerance'));
  return { basis: 'log', optima: Object.fromEntries(plain.map((name) => [name, { value: null, reason }])) };
}

/** A fault in the solvers becomes the answer, since it would otherwise stop the audit at every start. */
function failure(names: readonly BenchmarkName[], error: unknown): Benchmarks {
  if (sqliteCode(error) || error instanceof HighsNeeded) throw error;
  return unsolved(names, `the solver failed: ${(error as Error).message}`);
}

/** The slots of the limits, and so of the solution, count from the task's first. */
function limitsFor({ settings, plan }: Terms, { whole, fromSlot, throughSlot, position }: Task): Limits {
  const end = whole ? Infinity : throughSlot + 1;
  const edges = plan.edges.slice(fromSlot, end + 1);
  const amounts = plan.amounts.map((row) => row.slice(fromSlot, end));
  const limits = limitsOf(settings, { ...plan, edges, amounts }, position ?? Infinity);
  // A budget lowered below what is spent takes nothing back, and the plan then ends at what was spent.
  const budgets = limits.budgets.map((budget, i) => Math.max(budget, Math.floor(plannedBy(plan, i, Infinity))));
  return { ...limits, budgets };
}

/**
 * Reads all that a task needs, calling `onRound` for each round, and gives what solves it without the database,
 * inside `withHighs`.
 */
export function pose(db: Database, task: Task, onRound?: () => void): () => Benchmarks {
  const names = task.whole ? BENCHMARK_NAMES : SLOT_BY_SLOT;
  if (task.size > MAX_SIZE) return () => unsolved(names, `rounds × actions × resources is over ${MAX_SIZE}`);
  const terms = termsAt(db, task.campaign, task.step);
  const log = new RoundLog(terms.settings);
  try {
    readRounds(db, { log, settings: terms.settings, task, onRound });
  } catch (error) {
    const failed = failure(names, error);
    return () => failed;
  }
  return () => {
    try {
      return log.solve(limitsFor(terms, task), names);
    } catch (error) {
      return failure(names, error);
    }
  };
}
