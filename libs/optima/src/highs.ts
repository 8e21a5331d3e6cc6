/**
 * HiGHS, compiled to WebAssembly. Loading it takes a tenth of a second and tens of megabytes, and most campaigns never
 * need it. Loading is asynchronous and solving is not, so work that finds it missing stops, and is run again.
 */
import type { Model, ObjectiveSense } from 'highs';
import type { ScaledProgram, Solution } from './scaled-program.ts';

/** Programs come scaled, and the tolerances are the least that HiGHS takes. The limit is a count, so that runs repeat. */
const OPTIONS = {
  output_flag: false,
  presolve: 'off',
  primal_feasibility_tolerance: 1e-10,
  dual_feasibility_tolerance: 1e-10,
  small_matrix_value: 1e-12,
  simplex_iteration_limit: 100_000,
};
const SPARSE_OPTIONS = { ...OPTIONS, simplex_iteration_limit: 500_000 };
const MAXIMISE = -1 as ObjectiveSense;

/** One model serves every dense program in turn, and the other every sparse one. */
let model: Model | undefined;
let sparseModel: Model | undefined;
let loading: Promise<void> | undefined;
/** What the model holds, so that a program which has only gained columns goes on from its last solution. */
let held: { program: ScaledProgram; edition: number; columns: number; unit: number } | undefined;

/** For `withHighs` alone to catch. */
export class HighsNeeded extends Error {
  constructor() {
    super('benchmarks must be solved inside withHighs');
  }
}

async function loadModel(): Promise<void> {
  const { default: start } = await import('highs');
  const highs = await start();
  [model, sparseModel] = [highs.createModel(), highs.createModel()];
  model.options.set(OPTIONS);
  sparseModel.options.set(SPARSE_OPTIONS);
}

/** Runs work that may solve benchmarks. The first in a thread to need HiGHS is run twice, so it must have no effects. */
export async function withHighs<Result>(work: () => Result): Promise<Result> {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof HighsNeeded)) throw error;
  }
  await (loading ??= loadModel());
  return work();
}

function clear(highs: Model, limits: Float64Array): void {
  const rows = limits.length;
  highs.passModel({
    numCols: 0,
    numRows: rows,
    sense: MAXIMISE,
    colCost: [],
    colLower: [],
    colUpper: [],
    rowLower: new Float64Array(rows).fill(-Infinity),
    rowUpper: limits,
    matrix: { format: 'csc', numRows: rows, numCols: 0, starts: [0], indices: [], values: [] },
  });
}

function addColumn(highs: Model, { rows, entries, rewards }: ScaledProgram, column: number, unit: number): void {
  const all = entries.values.subarray(column * rows, (column + 1) * rows);
  const indices = [...all.keys()].filter((row) => all[row]! > OPTIONS.small_matrix_value);
  highs.addCol(rewards.values[column]! / unit, 0, Infinity, { indices, values: indices.map((row) => all[row]!) });
}

/** Whatever HiGHS ends with, for the caller to check. */
export function solveWithHighs(program: ScaledProgram, afresh: boolean): Solution {
  if (!model) throw new HighsNeeded();
  const { edition, columns, largestReward } = program;
  if (afresh || held?.program !== program || held.edition !== edition || largestReward > 2 * held.unit) {
    clear(model, new Float64Array(program.rows).fill(1));
    held = { program, edition, columns: 0, unit: largestReward };
  }
  const { unit } = held;
  for (; held.columns < columns; held.columns++) addColumn(model, program, held.columns, unit);
  model.raw.run();
  const { colValue, rowDual } = model.getSolution();
  return { levels: colValue, duals: rowDual.map((dual) => dual * unit) };
}

export interface SparseColumn {
  reward: number;
  /** By row, as shares of its limit or its scale. */
  uses: Map<number, number>;
}

/** Begins a program with these limits. The function adds columns, and solves on from the last solution. */
export function startSparse(limits: Float64Array): (columns: readonly SparseColumn[]) => Solution {
  const highs = sparseModel;
  if (!highs) throw new HighsNeeded();
  const rows = limits.length;
  clear(highs, limits);
  return (columns) => {
    const [starts, indices, values]: [number[], number[], number[]] = [[0], [], []];
    for (const { uses } of columns) {
      for (const [row, share] of uses) {
        if (Math.abs(share) <= OPTIONS.small_matrix_value) continue;
        indices.push(row);
        values.push(share);
      }
      starts.push(indices.length);
    }
    const { length } = columns;
    highs.raw.addCols({
      cost: Float64Array.from(columns, ({ reward }) => reward),
      lower: new Float64Array(length),
      upper: new Float64Array(length).fill(Infinity),
      matrix: {
        format: 'csc',
        numRows: rows,
        numCols: length,
        starts: Int32Array.from(starts),
        indices: Int32Array.from(indices),
        values: Float64Array.from(values),
      },
    });
    highs.raw.run();
    const { colValue, rowDual } = highs.getSolution();
    return { levels: colValue, duals: rowDual };
  };
}
