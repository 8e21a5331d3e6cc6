/** The rounds that show one action, from which a round that does not show it borrows a result. */
import { firstWhere } from './search.ts';
import type { Part, Strata } from './strata.ts';

/** A stratum with fewer donors than this borrows from the part that it was cut from. */
const LEAST_DONORS = 10;

export interface Lender {
  /** A donor's round, for a uniform draw. */
  pick(leaf: number, draw: number): number;
  /** The mean of the values that such draws give. */
  mean(leaf: number): number;
}

export class Donors {
  /** In the order of the strata. */
  readonly rounds: Uint32Array;
  /** By stratum, how many are its own, and the stretch of `rounds` that it borrows from. */
  readonly counts: number[];
  readonly pools: [from: number, to: number][];

  /** `places` are theirs in the order of the strata, rising. */
  constructor(places: readonly number[], { order, leaves }: Strata) {
    const within = ({ from, to }: Part): [number, number] => [
      firstWhere(0, places.length, (at) => places[at]! >= from),
      firstWhere(0, places.length, (at) => places[at]! >= to),
    ];
    const poolOf = (part: Part): [number, number] => {
      const [from, to] = within(part);
      return to - from >= LEAST_DONORS || !part.parent ? [from, to] : poolOf(part.parent);
    };
    this.rounds = Uint32Array.from(places, (place) => order[place]!);
    this.counts = leaves.map(within).map(([from, to]) => to - from);
    this.pools = leaves.map(poolOf);
  }

  lender(weightOf: (round: number) => number, values?: Float64Array): Lender {
    const { rounds, pools } = this;
    const [weights, totals] = [new Float64Array(rounds.length + 1), new Float64Array(rounds.length + 1)];
    rounds.forEach((round, at) => {
      const weight = weightOf(round);
      weights[at + 1] = weights[at]! + weight;
      if (values) totals[at + 1] = totals[at]! + weight * values[round]!;
    });
    const means = pools.map(([from, to]) => (totals[to]! - totals[from]!) / (weights[to]! - weights[from]!));
    return {
      pick(leaf, draw) {
        const [from, to] = pools[leaf]!;
        const target = weights[from]! + draw * (weights[to]! - weights[from]!);
        return rounds[firstWhere(from, to - 1, (at) => weights[at + 1]! > target)]!;
      },
      mean: (leaf) => means[leaf]!,
    };
  }
}
