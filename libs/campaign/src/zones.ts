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
