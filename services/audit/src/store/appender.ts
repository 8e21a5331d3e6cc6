import type { Statement } from 'better-sqlite3';
import type { Database } from './database.ts';
import { type Table, TABLES } from './tables.ts';

type Value = number | string | Buffer | null;

/** More rows to a statement gain nothing. */
const ROWS_A_STATEMENT = 64;

/** Appends rows to one table, many to a statement, which halves their cost. */
class Appender {
  private values: Value[] = [];
  private readonly width: number;
  private readonly statements = new Map<number, Statement>();

  constructor(
    private readonly db: Database,
    private readonly table: Table,
  ) {
    this.width = table.columns.length;
  }

  /** Takes a value for each column, in order. The row is in the table after the next `flush` at the latest. */
  add(...row: Value[]): void {
    if (this.values.push(...row) < this.width * ROWS_A_STATEMENT) return;
    this.insert(ROWS_A_STATEMENT).run(...this.values);
    this.values = [];
  }

  flush(): void {
    const { values, width } = this;
    if (values.length === 0) return;
    this.values = [];
    this.insert(values.length / width).run(...values);
  }

  private insert(rows: number): Statement {
    let statement = this.statements.get(rows);
    if (!statement) {
      // After any error the whole transaction is dropped, so SQLite need not be able to undo one statement.
      const row = `(${this.table.columns.map(() => '?').join()})`;
      const { name, merge } = this.table;
      const upsert = merge ? `ON CONFLICT DO UPDATE SET ${merge}` : '';
      statement = this.db.prepare(`INSERT OR FAIL INTO ${name} VALUES ${Array(rows).fill(row).join()} ${upsert}`);
      this.statements.set(rows, statement);
    }
    return statement;
  }
}

/** An appender for each table of a database. */
export type Rows = Record<keyof typeof TABLES, Appender>;

/** The writer's connection, and its rows that may not be in their tables yet. */
export interface Writer {
  db: Database;
  rows: Rows;
}

export function rowsOf(db: Database): Rows {
  return Object.fromEntries(Object.entries(TABLES).map(([name, table]) => [name, new Appender(db, table)])) as Rows;
}
