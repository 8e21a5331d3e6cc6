/** Which rows a file must have, where it began at a checkpoint. It may have carried some of the others too. */
import { columnNames, type Database, type Table, TABLES } from '@paceline/audit/store';

/** `''` is the audit, and `'fresh.'` the file that it is compared with. */
export type Side = '' | 'fresh.';

const origin = (side: Side, column: string, campaign: string): string =>
  `coalesce((SELECT o.${column} FROM ${side}origins o WHERE o.campaign = ${campaign}), -1)`;
const beginning = (side: Side, column: string, row: string): string =>
  `coalesce((SELECT o.${column} FROM ${side}beginnings o WHERE o.part = ${row}.part), 0)`;
const inBoth = (condition: (side: Side) => string): string => `${condition('')} AND ${condition('fresh.')}`;

/** SQL that is true if the file on one side must have the other's `row`, and agree with it. */
export function mustHave(side: Side, table: Table, row: string): string {
  const after = (column: string, mark = column, of = side): string =>
    `${row}.${column} > ${origin(of, mark, `${row}.campaign`)}`;
  const sameOrigin = (part: string): string =>
    `(SELECT sequence FROM beginnings WHERE part = ${part}) IS (SELECT sequence FROM fresh.beginnings WHERE part = ${part})`;
  // Money may be dated back to a period or a window that the file no longer has.
  const hasPeriod = (period: string): string =>
    `coalesce(${period} >= (SELECT coalesce(min(o.period), ${origin(side, 'period', `${row}.campaign`)})
      FROM ${side}period_totals o WHERE o.campaign = ${row}.campaign), TRUE)`;
  const hasWindow = (number: string): string => `(${number} > ${origin(side, 'windows', `${row}.campaign`)}
    OR ${origin(side, 'step', `${row}.campaign`)} < 0
    OR EXISTS (SELECT 1 FROM ${side}cap_windows o WHERE o.campaign = ${row}.campaign AND o.number = ${number}))`;
  switch (table) {
    case TABLES.periodTotals:
      return `${after('step')} AND ${hasPeriod(`${row}.period`)}`;
    case TABLES.slotTotals:
      return `${after('step')} AND ${hasPeriod(`${row}.tally ->> 'period'`)}`;
    case TABLES.capTotals:
      return `${after('step')} AND ${hasWindow(`${row}.number`)}`;
    case TABLES.totals:
    case TABLES.checkpoints:
      return 'TRUE';
    case TABLES.rounds:
    case TABLES.morePrices:
      return after('round', 'rounds');
    case TABLES.menus:
      return `(${origin(side, 'step', `${row}.campaign`)} < 0
        OR (${row}.campaign, ${row}.hash) IN (SELECT campaign, extra ->> 'menu' FROM ${side}rounds WHERE extra ->> 'menu' NOT NULL))`;
    case TABLES.capWindows:
      return `(${after('number', 'windows')} OR ${origin(side, 'step', `${row}.campaign`)} < 0)`;
    // An alert of a rejected cost has that cost's time, which the campaign's clock may not have reached.
    case TABLES.alerts:
      return `(${after('time')} OR ${origin(side, 'step', `${row}.campaign`)} < 0) AND CASE
        WHEN ${row}.cap NOT NULL THEN ${hasWindow(`${row}.scope ->> 1`)}
        WHEN ${row}.scope ->> 0 = 'step' THEN ${row}.scope ->> 1 > ${origin(side, 'step', `${row}.campaign`)}
        WHEN ${row}.kind = 'overrun' THEN ${hasPeriod(`${row}.scope ->> 0`)} ELSE TRUE END`;
    case TABLES.refusals:
      return `${row}.sequence >= ${beginning(side, 'sequence', row)}`;
    case TABLES.tasks:
      return `${row}.number >= ${beginning(side, 'tasks', row)}`;
    // Neither file solves a period that had begun by its checkpoint.
    case TABLES.regrets:
      return inBoth((each) => after('period', 'period', each));
    case TABLES.answers:
      return `coalesce((SELECT ${inBoth((each) => `coalesce(k.task ->> '$.period.number', 1) > ${origin(each, 'period', "k.task ->> 'campaign'")}`)}
        FROM ${side ? '' : 'fresh.'}solver_tasks k WHERE k.part = ${row}.part AND k.number = ${row}.number), TRUE)`;
    case TABLES.beginnings:
      return sameOrigin(`${row}.part`);
    case TABLES.origins:
    case TABLES.broughtForward:
      return sameOrigin(`(SELECT part FROM fresh.openings WHERE campaign = ${row}.campaign)`);
    default:
      return columnNames(table).includes('step') ? after('step') : 'TRUE';
  }
}

/** Whether both files begin at offset 0. */
export function isWhole(db: Database): boolean {
  return !db.prepare('SELECT 1 FROM beginnings UNION ALL SELECT 1 FROM fresh.beginnings').get();
}

/** A campaign for which two lists of amounts have different sums, in some group. */
const unequal = (groups: string, ours: string, theirs: string): string => `SELECT campaign FROM (
  SELECT ${groups}, units FROM ${ours} UNION ALL SELECT ${groups}, -units FROM ${theirs}) GROUP BY ${groups} HAVING sum(units) <> 0`;

const UNBALANCED = `${unequal('campaign, resource', 'spend', 'fresh.spend')}
  UNION ALL ${unequal('campaign, period, resource', 'spend WHERE (campaign, period) IN (SELECT campaign, period FROM periods)', '(SELECT *, spent_units AS units FROM periods)')}`;

/**
 * A campaign whose spend does not add up to what the entries give in all, or to its own periods. Where a fresh one begins
 * at another point than the file did, this is what checks the spend before that point.
 */
export function unbalancedCampaign(db: Database): string | undefined {
  return isWhole(db) ? undefined : db.prepare<[], string>(UNBALANCED).pluck().get();
}
