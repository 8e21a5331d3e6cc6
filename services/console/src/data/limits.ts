/** A campaign's latest periods, and the keys that are nearest their caps. */
import { type Capped, capKeys, type Database, statement, type StoredCampaign } from '@paceline/audit/reading';
import { formatUnits } from '@paceline/campaign';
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

function nearestOf(db: Database, campaign: Capped, cap: Cap): KeyRow[] {
  const { keys, startsAt: since } = capKeys(db, campaign, cap, { limit: NEAREST_KEYS, isUsed: true });
  const { name: resource = null, decimals = 0 } = campaign.settings.resources[cap.resource] ?? {};
  const text = (units: number): string => formatUnits(units, decimals);
  return keys.map(({ key, max, spent, held }) => ({
    ...{ cap: cap.name, key, resource, since, max: text(max), spent: text(spent), held: text(held) },
    share: (spent + held) / Math.max(1, max),
  }));
}

/** In each cap's present window. */
export function nearestKeys(db: Database, campaign: Capped): KeyRow[] {
  return campaign.settings.caps.flatMap((cap) => nearestOf(db, campaign, cap));
}
