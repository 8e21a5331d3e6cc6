/** Compares the tables of the audit, read as today's format, with those of a fresh one, attached as `fresh`. */
import { columnNames, type Database, type Table } from '@paceline/audit/store';
import { agreement, implied } from './agreement.ts';
import { mustHave } from './reach.ts';

export type Row = Record<string, unknown>;

/** The two rows with one key. One of them may be missing. */
export interface RowDifference {
  table: Table;
  recorded: Row | undefined;
  fresh: Row | undefined;
}

/** The first row by key that differs. With `mayLack`, the audit may lack rows. */
export function firstDifference(db: Database, table: Table, mayLack: boolean): RowDifference | undefined {
  const { name, key } = table;
  const unmatched = (from: string, other: string, columns: readonly string[], reach: string): string => `
    SELECT * FROM (SELECT ${key.join()} FROM ${from} WHERE ${implied(table)} AND ${reach} AND NOT EXISTS (SELECT 1 FROM ${other}
      WHERE ${columns.map((column) => agreement(table, column)).join(' AND ')}) ORDER BY ${key.join()} LIMIT 1)`;
  const [stored, fresh] = [`${name} a`, `fresh.${name} b`];
  const sides = [
    unmatched(stored, fresh, columnNames(table), mustHave('fresh.', table, 'a')),
    ...(mayLack ? [] : [unmatched(fresh, stored, key, mustHave('', table, 'b'))]),
  ];
  const first = db.prepare<[], Row>(`${sides.join(' UNION ALL ')} ORDER BY ${key.join()} LIMIT 1`).get();
  if (!first) return undefined;
  const where = key.map((column) => `${column} = @${column}`).join(' AND ');
  const rowIn = (from: string): Row | undefined =>
    db.prepare<[Row], Row>(`SELECT * FROM ${from} WHERE ${where}`).get(first);
  return { table, recorded: rowIn(stored), fresh: rowIn(fresh) };
}
