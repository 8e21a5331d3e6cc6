/** The fullest keys of each cap, in a bounded number of series. */
import { liveGauge, type Sample } from '@paceline/runtime/gauge';
import type { Registry } from 'prom-client';
import { capKeys } from '../reading/cap-keys.ts';
import { presentCampaign } from '../reading/summary.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';

const [KEYS_A_CAP, MOST_SERIES, LABEL_LENGTH] = [5, 500, 200];
/** A reading costs in proportion to the campaigns, so it is kept this many times as long as it took. */
const REST_FACTOR = 20;

const CAPPED = `SELECT name FROM openings c JOIN totals t USING (campaign)
  WHERE t.totals ->> 'status' NOT IN ('closed', 'ended') AND EXISTS (SELECT 1 FROM cap_windows WHERE campaign = c.campaign)`;

/** Every cap's fullest key comes before any cap's second. */
function read(db: Database): { samples: Sample[]; unnamed: number } {
  const ranks = Array.from({ length: KEYS_A_CAP }, (): Sample[] => []);
  for (const name of statement<string>(db, CAPPED).pluck().all()) {
    const campaign = presentCampaign(db, name)!;
    for (const cap of campaign.settings.caps) {
      capKeys(db, campaign, cap, { limit: KEYS_A_CAP, isUsed: true }).keys.forEach(({ key, fullness }, rank) => {
        const label = key.length > LABEL_LENGTH ? `${key.slice(0, LABEL_LENGTH)}… (${rank + 1})` : key;
        ranks[rank]!.push([{ campaign: name, cap: cap.name, key: label }, fullness]);
      });
    }
  }
  const samples = ranks.flatMap((rank) => rank.sort((a, b) => b[1] - a[1])).slice(0, MOST_SERIES);
  return { samples, unnamed: Math.max(0, ranks[0]!.length - MOST_SERIES) };
}

/** `openFile` gives nothing while the audit is not running. */
export function capMetrics(registry: Registry, openFile: () => Database | undefined): void {
  let latest: ReturnType<typeof read> = { samples: [], unnamed: 0 };
  let keptUntilMs = 0;
  function present(): typeof latest {
    const [db, beganMs] = [openFile(), performance.now()];
    if (!db || beganMs < keptUntilMs) return latest;
    latest = read(db);
    keptUntilMs = performance.now() + REST_FACTOR * (performance.now() - beganMs);
    return latest;
  }
  const help = "What a cap's fullest keys have spent and hold, as a share of their limits.";
  liveGauge(registry, 'paceline_cap_used_ratio', help, ['campaign', 'cap', 'key'], () => present().samples);
  liveGauge(registry, 'paceline_unnamed_caps', 'Caps in use that paceline_cap_used_ratio leaves out.', [], () => [
    [{}, present().unnamed],
  ]);
}
