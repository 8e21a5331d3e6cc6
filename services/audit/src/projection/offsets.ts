/** Records a campaign's offset from UTC as it changes, since SQLite knows no time zones. */
import { offsetOf, QUARTER_MS } from '@paceline/campaign';
import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';

const LATEST = 'SELECT offset_ms FROM zone_offsets WHERE campaign = ? ORDER BY time DESC LIMIT 1';

export class Offsets {
  /** As the latest posting states it. Before format 3 none did, so it is worked out. */
  recorded: number | null = null;
  private checkedUntil = -Infinity;
  private latest: number | undefined;

  constructor(
    private readonly desk: { db: Database; rows: Rows },
    private readonly campaign: number,
    private readonly zone: string | null,
  ) {}

  /** Call it with the time of each round, outcome and control. */
  note(time: number | null): void {
    if (time === null || time < this.checkedUntil || this.zone === null) return;
    const quarter = time - (time % QUARTER_MS);
    const offset = this.recorded ?? offsetOf(this.zone, quarter);
    this.latest ??= statement<number>(this.desk.db, LATEST).pluck().get(this.campaign) ?? 0;
    if (offset !== this.latest) this.desk.rows.offsets.add(this.campaign, quarter, (this.latest = offset));
    this.checkedUntil = quarter + QUARTER_MS;
  }
}
