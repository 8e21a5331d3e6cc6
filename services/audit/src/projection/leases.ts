/** One campaign's leases. Only those changed since the last commit are in memory. */
import type { DemandSeen, LeaseMoved, LeaseSynced } from '@paceline/schemas';
import type { Rows } from '../store/appender.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';
import type { Totals } from '../store/records.ts';

const LEASE = `SELECT step, holder, status, period, synced_at AS syncedAt, expires_at AS expiresAt, requests, granted, lent
  FROM lease_totals WHERE campaign = ? AND lease = ?`;

type Counts = Pick<DemandSeen, 'requests' | 'granted'>;

interface Row extends Counts, Record<'step' | 'period' | 'syncedAt' | 'expiresAt', number> {
  holder: string;
  status: 'open' | 'closed' | 'expired';
  lent: string;
}

const NONE: Counts = { requests: 0, granted: 0 };

export class Leases {
  /** The requests and grants of the sync being applied. */
  counts = NONE;
  private readonly changed = new Map<string, Row>();

  constructor(
    private readonly db: Database,
    private readonly campaign: number,
    private readonly totals: Totals,
  ) {}

  /** A lease that is opened again counts from nothing. */
  synced({ id, holder, closes, lent, terms }: LeaseSynced): void {
    const [last, { step, period }] = [this.find(id), this.totals];
    const before = last?.status === 'open' ? last : NONE;
    this.changed.set(id, {
      ...{ step, holder, status: closes ? 'closed' : 'open', period: period?.number ?? 1 },
      ...{ syncedAt: terms.time, expiresAt: terms.expiresAt, lent: JSON.stringify(lent) },
      requests: before.requests + this.counts.requests,
      granted: before.granted + this.counts.granted,
    });
    this.counts = NONE;
  }

  /** Gives the time of its last sync. */
  ended({ lease, cause }: LeaseMoved): number {
    const row = { ...this.find(lease)!, step: this.totals.step };
    if (cause === 'released') row.lent = '[]';
    else row.status = cause === 'expired' ? 'expired' : 'open';
    this.changed.set(lease, row);
    return row.syncedAt;
  }

  save(rows: Rows): void {
    for (const [id, { step, holder, status, period, syncedAt, expiresAt, requests, granted, lent }] of this.changed)
      rows.leases.add(this.campaign, id, step, holder, status, period, syncedAt, expiresAt, requests, granted, lent);
    this.changed.clear();
  }

  private find(id: string): Row | undefined {
    return this.changed.get(id) ?? statement<Row>(this.db, LEASE).get(this.campaign, id);
  }
}
