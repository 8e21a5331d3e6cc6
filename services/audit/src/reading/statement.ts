/** Exact spend, grouped by campaign, time, action, kind, label or context. */
import { formatBigUnits } from '@paceline/campaign';
import { InputError, quote, suggest } from '@paceline/messages';
import { DateTime } from 'luxon';
import { openAudit, readAudit } from '../store/database.ts';
import { storageFault } from '../store/faults.ts';
import { statement as prepared } from '../store/lookups.ts';
import { beganAt } from '../store/origins.ts';
import { coverageOf, type CoverageOptions, type Files } from './coverage.ts';
import { interleave } from './interleave.ts';
import { type Cell, FORMATS, inPieces, type QueryFormat } from './query-formats.ts';
import { pageOf } from './statement-pages.ts';
import { type Grouping, OWN, rowsOf } from './statement-rows.ts';

const MOST_NAMES = 16;

export interface StatementOptions extends CoverageOptions, Grouping {
  format: QueryFormat;
  /** What stands before an option's name in an error. The default is that of a flag. */
  prefix?: string;
}

/** The names of labels and context values, in the campaigns `c` that meet a condition. */
const textsOf = (condition: string): string =>
  `SELECT k.name FROM openings c CROSS JOIN spend_names k USING (campaign) WHERE ${condition} UNION ALL ` +
  [
    ['plans', "settings, '$.labels'"],
    ['rounds', "extra, '$.context'"],
    ['controls', "extra, '$.context'"],
  ]
    .map(
      ([table, json]) => `SELECT j.key AS name
        FROM openings c CROSS JOIN ${table} k ON k.campaign = c.campaign CROSS JOIN json_each(k.${json}) j WHERE ${condition}`,
    )
    .join(' UNION ALL ');

function checkOptions(paths: readonly string[], { by, from, to, campaign, prefix = '--' }: StatementOptions): void {
  for (const [flag, date] of Object.entries({ from, to })) {
    if (date === undefined || (/^\d{4}-\d\d-\d\d$/.test(date) && DateTime.fromISO(date).isValid)) continue;
    throw new InputError(`${prefix}${flag}: ${quote(date)} is not a date; write one such as 2026-03-31`);
  }
  if (from !== undefined && to !== undefined && to < from)
    throw new InputError(`${prefix}to ${to} is before ${prefix}from ${from}; swap them`);
  if (by.length > MOST_NAMES) throw new InputError(`${prefix}by has over ${MOST_NAMES} names; give fewer`);
  const namesIn = (sql: string, ...values: unknown[]): string[] =>
    paths.flatMap((path) =>
      readAudit(path, (db) =>
        prepared<string>(db, sql)
          .pluck()
          .all(...values),
      ),
    );
  if (campaign !== undefined && namesIn('SELECT name FROM openings WHERE name = ?', campaign).length === 0) {
    const known = namesIn('SELECT name FROM openings LIMIT 100000');
    throw new InputError(`--campaign: no campaign has the id ${quote(campaign)}; ${suggest(campaign, known)}`);
  }
  const [texts, only] = campaign === undefined ? [textsOf('TRUE'), {}] : [textsOf('c.name = @campaign'), { campaign }];
  const unknown = by.find(
    (name) => !OWN.has(name) && namesIn(`SELECT name FROM (${texts}) WHERE name = ? LIMIT 1`, name, only).length === 0,
  );
  if (unknown === undefined) return;
  const known = new Set(namesIn(`SELECT DISTINCT name FROM (${texts} LIMIT 100000)`, only));
  throw new InputError(
    `${prefix}by: no label or context has the name ${quote(unknown)}; ${suggest(unknown, [...OWN.keys(), ...known])}`,
  );
}

/** Campaigns may keep one resource to different decimals. Their rows come in a run, finest last, and are added exactly. */
function* merged(rows: Iterable<Cell[]>): Generator<Cell[]> {
  let open: { keys: Cell[]; units: bigint; decimals: number } | undefined;
  for (const row of rows) {
    const [keys, decimals, units] = [row.slice(0, -2), Number(row.at(-2)), row.at(-1) as bigint];
    const before = open?.keys.every((key, at) => key === keys[at]) ? open : undefined;
    if (open && !before) yield [...open.keys, formatBigUnits(open.units, open.decimals)];
    open = { keys, decimals, units: units + (before ? before.units * 10n ** BigInt(decimals - before.decimals) : 0n) };
  }
  if (open) yield [...open.keys, formatBigUnits(open.units, open.decimals)];
}

function* rowsIn(path: string, options: StatementOptions, isFirst: boolean): Iterable<Cell[]> {
  const db = openAudit(path);
  try {
    yield* rowsOf(db, options, isFirst);
  } catch (error) {
    throw storageFault(path, error);
  } finally {
    db.close();
  }
}

function warnOfEarlierSpend(path: string, { from, to, warn }: StatementOptions): void {
  const time = readAudit(path, beganAt);
  // No time zone begins a day earlier than this.
  if (time === null || (from !== undefined && Date.parse(`${from}T00:00+14:00`) > time)) return;
  const fate =
    from === undefined && to === undefined
      ? 'has no day, action or context, and the oldest has no period'
      : 'is left out';
  warn?.(
    `${path} began at a checkpoint at ${new Date(time).toISOString()}, so earlier spend ${fate}; only an earlier file or an archive has it in full`,
  );
}

/** As text, a piece at a time. Spend that lacks a name has an empty cell for it, so the rows always add up. */
export function* statement(files: Files, options: StatementOptions): Generator<string> {
  const { paths, first } = coverageOf(files, options);
  checkOptions(paths, options);
  for (const path of first) warnOfEarlierSpend(path, options);
  const { page } = options;
  const all = paths.map((path) => rowsIn(path, options, first.includes(path))).reduce(interleave);
  const rows = merged(page ? pageOf(all, JSON.stringify([paths, { ...options, page: page.limit }]), page) : all);
  try {
    yield* inPieces(FORMATS[options.format]([...options.by, 'resource', 'spent'], rows));
  } finally {
    rows.return(undefined);
  }
}
