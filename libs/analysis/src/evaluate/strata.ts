/**
 * Cuts a log into strata of rounds that are alike, by a greedy tree. A part is split where the earlier policy acted
 * differently on its two sides (a G-test on the groups) or met different results (the variance that the split
 * explains within each group), by more than chance would give. So a steady log stays one stratum.
 */
import { BINS, type Feature } from './features.ts';

/** A mean of fewer values is too far from normal to test. */
const LEAST_VALUES = 30;
/** Hundreds of splits are tried on each part, so the test is this much stricter than one would need to be. */
const STRICTNESS = 14;

export interface Evidence {
  features: Feature[];
  /** By round, what the policy did or met, from 0 up to `groupCount`. */
  groups: Uint16Array;
  groupCount: number;
  /** Results by round, with NaN for none. */
  results: Float64Array[];
  leastRounds: number;
}

/** A stretch of `Strata.order`. */
export interface Part {
  from: number;
  to: number;
  parent: Part | null;
}

export interface Strata {
  /** The rounds, with each part's together. */
  order: Uint32Array;
  leaves: Part[];
  /** By round. */
  leafOf: Uint32Array;
}

type Side = (round: number) => boolean;

const entropy = (count: number, of: number): number => (count > 0 ? count * Math.log(count / of) : 0);

/** Sums over some rounds. Each group has its count, and then a count, a sum and a sum of squares for each result. */
class Sums {
  readonly stride: number;
  readonly length: number;

  constructor(private readonly evidence: Evidence) {
    this.stride = 1 + 3 * evidence.results.length;
    this.length = evidence.groupCount * this.stride;
  }

  byBin(rounds: Uint32Array, { bins }: Feature): Float64Array {
    const { groups, results } = this.evidence;
    const sums = new Float64Array(BINS * this.length);
    for (const round of rounds) {
      let at = bins[round]! * this.length + groups[round]! * this.stride;
      sums[at++]!++;
      for (let k = 0; k < results.length; k++, at += 3) {
        const value = results[k]![round]!;
        if (Number.isNaN(value)) continue;
        sums[at]!++;
        sums[at + 1]! += value;
        sums[at + 2]! += value * value;
      }
    }
    return sums;
  }

  count(sums: Float64Array): number {
    let count = 0;
    for (let at = 0; at < this.length; at += this.stride) count += sums[at]!;
    return count;
  }

  /** How far the difference between `side` and the rest of `all` is beyond chance. */
  excess(side: Float64Array, all: Float64Array): number {
    const [inside, total] = [this.count(side), this.count(all)];
    if (Math.min(inside, total - inside) < this.evidence.leastRounds) return 0;
    let [statistic, freedom] = [0, -1];
    for (let group = 0; group < this.length; group += this.stride) {
      const [some, every] = [side[group]!, all[group]!];
      if (every === 0) continue;
      statistic += 2 * (entropy(some, inside) + entropy(every - some, total - inside) - entropy(every, total));
      freedom++;
      for (let at = group + 1; at < group + this.stride; at += 3) {
        const [n, m, mean] = [side[at]!, all[at]! - side[at]!, all[at + 1]! / all[at]!];
        const variance = all[at + 2]! / all[at]! - mean * mean;
        if (Math.min(n, m) < LEAST_VALUES || !(variance > 1e-9 * mean * mean)) continue;
        statistic += ((side[at + 1]! / n - mean) ** 2 * n * (n + m)) / m / variance;
        freedom++;
      }
    }
    return statistic - (freedom + 3 * Math.sqrt(2 * freedom) + STRICTNESS);
  }
}

function bestSplit(rounds: Uint32Array, evidence: Evidence): Side | null {
  if (rounds.length < 2 * evidence.leastRounds) return null;
  const sums = new Sums(evidence);
  let best = { excess: 0, side: null as Side | null };
  for (const feature of evidence.features) {
    const { bins, isOrdered } = feature;
    const byBin = sums.byBin(rounds, feature);
    const [all, below] = [new Float64Array(sums.length), new Float64Array(sums.length)];
    byBin.forEach((sum, at) => (all[at % sums.length]! += sum));
    for (let bin = 0; bin < BINS; bin++) {
      const own = byBin.subarray(bin * sums.length, (bin + 1) * sums.length);
      if (sums.count(own) === 0) continue;
      own.forEach((sum, at) => (below[at]! += sum));
      const excess = sums.excess(isOrdered ? below : own, all);
      if (excess > best.excess)
        best = { excess, side: isOrdered ? (round) => bins[round]! <= bin : (round) => bins[round] === bin };
    }
  }
  return best.side;
}

/** Moves one side's rounds to the front, in order, and says how many they are. */
function partition(rounds: Uint32Array, side: Side): number {
  const others = new Uint32Array(rounds.length);
  let [kept, moved] = [0, 0];
  for (const round of rounds) {
    if (side(round)) rounds[kept++] = round;
    else others[moved++] = round;
  }
  rounds.set(others.subarray(0, moved), kept);
  return kept;
}

export function stratify(evidence: Evidence): Strata {
  const { length } = evidence.groups;
  const strata: Strata = {
    order: new Uint32Array(length).map((_, at) => at),
    leaves: [],
    leafOf: new Uint32Array(length),
  };
  const parts: Part[] = [{ from: 0, to: length, parent: null }];
  for (let part = parts.pop(); part; part = parts.pop()) {
    const rounds = strata.order.subarray(part.from, part.to);
    const side = bestSplit(rounds, evidence);
    if (side) {
      const middle = part.from + partition(rounds, side);
      parts.push({ from: middle, to: part.to, parent: part }, { from: part.from, to: middle, parent: part });
    } else {
      for (const round of rounds) strata.leafOf[round] = strata.leaves.length;
      strata.leaves.push(part);
    }
  }
  return strata;
}
