/**
 * Times rounded down to the hour, or to some minutes, make the clock stand still while a crowd of requests passes.
 * Taken at its word, that is traffic of unbounded speed. So each crowd is spread over the tick that it stands for,
 * on the guess that it is as large as the one before.
 */
import { HOUR_MS } from '@paceline/campaign';
import type { Horizon } from '@paceline/schemas';

/** A tick under this share of the horizon is too short to matter. */
const SHORTEST_TICK = 0.0005;
/** A crowd is always expected to grow by this factor, so it is never taken to be over. */
const GROWTH = 1.2;
/** A smaller crowd is mostly chance, and says too little about the next. */
const LEAST_CROWD = 30;

export interface Ticks {
  /** The longest step, of an hour at most, that divides every time so far. */
  tickMs: number;
  time: number | null;
  /** Requests at that time, and their rate a millisecond in the tick before. */
  crowd: number;
  lastDensity: number;
}

/** A position on the horizon, and the rounds for each step of it. */
export interface Progress {
  position: number;
  density: number;
}

export function newTicks({ edges, rounds }: Horizon): Ticks {
  const horizonMs = edges.at(-1)! - edges[0]!;
  return { tickMs: Math.min(HOUR_MS, horizonMs), time: null, crowd: 0, lastDensity: rounds / horizonMs };
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? a : commonDivisor(b, a % b);
}

export function joinCrowd(ticks: Ticks, time: number, startMs: number): void {
  if (time !== ticks.time) {
    ticks.tickMs = commonDivisor(time - startMs, ticks.tickMs);
    if (ticks.crowd > 0) ticks.lastDensity = ticks.crowd / ticks.tickMs;
    ticks.time = time;
    ticks.crowd = 0;
  }
  ticks.crowd++;
}

/** Where the clock would stand had the crowd come evenly. Null if times are fine. */
export function spreadCrowd(ticks: Ticks, horizonMs: number): Progress | null {
  const { tickMs, time, crowd, lastDensity } = ticks;
  const density = Math.max(lastDensity, (GROWTH * crowd) / tickMs);
  if (time === null || tickMs < SHORTEST_TICK * horizonMs || density * tickMs < LEAST_CROWD) return null;
  return { position: time + crowd / density, density };
}
