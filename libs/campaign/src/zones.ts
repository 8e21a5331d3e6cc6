/** Time zones that remember their offsets. Luxon formats a date to find each one, which is slow. */
import { type DateTime, IANAZone, Info, type Zone } from 'luxon';

const DAY_MS = 86_400_000;
const DAYS_KEPT = 50_000;

/** Time zones change their offsets only at multiples of this. */
export const QUARTER_MS = 900_000;

/** No zone has moved its clocks and moved them back within a day, so a day that ends as it began has one offset. */
class DailyZone extends IANAZone {
  readonly byDay = new Map<number, number>();

  override offset(timeMs: number): number {
    const day = Math.floor(timeMs / DAY_MS);
    const offset = this.offsetAsBegins(day);
    return offset === this.offsetAsBegins(day + 1) ? offset : super.offset(timeMs);
  }

  private offsetAsBegins(day: number): number {
    if (!this.byDay.has(day)) this.byDay.set(day, super.offset(day * DAY_MS));
    return this.byDay.get(day)!;
  }
}

let latest: DailyZone | undefined;

/** Gives the same offsets as luxon's zone of that name. */
export function zoneNamed(name: string): Zone {
  if (latest?.name === name && latest.byDay.size < DAYS_KEPT) return latest;
  const zone = Info.normalizeZone(name);
  return zone.isUniversal ? zone : (latest = new DailyZone(name));
}

export function offsetOf(name: string, timeMs: number): number {
  return Math.round(zoneNamed(name).offset(timeMs) * 60_000);
}

/** The earlier of the two, where the clocks show a local time twice. */
export function firstTimeOf(moment: DateTime): number {
  return Math.min(...moment.getPossibleOffsets().map((each) => each.toMillis()));
}

export interface SteadyOffset {
  offsetMs: number;
  /** It holds at least until then. */
  until: number;
}

const BLOCK_MS = 128 * DAY_MS;
const BLOCKS_KEPT = 1_000;

/** By zone and block of time. */
const steadyOffsets = new Map<string, Map<number, SteadyOffset[]>>();

function offsetsIn(name: string, block: number): SteadyOffset[] {
  const [start, end] = [block * BLOCK_MS, (block + 1) * BLOCK_MS];
  const offsets = [{ offsetMs: offsetOf(name, start), until: end }];
  for (let day = start; day < end; day += DAY_MS) {
    const last = offsets.at(-1)!;
    if (offsetOf(name, day + DAY_MS) === last.offsetMs) continue;
    last.until = day;
    while (offsetOf(name, last.until) === last.offsetMs) last.until += QUARTER_MS;
    offsets.push({ offsetMs: offsetOf(name, last.until), until: end });
  }
  return offsets;
}

/** As `offsetOf`, and many times quicker for times that are near each other. */
export function steadyOffsetAt(name: string, timeMs: number): SteadyOffset {
  let blocks = steadyOffsets.get(name);
  if (!blocks || blocks.size > BLOCKS_KEPT) steadyOffsets.set(name, (blocks = new Map()));
  const block = Math.floor(timeMs / BLOCK_MS);
  let offsets = blocks.get(block);
  if (!offsets) blocks.set(block, (offsets = offsetsIn(name, block)));
  let index = 0;
  while (offsets[index]!.until <= timeMs) index++;
  return offsets[index]!;
}
