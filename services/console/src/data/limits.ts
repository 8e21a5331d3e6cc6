/** A campaign's latest periods, and the keys that are nearest their caps. */
import { type Database, latestWindow, statement, type StoredCampaign } from '@paceline/audit/reading';
import { formatUnits, maxOf } from '@paceline/campaign';
import type { Cap } from '@paceline/schemas';

export const LATEST_PERIODS = 12;
export const NEAREST_KEYS = 10;

export interface PeriodRow extends Record<'budget' | 'carried' | 'spent' | 'overrun', string> {
  period: number;
  start: string | null;
  resource: string;
  rounds: number;
  stoppingTime: number;
  reward: number;
  regret: number | null;
}

export interface KeyRow extends Record<'max' | 'spent' | 'held', string> {
  cap: string;
  key: string;
  /** Null where grants are counted. */
  resource: string | null;
  since: number | null;
  /** Spent and held, as a share of the limit. */
  share: number;
}

const PERIODS = `SELECT period, start_time AS start, resource, rounds, stopping_time AS stoppingTime, reward, regret,
    budget_units AS budget, carried_units AS carried, spent_units AS spent, overrun_units AS overrun
  FROM periods WHERE campaign = ? AND period > ? ORDER BY period DESC`;
const KEYS = 'SELECT key, spent, held FROM cap_totals WHERE campaign = ? AND number = ? AND spent + held > 0';

type Capped = Pick<StoredCampaign, 'key' | 'settings' | 'totals'>;
type Used = { key: string; spent: number; held: number };

export function latestPeriods(db: Database, { settings, totals: { period } }: StoredCampaign): PeriodRow[] {
  if (!period) return [];
  return statement<PeriodRow>(db, PERIODS)
    .all(settings.id, period.number - LATEST_PERIODS)
    .map((row) => {
      const { decimals } = settings.resources.find(({ name }) => name === row.resource)!;
      const text = (units: string): string => formatUnits(Number(units), decimals);
      return {
        ...row,
        budget: text(row.budget),
        carried: text(row.carried),
        spent: text(row.spent),
        overrun: text(row.overrun),
      };
    });
}

/** Of the keys with the usual limit, the nearest are those that used most. Each override is looked up. */
function nearestOf(db: Database, { key: campaign, settings, totals }: Capped, cap: Cap): KeyRow[] {
  const window = latestWindow(db, campaign, cap.name);
  // A window gives way to the next only when a command comes.
  if (!window || (totals.status === 'running' && window.until !== null && totals.time! >= window.until)) return [];
  const largest = statement<Used>(db, `${KEYS} ORDER BY spent + held DESC, key LIMIT ?`).all(
    campaign,
    window.number,
    NEAREST_KEYS + cap.overrides.length,
  );
  const own = cap.overrides.flatMap(({ key }) =>
    statement<Used>(db, `${KEYS} AND key = ?`).all(campaign, window.number, key),
  );
  const { name: resource = null, decimals = 0 } = settings.resources[cap.resource] ?? {};
  const rows = [...new Map([...largest, ...own].map((used) => [used.key, used])).values()].map(
    ({ key, spent, held }) => {
      const [max, text] = [maxOf(cap, key), (units: number): string => formatUnits(units, decimals)];
      return {
        cap: cap.name,
        key,
        resource,
        since: window.since,
        max: text(max),
        spent: text(spent),
        held: text(held),
        share: (spent + held) / Math.max(1, max),
      };
    },
  );
  return rows.sort((a, b) => b.share - a.share).slice(0, NEAREST_KEYS);
}

/** In each cap's present window. */
export function nearestKeys(db: Database, campaign: Capped): KeyRow[] {
  return campaign.settings.caps.flatMap((cap) => nearestOf(db, campaign, cap));
}
