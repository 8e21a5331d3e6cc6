/** A posting records its zone's offset from UTC, so that other time zone data cannot move its spend to another day. */
import { offsetOf, QUARTER_MS } from '@paceline/campaign';

export class UtcOffsets {
  /** The latest that was worked out for each zone. */
  private readonly known = new Map<string, { quarter: number; offsetMs: number }>();

  at(zone: string | null, time: number | null): number | null {
    if (zone === null || time === null) return null;
    const quarter = Math.floor(time / QUARTER_MS);
    let found = this.known.get(zone);
    if (found?.quarter !== quarter)
      this.known.set(zone, (found = { quarter, offsetMs: offsetOf(zone, quarter * QUARTER_MS) }));
    return found.offsetMs;
  }
}
