/**
 * The sums that statements are read from. A campaign's bookings are summed once as a whole, and once more by each context
 * name that is kept. Each such family has all of the spend. A key cannot be null, so 0 stands for what is lacking.
 */
import type { Database } from 'better-sqlite3';
import { columnNames, TABLES } from './tables.ts';
import { type Booking, bookings, labellings, SUMMED, textIn } from './views/spend.ts';
import { item } from './views/sql.ts';

export const NONE = 0;
/** Only a campaign's first names are on record. */
export const MOST_NAMES = 32;
/** A name with more values would cost a write for most bookings. It is kept only if a cap on money goes by it. */
export const MOST_VALUES = 100;

const KEY = TABLES.spendTotals.key.join();

const FAMILIES = `families AS MATERIALIZED (
  SELECT campaign, ${NONE} AS name FROM openings UNION ALL SELECT campaign, name FROM spend_names WHERE is_kept = 1)`;

function cellOf({ extra, day, requestDay, period, kind, action, isAfter, amounts }: Booking): string {
  const labelling = `(SELECT max(l.step) FROM labellings l WHERE l.campaign = c.campaign AND ${isAfter})`;
  const values = [textIn(extra, 'context', 'f.name'), day, requestDay, period, kind, action, labelling];
  return ['c.campaign', 'f.name', ...values.map((value) => `coalesce(${value}, ${NONE})`), 'u.position', item(amounts)]
    .map((value, at) => `${value} AS ${columnNames(TABLES.spendTotals)[at]}`)
    .join();
}

/** What the rows should be. */
const SUMS = `SELECT ${KEY}, sum(units), count(*) FROM (${bookings(
  cellOf,
  SUMMED.map((each) => ({ ...each, from: `${each.from} CROSS JOIN families f ON f.campaign = c.campaign` })),
)}) GROUP BY ${KEY}`;

const CONTEXTS = `SELECT campaign, j.key AS name, j.value
  FROM (${bookings(({ extra }) => `c.campaign, ${extra} AS extra`, SUMMED)}), json_each(extra, '$.context') j`;

/** For a file that had none. */
export function sumBookings(db: Database): void {
  db.exec(`INSERT INTO spend_names SELECT campaign, name, is_kept FROM (
      SELECT campaign, name, count(DISTINCT CAST(value AS TEXT)) <= ${MOST_VALUES} AS is_kept,
        row_number() OVER (PARTITION BY campaign ORDER BY count(*) DESC, name) AS place
      FROM (${CONTEXTS}) GROUP BY campaign, name) WHERE place <= ${MOST_NAMES};
    WITH ${labellings('TRUE')}, ${FAMILIES} INSERT INTO spend_totals ${SUMS}`);
}

const MISSUMMED = `WITH ${labellings('TRUE')}, ${FAMILIES}, sums AS MATERIALIZED (${SUMS}),
    kept AS (SELECT * FROM spend_totals WHERE bookings <> 0 OR units <> 0)
  SELECT name FROM openings WHERE campaign IN (
    SELECT campaign FROM (SELECT * FROM sums EXCEPT SELECT * FROM kept)
    UNION ALL SELECT campaign FROM (SELECT * FROM kept EXCEPT SELECT * FROM sums)
    UNION ALL SELECT campaign FROM (SELECT campaign, name FROM (${CONTEXTS}) EXCEPT SELECT campaign, name FROM spend_names) x
      WHERE (SELECT count(*) FROM spend_names WHERE campaign = x.campaign) < ${MOST_NAMES})`;

/** A campaign whose sums differ from its bookings. */
export function missummedCampaign(db: Database): string | undefined {
  return db.prepare<[], string>(MISSUMMED).pluck().get();
}
