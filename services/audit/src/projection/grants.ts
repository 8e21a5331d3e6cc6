/** What an outcome needs to know of its round. Open holds are in memory, which spares most outcomes a lookup. */
import type { CapUse } from '@paceline/schemas';
import type { Writer } from '../store/appender.ts';
import { statement } from '../store/lookups.ts';
import type { Extra } from '../store/records.ts';
import { bookings, REPORTED } from '../store/views/spend.ts';
import { ROUNDS } from '../store/views/sql.ts';
import type { Booked, Purpose } from './spend-totals.ts';

const MOST_IN_MEMORY = 65_536;

const OF_ROUND = 'c.campaign = ? AND r.round = ?';
const GRANT = `SELECT r.extra, ${REPORTED.action} AS action, ${REPORTED.requestDay} AS requestDay FROM ${ROUNDS} WHERE ${OF_ROUND}`;
const BOOKED = `SELECT DISTINCT * FROM (${bookings(
  ({ day, kind, amounts }) => `o.step, ${day} AS day, ${kind} AS kind, ${amounts} AS amounts`,
  [{ ...REPORTED, where: `${OF_ROUND} AND ${REPORTED.where}` }],
)})`;

export interface Grant extends Purpose {
  caps: CapUse[] | null;
}

export class Grants {
  private readonly open = new Map<number, Grant>();

  constructor(
    private readonly desk: Writer,
    private readonly campaign: number,
  ) {}

  hold(round: number, grant: Grant): void {
    if (this.open.size < MOST_IN_MEMORY) this.open.set(round, grant);
  }

  release(round: number): void {
    this.open.delete(round);
  }

  find(round: number): Grant | undefined {
    if (this.open.has(round)) return this.open.get(round);
    const [row] = this.read<Pick<Grant, 'action' | 'requestDay'> & { extra: string | null }>(GRANT, round);
    const { context = null, caps = null, period = 1 } = JSON.parse(row?.extra ?? '{}') as Extra;
    return row && { context, action: row.action, requestDay: row.requestDay, period, caps };
  }

  /** What this file has booked for a round so far. */
  bookedFor(round: number): Booked[] {
    const rows = this.open.has(round) ? [] : this.read<Omit<Booked, 'amounts'> & { amounts: string }>(BOOKED, round);
    return rows.map((row) => ({ ...row, amounts: JSON.parse(row.amounts) as number[] }));
  }

  private read<Row>(sql: string, round: number): Row[] {
    const { db, rows } = this.desk;
    for (const table of [rows.openings, rows.resources, rows.rounds, rows.outcomes, rows.offsets]) table.flush();
    return statement<Row>(db, sql).all(this.campaign, round);
  }
}
