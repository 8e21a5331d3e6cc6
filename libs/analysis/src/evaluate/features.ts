/** What tells rounds apart before anything is chosen, cut into at most 256 bins. */
import type { History } from './history.ts';
import { firstWhere } from './search.ts';

export const BINS = 256;
const SAMPLED = 20_000;

export interface Feature {
  /** By round. */
  bins: Uint8Array;
  /** Whether neighbouring bins hold neighbouring values. */
  isOrdered: boolean;
}

/** Bins with about equal counts. Bin 0 is for NaN. */
export function numericFeature(rounds: number, valueAt: (round: number) => number): Feature {
  const count = Math.min(rounds, SAMPLED);
  const sample = new Float64Array(count)
    .map((_, at) => valueAt(Math.floor((at * rounds) / count)))
    .filter((value) => !Number.isNaN(value))
    .sort();
  const edges = Array.from(
    { length: BINS - 2 },
    (_, at) => sample[Math.floor(((at + 1) * sample.length) / (BINS - 1))]!,
  );
  const bins = new Uint8Array(rounds).map((_, round) => {
    const value = valueAt(round);
    return Number.isNaN(value) ? 0 : 1 + firstWhere(0, edges.length, (at) => edges[at]! > value);
  });
  return { bins, isOrdered: true };
}

/** The commonest values have a bin each, and the rest share the last. */
function categoryFeature(rounds: number, valueAt: (round: number) => unknown): Feature {
  const counts = new Map<unknown, number>();
  for (let round = 0; round < rounds; round++) counts.set(valueAt(round), (counts.get(valueAt(round)) ?? 0) + 1);
  const ranks = new Map([...counts].sort((a, b) => b[1] - a[1]).map(([value], rank) => [value, rank]));
  const bins = new Uint8Array(rounds).map((_, round) => Math.min(BINS - 1, ranks.get(valueAt(round))!));
  return { bins, isOrdered: false };
}

/** A round's place in the log, and each value of its context. */
export function featuresOf({ rounds, context }: History): Feature[] {
  const named = [...context.values()].map((column) =>
    column.values.every((value) => Number.isFinite(Number(value)))
      ? numericFeature(rounds, (round) => Number(column.at(round)))
      : categoryFeature(rounds, (round) => column.at(round)),
  );
  return [numericFeature(rounds, (round) => round), ...named];
}
