/** Records a campaign's offset from UTC as it changes, since SQLite knows no time zones. */
import { HOUR_MS, offsetOf, QUARTER_MS } from '@paceline/campaign';
import type { Writer } from '../store/appender.ts';
import { statement } from '../store/lookups.ts';

const LATEST = 'SELECT time, offset_ms AS offsetMs FROM zone_offsets WHERE campaign = ? ORDER BY time DESC LIMIT 1';

interface Change {
  time: number;
  offsetMs: number;
}

let latestDay = { number: NaN, text: '' };

/** The date of a time on a wall clock. */
export function dayOf(localTime: number): string {
  const number = Math.floor(localTime / (24 * HOUR_MS));
  if (number !== latestDay.number) latestDay = { number, text: new Date(localTime).toISOString().slice(0, 10) };
  return latestDay.text;
}

export class Offsets {
  /** As the latest posting states it. Before format 3 none did, so it is worked out. */
  recorded: number | null = null;
  private workedOutUntil = -Infinity;
  private latest: Change | undefined;

  constructor(
    private readonly desk: Writer,
    private readonly campaign: number,
    private readonly zone: string | null,
  ) {}

  /** Call it with the time of each round, outcome and control. Another engine may state another offset at any of them. */
  note(time: number | null): void {
    if (time === null) return;
    if (this.recorded !== null) return this.hold(time, this.recorded);
    if (time < this.workedOutUntil || this.zone === null) return;
    const quarter = time - (time % QUARTER_MS);
    this.hold(quarter, offsetOf(this.zone, quarter));
    this.workedOutUntil = quarter + QUARTER_MS;
  }

  /** Of the time that was last noted. */
  dayAt(time: number | null): string | null {
    return time === null ? null : dayOf(time + (this.latest?.offsetMs ?? 0));
  }

  /** Adds a row if the offset has changed and time has moved on. Only the last row decides that, so a restart changes nothing. */
  private hold(time: number, offsetMs: number): void {
    this.latest ??= statement<Change>(this.desk.db, LATEST).get(this.campaign) ?? { time: -Infinity, offsetMs: 0 };
    if (offsetMs === this.latest.offsetMs || time <= this.latest.time) return;
    this.latest = { time, offsetMs };
    this.desk.rows.offsets.add(this.campaign, time, offsetMs);
  }
}
