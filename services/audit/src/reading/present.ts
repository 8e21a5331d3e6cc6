/** Stored figures move only with commands, so a reader brings a campaign on the broker's clock up to the present. */
import { type Folded, foldTime, statusOf } from '@paceline/engine';
import type { Database } from '../store/database.ts';
import { findCampaign, type StoredCampaign } from '../store/lookups.ts';

/** Changes the campaign in place. One on an event clock knows only its own time. */
export function bringToPresent(campaign: Folded, nowMs: number): void {
  const { settings, totals } = campaign;
  if (settings.clock === 'broker') foldTime(campaign, Math.max(totals.time!, nowMs));
  totals.status = statusOf(campaign);
}

/** Undefined for a campaign that never opened. */
export function presentCampaign(db: Database, name: string, nowMs = Date.now()): StoredCampaign | undefined {
  const campaign = findCampaign(db, name);
  if (campaign) bringToPresent(campaign, nowMs);
  return campaign;
}
