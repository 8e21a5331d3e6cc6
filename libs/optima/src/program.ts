/** Solves a packing program, checks the answer, and tries a sturdier method if the check fails. */
import { solveWithHighs } from './highs.ts';
import { type Bounds, boundsOf, meet } from './proof.ts';
import { ScaledProgram, type Solution } from './scaled-program.ts';
import { Simplex } from './simplex.ts';

/** Up to here the simplex takes microseconds where HiGHS takes a millisecond. Past it, its rounding errors tell. */
const FEW_RESOURCES = 8;
/** Well inside the gap of a proof, since a benchmark may rest on programs within a program. */
const GAP = 1e-9;

/** The method that is tried first. */
type Method = 'simplex' | 'highs';

export function methodFor(resources: number): Method {
  return resources <= FEW_RESOURCES ? 'simplex' : 'highs';
}

export class Program {
  private readonly scaled: ScaledProgram;
  private readonly simplex: Simplex | null;
  private solution: Solution;

  constructor(rows: number, method: Method) {
    this.scaled = new ScaledProgram(rows);
    this.simplex = method === 'simplex' ? new Simplex(this.scaled) : null;
    this.solution = { levels: new Float64Array(), duals: new Float64Array(rows) };
  }

  /** Begins a new program with these limits. A limit may be zero or infinite. */
  reset(limits: ArrayLike<number>): this {
    this.scaled.reset(limits);
    this.simplex?.restart();
    return this;
  }

  /** Adds a variable, which some finite limit has to bound. The next `solve` goes on from the last solution. */
  addColumn(reward: number, uses: ArrayLike<number>): void {
    this.scaled.addColumn(reward, uses);
  }

  /** The solution is feasible and earns the lower bound, whether or not the bounds meet. */
  solve(): Bounds {
    const { scaled, simplex } = this;
    if (scaled.largestReward === 0) {
      return this.check({ levels: new Float64Array(scaled.columns), duals: new Float64Array(scaled.rows) });
    }
    const first = this.check(simplex ? simplex.solve() : solveWithHighs(scaled, false));
    if (meet(first, GAP)) return first;
    if (simplex) {
      simplex.restart();
      const second = this.check(simplex.solve());
      if (meet(second, GAP)) return second;
    }
    return this.check(solveWithHighs(scaled, true));
  }

  /** Visits each variable that is above zero. */
  forEachUsed(visit: (column: number, weight: number) => void): void {
    const { levels } = this.solution;
    const { columns, scales } = this.scaled;
    for (let column = 0; column < columns; column++) {
      if (levels[column]! > 0) visit(column, levels[column]! / scales.values[column]!);
    }
  }

  /** What one more of a row's limit is worth. A limit of zero has an infinite price. */
  price(row: number): number {
    const limit = this.scaled.limits[row]!;
    return limit === 0 ? Infinity : this.solution.duals[row]! / limit;
  }

  private check(solution: Solution): Bounds {
    this.solution = solution;
    return boundsOf(this.scaled, solution);
  }
}
