/** The rows of a statement in one file. A campaign's come from its sums where those can tell, and else from its bookings. */
import type { Database } from '../store/database.ts';
import { olderFormatOf } from '../store/migrations.ts';
import { MOST_NAMES, NONE } from '../store/spend-totals.ts';
import { type Booking, bookings, BROUGHT_FORWARD, labellings, SUMMED, textIn, UNSUMMED } from '../store/views/spend.ts';
import { item } from '../store/views/sql.ts';
import type { Cell } from './query-formats.ts';
import type { Paging } from './statement-pages.ts';

export interface Grouping {
  by: readonly string[];
  /** Local dates. Both days count. */
  from?: string;
  to?: string;
  campaign?: string;
  period?: number;
  page?: Paging;
}

type Facts = Pick<Booking, 'day' | 'requestDay' | 'kind' | 'period' | 'action' | 'isAfter'> & {
  contextValue(name: string): string;
  units: string;
};

export const OWN = new Map<string, (facts: Facts) => string>([
  ['campaign', () => 'c.name'],
  ['day', ({ day }) => day],
  ['month', ({ day }) => `substr(${day}, 1, 7)`],
  ['request_day', ({ requestDay }) => requestDay],
  ['kind', ({ kind }) => kind],
  ['period', ({ period }) => period],
  ['action', ({ action }) => action],
]);

/** A request's own value comes before the label that its campaign had when it was booked. */
function stated(name: string): (facts: Facts) => string {
  return ({ contextValue, isAfter }) => {
    const settings = `(SELECT settings FROM labellings l WHERE l.campaign = c.campaign AND ${isAfter} ORDER BY l.step DESC)`;
    return `coalesce(${contextValue(name)}, ${textIn(settings, 'labels', name)})`;
  };
}

const known = (column: string): string => `nullif(s.${column}, ${NONE})`;

const OF_SUMS: Facts = {
  ...{ day: known('day'), requestDay: known('request_day'), action: known('action') },
  ...{ kind: 's.kind', period: 's.period', isAfter: 'l.step <= s.labelling', units: 's.units' },
  contextValue: (name) => `iif(s.name = ${name}, ${known('value')}, NULL)`,
};

const ASKED = '(SELECT campaign FROM openings WHERE name = @campaign)';

/** The campaigns whose sums can answer, which needs at most one context name. Any other name is a label, unless the campaign has more names than are kept. */
function familiesOf(db: Database, isOne: boolean): string {
  return `SELECT c.campaign, coalesce(max(n.name) FILTER (WHERE a.key NOT NULL), ${NONE}) AS name
    FROM openings c LEFT JOIN spend_names n USING (campaign) LEFT JOIN json_each(@stated) a ON a.value = n.name
    WHERE ${olderFormatOf(db) ? 'FALSE' : isOne ? 'c.name = @campaign' : 'TRUE'} GROUP BY c.campaign
    HAVING count(a.key) <= 1 AND count(a.key) FILTER (WHERE NOT is_kept) = 0
      AND (count(n.name) < ${MOST_NAMES} OR count(a.key) = json_array_length(@stated))`;
}

/** Whether any sums that are read go by the first name, or by none. */
const goesByFirst = (by: readonly string[]): boolean => by.every((name, at) => OWN.has(name) === at > 0);

function selectOf(db: Database, { by, from, to, campaign, period, page }: Grouping, isBounded: boolean): string {
  const keys = by.map((name, at) => OWN.get(name) ?? stated(`@name${at}`));
  const [isDated, isOne] = [from !== undefined || to !== undefined, campaign !== undefined];
  const columns = (facts: Facts): string =>
    [
      ...keys.map((key, at) => `${key(facts)} AS key${at}`),
      `u.name AS resource, u.decimals, ${facts.units} AS units, ${isDated ? facts.day : 'NULL'} AS day`,
      `${facts.kind} AS kind, c.name AS campaign, ${facts.period} AS period`,
    ].join();
  const summed = (values: string): string => `SELECT ${columns(OF_SUMS)}
    FROM families f CROSS JOIN openings c USING (campaign) CROSS JOIN spend_totals s USING (campaign)
      CROSS JOIN resources u USING (campaign, position) WHERE s.name = f.name AND s.bookings > 0 AND ${values}`;
  const unsummed = 'c.campaign NOT IN (SELECT campaign FROM families)';
  const booked = bookings(
    (each) =>
      columns({ ...each, contextValue: (name) => textIn(each.extra, 'context', name), units: item(each.amounts) }),
    [...SUMMED.map((each) => ({ ...each, where: `${unsummed} AND ${each.where}` })), ...UNSUMMED],
  );
  const after = "s.value >= coalesce(@after, '')";
  const sums =
    page && goesByFirst(by) ? [`s.value = ${NONE}`, isBounded ? `${after} AND s.value <= @bound` : after] : ['TRUE'];
  const conditions = [
    isBounded && 'coalesce(key0 <= @bound, TRUE)',
    `(@isFirst OR kind <> ${BROUGHT_FORWARD})`,
    isDated && 'day BETWEEN coalesce(@from, day) AND coalesce(@to, day)',
    isOne && 'campaign = @campaign',
    period !== undefined && 'period = @period',
    page?.after !== undefined && (page.after === null ? 'key0 NOT NULL' : 'key0 > @after'),
  ];
  const groups = [...by.map((_, at) => `key${at}`), 'resource', 'decimals'].join();
  return `WITH ${labellings(isOne ? `campaign = ${ASKED}` : 'TRUE')}, families AS MATERIALIZED (${familiesOf(db, isOne)})
    SELECT ${groups}, sum(units) FROM (${[...sums.map(summed), booked].join(' UNION ALL ')})
    WHERE ${conditions.filter(Boolean).join(' AND ')} GROUP BY ${groups} ORDER BY ${groups}`;
}

const LAST_AND_NEXT = `SELECT DISTINCT value FROM spend_totals
  WHERE campaign = ${ASKED} AND name = @name0 AND value > coalesce(@after, ${NONE}) ORDER BY value LIMIT 2 OFFSET @limit - 1`;

/**
 * Each row has its keys, its resource, that resource's decimals and its units. A file that follows another of those given
 * brings nothing forward, since that one has it in full.
 */
export function rowsOf(db: Database, grouping: Grouping, isFirst: boolean): Iterable<Cell[]> {
  const { by, from = null, to = null, campaign = null, period = null, page } = grouping;
  const values = {
    ...Object.fromEntries(by.map((name, at) => [`name${at}`, name])),
    ...{ from, to, campaign, period, isFirst: Number(isFirst), after: page?.after ?? null },
    stated: JSON.stringify([...new Set(by)].filter((name) => !OWN.has(name))),
  };
  // Sums are in the order of their values, so a page need read none past its end.
  const [bound, next] =
    page && goesByFirst(by)
      ? db
          .prepare<[object], string>(LAST_AND_NEXT)
          .pluck()
          .all({ ...values, limit: page.limit })
      : [];
  if (next !== undefined) page!.bound = bound;
  const select = db.prepare<[object], Cell[]>(selectOf(db, grouping, next !== undefined));
  return select
    .raw()
    .safeIntegers()
    .iterate({ ...values, bound });
}
