/**
 * Lays a past log over a horizon. Both are cut into cells, such as the hours of the day, and what the log shows in a
 * cell stands for every piece of the horizon in that cell. Lengths are in rounds or milliseconds, as the horizon is.
 */
import { HOUR_MS, lengthOf, localHour, slotAt } from '@paceline/campaign';
import { zeros } from '@paceline/optima';
import type { Horizon, Settings } from '@paceline/schemas';
import { DAY_MS, dayOf } from './days.ts';
import type { PastLog } from '../../past-log.ts';

const MINUTE_MS = 60_000;
const WEEK_MS = 7 * DAY_MS;
const CELLS_MS = [60, 30, 15, 5, 1].map((minutes) => minutes * MINUTE_MS);
/** A cell is unseen if the log covers under this share of it, since so little would scale up to mostly noise. */
const LEAST_EXPOSURE = 0.1;

type Placed = Pick<Settings, 'horizon' | 'renewal'>;

export interface Placement {
  by: 'order' | 'time of day' | 'time of week';
  /** By round of the log. */
  cells: Uint32Array;
  /** By cell, the length of horizon that the log's rounds in it are worth. Zero where the log shows nothing. */
  exposures: number[];
  pieces: { slot: number; cell: number; length: number }[];
}

/** Stretches or squeezes the log to the horizon's length, or each of its periods if it has several. */
function byOrder({ rounds }: PastLog, { horizon, renewal }: Placed, slots: readonly number[]): Placement {
  const { edges, rounds: expected } = horizon;
  const [length, cycle] = [lengthOf(horizon), Math.min(rounds, renewal?.rounds ?? Infinity)];
  const cells = new Uint32Array(rounds).map((_, t) =>
    slotAt({ edges }, edges[0]! + (((t % cycle) + 0.5) * length) / cycle),
  );
  const exposures = zeros(edges.length - 1);
  for (const cell of cells) exposures[cell]! += length / expected;
  const pieces = slots.map((slot) => ({ slot, cell: slot, length: edges[slot + 1]! - edges[slot]! }));
  return { by: 'order', cells, exposures, pieces };
}

/** The local day or week, in cells. */
class Cycle {
  private hour = { start: Infinity, ofWeek: 0 };

  constructor(
    readonly zone: string,
    readonly periodMs: number,
    readonly cellMs: number,
  ) {}

  cellAt(time: number): number {
    return Math.floor(this.phase(time) / this.cellMs);
  }

  walk(from: number, to: number, visit: (cell: number, length: number) => void): void {
    for (let time = from; time < to;) {
      const length = Math.min(to - time, this.cellMs - (this.phase(time) % this.cellMs));
      visit(this.cellAt(time), length);
      time += length;
    }
  }

  private phase(time: number): number {
    if (time < this.hour.start || time >= this.hour.start + HOUR_MS) {
      const { ofWeek, leftMs } = localHour(time, this.zone);
      this.hour = { start: time + leftMs - HOUR_MS, ofWeek };
    }
    return (this.hour.ofWeek * HOUR_MS + time - this.hour.start) % this.periodMs;
  }
}

/** A silence of over a day, or of a whole date of 23 hours, is a gap in the log and not a lack of traffic. */
function isGap(from: number, to: number, zone: string): boolean {
  return to - from > DAY_MS || (to - from > DAY_MS - HOUR_MS && dayOf(to, zone) > dayOf(from, zone) + 1);
}

/** How long the log watched each cell. */
function exposuresOf(sorted: Float64Array, cycle: Cycle): number[] {
  const exposures = zeros(cycle.periodMs / cycle.cellMs);
  let start = sorted[0]!;
  sorted.forEach((time, t) => {
    const next = sorted[t + 1] ?? Infinity;
    if (!isGap(time, next, cycle.zone)) return;
    cycle.walk(start, time, (cell, length) => (exposures[cell]! += length));
    start = next;
  });
  return exposures.map((exposure) => (exposure >= LEAST_EXPOSURE * cycle.cellMs ? exposure : 0));
}

function byTime(
  times: Float64Array,
  zone: string,
  { edges }: Horizon,
  slots: readonly number[],
  byWeekday: boolean,
): Placement {
  const slotMs = lengthOf({ edges }) / (edges.length - 1);
  const cellMs = CELLS_MS.find((length) => length <= slotMs) ?? MINUTE_MS;
  const sorted = times.toSorted();
  const week = new Cycle(zone, WEEK_MS, cellMs);
  const cycle = byWeekday && !exposuresOf(sorted, week).includes(0) ? week : new Cycle(zone, DAY_MS, cellMs);
  const pieces: Placement['pieces'] = [];
  for (const slot of slots)
    cycle.walk(edges[slot]!, edges[slot + 1]!, (cell, length) => pieces.push({ slot, cell, length }));
  return {
    by: cycle === week ? 'time of week' : 'time of day',
    cells: new Uint32Array(times.length).map((_, t) => cycle.cellAt(times[t]!)),
    exposures: exposuresOf(sorted, cycle),
    pieces,
  };
}

/** Places the log over the given slots: by local time where both have a clock and share some hours, or else by order. */
export function place(log: PastLog, settings: Placed, slots: readonly number[], byWeekday: boolean): Placement {
  const [{ times }, { horizon }] = [log, settings];
  const timed = times && horizon.timeZone !== null ? byTime(times, horizon.timeZone, horizon, slots, byWeekday) : null;
  return timed?.pieces.some(({ cell }) => timed.exposures[cell]! > 0) ? timed : byOrder(log, settings, slots);
}
