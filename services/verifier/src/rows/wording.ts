/** Words a difference between two rows in terms of the views, which are what users know. */
import { type Database, sqliteCode, TABLES } from '@paceline/audit/store';
import { type Difference, differenceAt } from '../difference.ts';
import type { Row, RowDifference } from './differences.ts';
import { isWhole } from './reach.ts';

const OF_A_ROUND = ['decisions', 'spend', 'prices', 'mixtures', 'options', 'hold_history', 'context'];

/** The views in which a table's rows show. */
const SHOWN_IN = new Map<unknown, string[]>([
  [TABLES.rounds, OF_A_ROUND],
  [TABLES.menus, ['options']],
  [TABLES.morePrices, ['prices']],
  [TABLES.outcomes, OF_A_ROUND],
  [TABLES.openings, ['campaigns']],
  [TABLES.resources, ['balances']],
  [TABLES.totals, ['balances', 'campaigns']],
  [TABLES.controls, ['changes']],
  [TABLES.refusals, ['rejections']],
  [TABLES.exhaustions, ['stopping_times']],
  [TABLES.plans, ['pacing']],
  [TABLES.repeats, ['pacing']],
  [TABLES.slotTotals, ['pacing']],
  [TABLES.regrets, ['regret']],
  [TABLES.periodTotals, ['periods']],
  [TABLES.capWindows, ['caps']],
  [TABLES.capLimits, ['caps']],
  [TABLES.capTotals, ['caps']],
  [TABLES.offsets, ['spend']],
]);

/** The columns that tell a view's rows apart, beside the campaign and the round. */
const LABELS = ['resource', 'benchmark', 'slot', 'kind', 'command_id', 'cap', 'key'];

function shown(value: unknown): string {
  const text = Buffer.isBuffer(value) ? value.toString('hex') : JSON.stringify(value);
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}

function compare(source: string, recorded: Row | undefined, fresh: Row | undefined): string | undefined {
  if (!recorded) return fresh && `a row of ${source} is missing: the entries give ${shown(fresh)}`;
  if (!fresh) return `${source} has a row that the entries do not give: ${shown(recorded)}`;
  const column = Object.keys(fresh).find((name) => JSON.stringify(recorded[name]) !== JSON.stringify(fresh[name]));
  if (column === undefined) return undefined;
  const labels = LABELS.filter((name) => name in fresh && name !== column).map(
    (name) => `${name} ${shown(fresh[name])}`,
  );
  const which = labels.length > 0 ? ` (${labels.join(', ')})` : '';
  return `${source}.${column}${which} is ${shown(recorded[column])}, but the entries give ${shown(fresh[column])}`;
}

function compareView(db: Database, view: string, campaign: string | null, round: number | null): string | undefined {
  const where = `campaign = @campaign${round === null ? '' : ' AND round = @round'}`;
  // Keys would otherwise come in the order of their spend, which may be what differs.
  const order = view === 'caps' ? 'ORDER BY window_number, key' : '';
  const [recorded, fresh] = ['', 'fresh.'].map((schema) =>
    db
      .prepare<[object], Row>(`SELECT * FROM ${schema}${view} WHERE ${where} ${order} LIMIT 100000`)
      .all({ campaign, round }),
  ) as [Row[], Row[]];
  const index = [...(recorded.length > fresh.length ? recorded : fresh).keys()].find((row) =>
    compare(view, recorded[row], fresh[row]),
  );
  if (index === undefined) return undefined;
  const extra = recorded.length - fresh.length;
  return compare(view, extra < 0 ? undefined : recorded[index], extra > 0 ? undefined : fresh[index]);
}

function inViews(db: Database, views: string[], campaign: string | null, round: number | null): string | undefined {
  try {
    return views.map((view) => compareView(db, view, campaign, round)).find(Boolean);
  } catch (error) {
    // A changed row may hold what a view cannot unpack.
    if (sqliteCode(error) === 'SQLITE_ERROR') return undefined;
    throw error;
  }
}

export function describe(db: Database, { table, recorded, fresh }: RowDifference): Difference {
  const row = (fresh ?? recorded)!;
  const inEither = (select: string, from: string, ...values: unknown[]): string | null =>
    ['fresh.', '']
      .map((schema) => db.prepare<unknown[], string>(`SELECT ${select} FROM ${schema}${from}`).pluck().get(values))
      .find((found) => found !== undefined) ?? null;
  const campaign =
    table === TABLES.refusals
      ? (row.name as string)
      : inEither('name', 'openings WHERE campaign = ?', row.campaign ?? null);
  const round = table.key.includes('round') ? (row.round as number) : null;
  const requestId = inEither('request_id', 'rounds WHERE campaign = ? AND round = ?', row.campaign ?? null, round);
  // Views of files that began at different points differ anyway.
  const what =
    inViews(db, (isWhole(db) && SHOWN_IN.get(table)) || [], campaign, round) ?? compare(table.name, recorded, fresh);
  return differenceAt({ campaign, round, requestId }, what!);
}
