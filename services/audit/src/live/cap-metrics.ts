/** The fullest keys of each cap, in a bounded number of series. */
import { liveGauge, type Sample } from '@paceline/runtime/gauge';
import type { Registry } from 'prom-client';
import { capKeys } from '../reading/cap-keys.ts';
import { presentCampaign } from '../reading/present.ts';
import type { Database } from '../store/database.ts';
import { statement } from '../store/lookups.ts';

const [KEYS_A_CAP, MOST_SERIES, LABEL_LENGTH] = [5, 500, 200];
/** A scrape reads campaigns for this long, and the next goes on from there, after a rest of so many times as long. */
const [READING_MS, REST_FACTOR] = [250, 20];

const CAPPED = `SELECT name FROM openings c JOIN totals t USING (campaign)
  WHERE t.totals ->> 'status' NOT IN ('closed', 'ended') AND EXISTS (SELECT 1 FROM cap_windows WHERE campaign = c.campaign)`;

/** For each cap, the fullest first. */
function fullestOf(db: Database, name: string): Sample[][] {
  const campaign = presentCampaign(db, name)!;
  return campaign.settings.caps.map((cap) =>
    capKeys(db, campaign, cap, { limit: KEYS_A_CAP, isUsed: true }).keys.map(({ key, fullness }, rank) => {
      const label = key.length > LABEL_LENGTH ? `${key.slice(0, LABEL_LENGTH)}… (${rank + 1})` : key;
      return [{ campaign: name, cap: cap.name, key: label }, fullness];
    }),
  );
}

/** `openFile` gives nothing while the audit is not running. */
export function capMetrics(registry: Registry, openFile: () => Database | undefined): void {
  let byCampaign = new Map<string, Sample[][]>();
  let [due, restsUntilMs] = [[] as string[], 0];
  function capsInUse(): Sample[][] {
    const [db, beganMs] = [openFile(), performance.now()];
    if (db && beganMs >= restsUntilMs) {
      if (due.length === 0) {
        due = statement<string>(db, CAPPED).pluck().all();
        byCampaign = new Map(due.map((name) => [name, byCampaign.get(name) ?? []]));
      }
      for (let name; performance.now() - beganMs < READING_MS && (name = due.pop()) !== undefined;)
        byCampaign.set(name, fullestOf(db, name));
      restsUntilMs = performance.now() + REST_FACTOR * (performance.now() - beganMs);
    }
    return [...byCampaign.values()].flat().filter(({ length }) => length > 0);
  }
  /** Every cap's fullest key comes before any cap's second. */
  function series(): Sample[] {
    const caps = capsInUse();
    const ofRank = (_: unknown, rank: number): Sample[] =>
      caps.flatMap((keys) => keys.slice(rank, rank + 1)).sort((a, b) => b[1] - a[1]);
    return Array.from({ length: KEYS_A_CAP }, ofRank).flat().slice(0, MOST_SERIES);
  }
  const help = "What a cap's fullest keys have spent and hold, as a share of their limits.";
  liveGauge(registry, 'paceline_cap_used_ratio', help, ['campaign', 'cap', 'key'], series);
  liveGauge(registry, 'paceline_unnamed_caps', 'Caps in use that paceline_cap_used_ratio leaves out.', [], () => [
    [{}, Math.max(0, capsInUse().length - MOST_SERIES)],
  ]);
}
