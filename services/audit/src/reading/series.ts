/** A campaign's course in a few hundred points, read from the samples that the writer keeps. */
import { unitsPerWhole } from '@paceline/campaign';
import { reasonText, REASONS } from '@paceline/schemas';
import { sampleOf } from '../projection/totals.ts';
import type { Database } from '../store/database.ts';
import { parsedRows, statement, type StoredCampaign } from '../store/lookups.ts';
import type { StoredSample } from '../store/records.ts';

/** All but the prices are cumulative. Lists follow the order of the resources, and are in the user's units. */
export interface Point {
  rounds: number;
  granted: number;
  /** Epoch milliseconds. */
  time: number | null;
  /** On the horizon: rounds, or epoch milliseconds over a clock. */
  position: number;
  reward: number;
  spent: number[];
  planned: number[];
  /** Those then in force. */
  budgets: number[];
  /** Those of the latest round. */
  prices: number[];
  /** Decisions by reason. */
  reasons: Record<string, number>;
  /** Grants of the first 32 actions granted. Any others make up the rest of `granted`. */
  actions: [action: string, grants: number][];
}

const SAMPLES = '(SELECT * FROM samples UNION ALL SELECT * FROM first_samples)';
const FIRST_OF_EACH_SPAN = `SELECT min(step) FROM ${SAMPLES} WHERE campaign = ? AND step >= ?
  GROUP BY ceil(max(0, position - ?) / ?) ORDER BY 1`;
const SAMPLE = `SELECT sample FROM ${SAMPLES} WHERE campaign = @campaign AND step = @step`;

const latest = (table: string, budgets: string): string => `SELECT * FROM (SELECT ${budgets}, step FROM ${table}
  WHERE campaign = @campaign AND step <= @step ORDER BY step DESC LIMIT 1)`;
const BUDGETS = `${latest('plans', "(SELECT json_group_array(value ->> 'budget') FROM json_each(settings, '$.resources'))")}
  UNION ALL ${latest('plan_repeats', 'budgets')} ORDER BY step DESC LIMIT 1`;

function pointOf({ settings, totals }: StoredCampaign, { grants, ...sample }: StoredSample, budgets: number[]): Point {
  const scales = settings.resources.map(({ decimals }) => unitsPerWhole(decimals));
  return {
    ...sample,
    spent: scales.map((scale, resource) => (sample.spent[resource] ?? 0) / scale),
    planned: scales.map((scale, resource) => (sample.planned[resource] ?? 0) / scale),
    budgets: scales.map((scale, resource) => (budgets[resource] ?? 0) / scale),
    prices: scales.map((scale, resource) => (sample.prices[resource] ?? 0) * scale),
    reasons: Object.fromEntries(REASONS.map((reason, code) => [reasonText(reason), sample.reasons[code] ?? 0])),
    actions: totals.actions.map((action, index) => [action, grants[index] ?? 0]),
  };
}

/** At most `most` points, about evenly spaced on the horizon, from the start of the latest period to the present. */
export function seriesOf(db: Database, campaign: StoredCampaign, most = 300): Point[] {
  const start = campaign.plan.edges[0]!;
  const span = Math.max(1, campaign.totals.position - start) / Math.max(1, most - 2);
  const sampled = statement<number>(db, FIRST_OF_EACH_SPAN)
    .pluck()
    .all(campaign.key, campaign.totals.period?.firstStep ?? 0, start, span)
    .slice(0, most - 1)
    .map((step) => {
      const at = <Row>(sql: string): Row => parsedRows<Row>(db, sql, { campaign: campaign.key, step })[0]!;
      return pointOf(campaign, at(SAMPLE), at(BUDGETS));
    });
  return [...sampled, pointOf(campaign, sampleOf(campaign), campaign.totals.budget)];
}
