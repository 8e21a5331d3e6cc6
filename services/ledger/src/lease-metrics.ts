/** Who holds what, and when each holder last synced. */
import { unitsPerWhole } from '@paceline/campaign';
import type { LedgerCampaign } from '@paceline/engine';
import { counterBy, liveGauge, type Sample } from '@paceline/runtime/gauge';
import type { Entry } from '@paceline/schemas';
import { Counter, type Registry } from 'prom-client';

/** Bounds the series that are named after holders, and those that are named after a campaign too. */
const MOST_NAMED = 500;

interface Holding {
  labels: Record<'campaign' | 'holder' | 'resource', string>;
  amount: number;
  share: number;
}

/** The largest shares of their budgets. Leases with one holder's name count together. */
function holdingsOf(campaigns: readonly LedgerCampaign[]): Sample[] {
  const all = new Map<string, Holding>();
  for (const { books } of campaigns) {
    for (const { holder, lent } of books.leases?.open.values() ?? []) {
      for (const { resource, held } of lent.filter(({ window }) => window === null)) {
        const { name, decimals } = books.settings.resources[resource]!;
        const labels = { campaign: books.settings.id, holder, resource: name };
        const [key, zero] = [JSON.stringify(labels), { labels, amount: 0, share: 0 }];
        const holding = all.get(key) ?? all.set(key, zero).get(key)!;
        holding.amount += held / unitsPerWhole(decimals);
        holding.share += held / Math.max(1, books.accounts[resource]!.budget);
      }
    }
  }
  const largest = [...all.values()].sort((a, b) => b.share - a.share).slice(0, MOST_NAMED);
  return largest.map(({ labels, amount }) => [labels, amount]);
}

/** The holders that have been silent longest. */
function lastSyncsOf(campaigns: readonly LedgerCampaign[]): Sample[] {
  const latest = new Map<string, number>();
  for (const { books } of campaigns)
    for (const { holder, syncedAt, isClosed } of books.leases?.open.values() ?? [])
      if (!isClosed) latest.set(holder, Math.max(latest.get(holder) ?? 0, syncedAt));
  const oldest = [...latest].sort(([, a], [, b]) => a - b).slice(0, MOST_NAMED);
  return oldest.map(([holder, time]) => [{ holder }, time / 1000]);
}

/** Gives the function to tell of each entry. */
export function leaseMetrics(registry: Registry, all: () => LedgerCampaign[]): (entry: Entry) => void {
  liveGauge(
    registry,
    'paceline_leases',
    'Leases that have neither ended nor expired, for each campaign apart.',
    [],
    () => [[{}, all().reduce((sum, { books }) => sum + (books.leases?.open.size ?? 0), 0)]],
  );
  liveGauge(registry, 'paceline_lease_held', "In the resource's own unit.", ['campaign', 'holder', 'resource'], () =>
    holdingsOf(all()),
  );
  liveGauge(registry, 'paceline_holder_synced_seconds', "The epoch time of a holder's last sync.", ['holder'], () =>
    lastSyncsOf(all()),
  );
  const events = counterBy(registry, 'paceline_lease_events_total', 'Syncs and expiries.', 'event', [
    'synced',
    'expired',
  ]);
  const requests = new Counter({
    name: 'paceline_leased_requests_total',
    help: 'Requests that holders decided.',
    registers: [registry],
  });
  return (entry) => {
    if (entry.type === 'DemandSeen') requests.inc(entry.requests);
    else if (entry.type === 'LeaseSynced') events('synced');
    else if (entry.type === 'LeaseMoved' && entry.cause === 'expired') events('expired');
  };
}
