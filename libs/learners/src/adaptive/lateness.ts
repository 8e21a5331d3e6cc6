/**
 * How late costs are, measured against each other and not against a clock: a cost is late by the number of rounds
 * between its own and the newest round whose cost has been heard. Costs that come in order are never late in this
 * sense, however long they take and however long they stall. So silence means nothing until it has been overtaken.
 */
import { ln } from '../math.ts';

/** The latest costs, this many, are cut by their lateness into this many equal slices. */
const SAMPLES = 384;
export const SLICES = 8;
/** The slices are cut again when this share of the samples is new. */
const NEW_SHARE = 1 / 8;
/** The samples span at least this many times the slowest slice, so that a swing in spend does not skew them. */
const MEMORY = 6;
/** Out of order, the newest round moves in jumps. The front runs on between them, by at most this slice's lateness. */
const COASTING_SLICE = 2;
/** Trust grows with evidence. A cost gives 1, and more if it came quickly for the campaign's age. */
const EVIDENCE = { least: 8, full: 40 };
/** It gives this much if every earlier grant has been reported, since then no slower cost can be on its way. */
const IN_TURN_EVIDENCE = 5;
/** The first costs to come are the quickest. So the rounds heard of must also span their mean and this many deviations. */
const DEVIATIONS = 4;
/** Trust grows as they span more of that. */
const REACHES = { least: 1, full: 1.4 };

export interface Lateness {
  /** The newest round whose cost has been heard. */
  newest: number;
  /** Lateness is measured from this round. It is the newest, smoothed. */
  front: number;
  /** One cost in `spacing` becomes a sample. */
  costs: number;
  spacing: number;
  taken: number;
  samples: number[];
  /** How many samples the slices do not show yet. */
  fresh: number;
  /** The round at which they were last cut. */
  cutAt: number;
  /** The mean lateness in each slice, least first. */
  slices: number[];
  evidence: number;
  /** How far the slices can be trusted, from 0 to 1. Once it is 1, it stays so. */
  trust: number;
}

export function newLateness(): Lateness {
  const slices = new Array<number>(SLICES).fill(0);
  return {
    newest: 0,
    front: 0,
    costs: 0,
    spacing: 1,
    taken: 0,
    cutAt: 0,
    samples: [],
    fresh: 0,
    slices,
    evidence: 0,
    trust: 0,
  };
}

function sliceMeans(samples: readonly number[]): number[] {
  const sorted = Float64Array.from(samples).sort();
  return Array.from({ length: SLICES }, (_, slice) => {
    const from = Math.floor((slice * sorted.length) / SLICES);
    const part = sorted.subarray(from, Math.ceil(((slice + 1) * sorted.length) / SLICES));
    return part.reduce((sum, rounds) => sum + rounds, 0) / part.length;
  });
}

function reachOf(samples: readonly number[]): number {
  const mean = samples.reduce((sum, rounds) => sum + rounds, 0) / samples.length;
  const variance = samples.reduce((sum, rounds) => sum + (rounds - mean) * (rounds - mean), 0) / samples.length;
  return mean + DEVIATIONS * Math.sqrt(variance);
}

function within({ least, full }: { least: number; full: number }, value: number): number {
  return Math.max(0, Math.min(1, (value - least) / (full - least)));
}

export function passRound(lateness: Lateness): void {
  const { front, newest, slices } = lateness;
  lateness.front = Math.max(front, Math.min(front + 1, newest + slices[COASTING_SLICE]!));
}

function cutSlices(lateness: Lateness, now: number): void {
  const { samples, fresh, cutAt, spacing, newest } = lateness;
  lateness.slices = sliceMeans(samples);
  const span = ((now - cutAt + 1) * SAMPLES) / fresh;
  const wanted = Math.min(MEMORY * lateness.slices[SLICES - 1]!, now / 2);
  lateness.spacing = Math.max(1, spacing * Math.min(2, wanted / span));
  lateness.fresh = 0;
  lateness.cutAt = now;
  if (lateness.trust === 1) return;
  lateness.trust = within(EVIDENCE, lateness.evidence) * within(REACHES, newest / reachOf(samples));
}

/** Notes that a round's cost was heard when `now` rounds had been decided. `inTurn` if no earlier grant is silent. */
export function noteCost(lateness: Lateness, round: number, now: number, inTurn = false): void {
  lateness.newest = Math.max(lateness.newest, round);
  lateness.front = Math.max(lateness.front, round);
  lateness.evidence += Math.max(inTurn ? IN_TURN_EVIDENCE : 1, ln(now / (now - round + 1)));
  if (++lateness.costs < lateness.spacing) return;
  lateness.costs = 0;
  lateness.samples[lateness.taken++ % SAMPLES] = Math.round(lateness.front - round);
  if (++lateness.fresh >= NEW_SHARE * lateness.samples.length) cutSlices(lateness, now);
}
