/** The leases that hold something, or were charged it. */
import { type Database, statement } from '@paceline/audit/reading';
import type { Campaign } from './course.ts';

export interface Lease extends Record<'lease' | 'holder' | 'syncedAt' | 'expiresAt', string> {
  status: 'open' | 'closed' | 'expired';
  requests: number;
  granted: number;
  /** In units, by resource. */
  held: number[];
  charged: number[];
}

const LEASES = `SELECT lease, holder, status, synced_at AS syncedAt, expires_at AS expiresAt, requests, granted,
    resource, held_units AS held, charged_units AS charged
  FROM leases WHERE campaign = ? AND (status <> 'closed' OR held_units > 0) ORDER BY synced_at, holder`;

/** The one that has gone longest without a sync comes first. */
export function leasesOf(db: Database, { settings: { id, resources } }: Campaign): Lease[] {
  type Row = Omit<Lease, 'held' | 'charged'> & { resource: string; held: number; charged: number };
  const leases = new Map<string, Lease>();
  for (const { resource, held, charged, ...row } of statement<Row>(db, LEASES).iterate(id)) {
    if (!leases.has(row.lease)) leases.set(row.lease, { ...row, held: [], charged: [] });
    const [lease, i] = [leases.get(row.lease)!, resources.findIndex(({ name }) => name === resource)];
    [lease.held[i], lease.charged[i]] = [held, charged];
  }
  return [...leases.values()];
}
