import { unitsPerWhole } from '@paceline/campaign';
import {
  type BenchmarkName,
  type Benchmarks,
  benchmarksOf,
  HighsNeeded,
  isAimed,
  RoundLog,
  zeros,
} from '@paceline/optima';
import type { Settings } from '@paceline/schemas';
import type { Database } from '../store/database.ts';
import { sqliteCode } from '../store/faults.ts';
import { statement, termsAt } from '../store/lookups.ts';
import { BEFORE_CHECKPOINT, lacksRounds } from '../store/origins.ts';
import type { Task } from '../store/records.ts';
import type { Terms } from '../store/terms.ts';
import { jointOf } from './caps.ts';
import { readGiven } from './given.ts';
import { limitsFor, spentOnRounds } from './limits.ts';
import { readCoverage, samplesRewards } from './reported.ts';
import { readRounds } from './rounds.ts';
import { LEASED, stepsOf } from './tasks.ts';

const SLOT_BY_SLOT: readonly BenchmarkName[] = ['plan', 'dynamic'];

const AT_THE_END =
  'targets, flights and slack reach across slots, so it is solved when the period ends, or by audit summary --solve';

/** The solvers hold every option in memory. */
const MAX_SIZE = 200_000_000;

function unsolved(names: readonly BenchmarkName[], reason: string): Benchmarks {
  const plain = names.filter((name) => !name.endsWith('WithTolerance'));
  return { basis: 'log', optima: Object.fromEntries(plain.map((name) => [name, { value: null, reason }])) };
}

const PRICED = 'SELECT count(*) FROM prices WHERE campaign = ? AND round = ?';

/** Whether the task's first round lacks one of its resources. */
function predatesResource(
  db: Database,
  { id, resources, addedResources }: Settings,
  { slots: [first] }: Task,
): boolean {
  if (addedResources === 0 || !first) return false;
  return statement<number>(db, PRICED).pluck().get(id, first.firstRound)! < resources.length;
}

/** A fault in the solvers becomes the answer, since it would otherwise stop the audit at every start. */
function failure(names: readonly BenchmarkName[], error: unknown): Benchmarks {
  if (sqliteCode(error) || error instanceof HighsNeeded) throw error;
  return unsolved(names, `the solver failed: ${(error as Error).message}`);
}

/** With `minimize`, what each slot's requests cost of that resource, in the user's units. */
function minimizedSpend(db: Database, terms: Terms, task: Task): number[] | undefined {
  const { aims, resources } = terms.settings;
  if (!aims || aims.minimize < 0) return undefined;
  const [spent, scale] = [zeros(task.throughSlot + 1), unitsPerWhole(resources[aims.minimize]!.decimals)];
  for (const each of task.slots) spent[each.slot]! += spentOnRounds(db, terms, task, [each])[aims.minimize]! / scale;
  return spent;
}

/**
 * Reads all that a task needs, calling `onRound` for each round, and gives what solves it without the database,
 * inside `withHighs`.
 */
export function pose(db: Database, task: Task, onRound?: () => void): () => Benchmarks {
  if (lacksRounds(db, task)) return () => unsolved(SLOT_BY_SLOT, BEFORE_CHECKPOINT);
  const terms = termsAt(db, task.campaign, stepsOf(task)[1]);
  const names = task.whole ? benchmarksOf(terms.settings) : SLOT_BY_SLOT;
  if (task.isLeased) return () => unsolved(names, LEASED);
  if (!task.whole && isAimed(terms.settings)) return () => unsolved(names, AT_THE_END);
  if (task.size > MAX_SIZE) return () => unsolved(names, `rounds × actions × resources is over ${MAX_SIZE}`);
  if (predatesResource(db, terms.settings, task))
    return () => unsolved(names, 'a resource was added part way, and earlier rounds do not say what they cost of it');
  const joint = jointOf(db, terms.settings, task);
  const log = new RoundLog(terms.settings, joint?.log);
  try {
    const reading = { log, joint, settings: terms.settings, task, onRound };
    readRounds(db, reading);
    readGiven(db, reading);
    joint?.charge();
    const [limits, spent] = [limitsFor(db, terms, task, log.given.spent), minimizedSpend(db, terms, task)];
    const coverage = samplesRewards(terms.settings) ? readCoverage(db, task) : null;
    return () => {
      try {
        return { ...log.solve(limits, names, coverage), spent };
      } catch (error) {
        return failure(names, error);
      }
    };
  } catch (error) {
    const failed = failure(names, error);
    return () => failed;
  }
}
