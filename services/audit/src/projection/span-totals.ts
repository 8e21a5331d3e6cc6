/** What each key of one campaign's sliding caps has used in the slices that count at present. */
import type { CapAccount } from '@paceline/engine';
import type { Writer } from '../store/appender.ts';
import { statement } from '../store/lookups.ts';

const OF_CAP = 'campaign = @campaign AND cap = @cap';
const SPAN = 'SELECT spent, held, refused, latest FROM span_totals WHERE campaign = ? AND cap = ? AND key = ?';
const SLICE = 'FROM cap_totals WHERE campaign = @campaign AND number = @slice';
const DROP_SLICE = [
  `DELETE FROM span_totals WHERE ${OF_CAP} AND key IN (SELECT key ${SLICE}) AND latest = @slice`,
  `UPDATE span_totals AS s SET (spent, held) = (SELECT s.spent - spent, s.held - held ${SLICE} AND key = s.key)
    WHERE ${OF_CAP} AND key IN (SELECT key ${SLICE})`,
];

type Span = [...CapAccount, refused: number, latest: number];

export class SpanTotals {
  /** By cap, the keys that have changed since the last commit. */
  private readonly changed = new Map<string, Map<string, Span>>();

  constructor(
    private readonly desk: Writer,
    private readonly campaign: number,
  ) {}

  /** Takes a change in a slice that counts, with what the key is now refused there. Returns what the key has spent. */
  move(cap: string, key: string, slice: number, [spent, held]: CapAccount, refused: number): number {
    if (!this.changed.has(cap)) this.changed.set(cap, new Map());
    const keys = this.changed.get(cap)!;
    const span = keys.get(key) ??
      statement<Span>(this.desk.db, SPAN).raw().get(this.campaign, cap, key) ?? [0, 0, 0, 0];
    keys.set(key, [span[0] + spent, span[1] + held, slice < span[3] ? span[2] : refused, Math.max(slice, span[3])]);
    return span[0] + spent;
  }

  /** Takes out some slices, oldest first, or else all. Save the keys before. */
  drop(cap: string, slices: readonly number[] | 'all'): void {
    const [{ db, rows }, { campaign }] = [this.desk, this];
    for (const table of [rows.capTotals, rows.spanTotals]) table.flush();
    if (slices === 'all') statement(db, `DELETE FROM span_totals WHERE ${OF_CAP}`).run({ campaign, cap });
    else for (const slice of slices) for (const sql of DROP_SLICE) statement(db, sql).run({ campaign, cap, slice });
  }

  save(): void {
    for (const [cap, keys] of this.changed)
      for (const [key, span] of keys) this.desk.rows.spanTotals.add(this.campaign, cap, key, ...span);
    this.changed.clear();
  }
}
