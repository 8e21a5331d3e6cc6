/** Adds one campaign's bookings to the sums that `store/spend-totals.ts` describes. */
import { GRANTS, valueIn } from '@paceline/campaign';
import type { Context, Settings } from '@paceline/schemas';
import type { Writer } from '../store/appender.ts';
import { statement } from '../store/lookups.ts';
import { MOST_NAMES, MOST_VALUES, NONE } from '../store/spend-totals.ts';
import { columnNames, TABLES } from '../store/tables.ts';
import { labellings } from '../store/views/spend.ts';

const NAMES = 'SELECT name, is_kept FROM spend_names WHERE campaign = ?';
const VALUES = `SELECT DISTINCT value FROM spend_totals WHERE campaign = ? AND name = ? AND value >= '' LIMIT ${MOST_VALUES + 1}`;
const LABELLINGS = `WITH ${labellings('campaign = ?')} SELECT step FROM labellings ORDER BY step DESC`;
/** A new name begins with a copy of the plain sums, since no earlier booking had a value for it. */
const BEGIN_FAMILY = `INSERT INTO spend_totals SELECT campaign, ?, ${columnNames(TABLES.spendTotals).slice(2).join()}
  FROM spend_totals WHERE campaign = ? AND name = ${NONE}`;
const DROP_FAMILY = 'DELETE FROM spend_totals WHERE name = ? AND campaign = ?';

type Value = string | typeof NONE;

/** What some spend was for. */
export interface Purpose {
  context: Context | null;
  action: string | null;
  requestDay: string | null;
  period: number;
}

/** When and how it was booked. */
export interface Booked {
  step: number;
  day: string | null;
  kind: string;
  amounts: readonly number[];
}

interface Cell extends Pick<Purpose, 'requestDay' | 'period'>, Pick<Booked, 'day' | 'kind'> {
  labelling: number;
  /** By name and value: each resource's units, and then its count of bookings. */
  families: Map<Value, Map<Value, number[]>>;
}

function addTo({ families }: Cell, name: Value, value: Value, amounts: readonly number[], sign: number): void {
  let family = families.get(name);
  if (!family) families.set(name, (family = new Map()));
  let sums = family.get(value);
  if (!sums) family.set(value, (sums = []));
  for (let i = 0; i < amounts.length; i++) {
    sums[2 * i] = (sums[2 * i] ?? 0) + sign * amounts[i]!;
    sums[2 * i + 1] = (sums[2 * i + 1] ?? 0) + (amounts[i] === 0 ? 0 : sign);
  }
}

export class SpendTotals {
  /** By action, what has been booked since the last commit. */
  private readonly cells = new Map<string | null, Cell[]>();
  /** The values of each name, up to one too many. Null for one that is not kept. */
  private names: Map<string, Set<string> | null> | undefined;
  /** The steps at which the labels changed, the latest first. */
  private labellings: number[] | undefined;

  constructor(private readonly book: { desk: Writer; key: number; settings: Settings }) {}

  /** A `sign` of −1 takes a booking back. */
  add(purpose: Purpose, booked: Booked, sign = 1): void {
    const [{ context }, { amounts }] = [purpose, booked];
    if (amounts.every((units) => units === 0)) return;
    const names = (this.names ??= this.storedNames());
    for (const name in context)
      if (!names.has(name) && names.size < MOST_NAMES) this.change(name, new Set(), BEGIN_FAMILY);
    const cell = this.cellOf(purpose, booked);
    let grown: string[] | undefined;
    addTo(cell, NONE, NONE, amounts, sign);
    for (const [name, values] of names) {
      if (!values) continue;
      const text = this.textOf(valueIn(context, name));
      addTo(cell, name, text ?? NONE, amounts, sign);
      if (text !== null && values.size <= MOST_VALUES && values.add(text).size > MOST_VALUES) (grown ??= []).push(name);
    }
    for (const name of grown ?? []) if (!this.isCapped(name)) this.change(name, null, DROP_FAMILY);
  }

  /** A context's value as a statement shows it. SQLite has its own way with fractions. */
  textOf(value: Context[string] | undefined): string | null {
    if (value === undefined || typeof value === 'string') return value ?? null;
    if (typeof value === 'object' || Number.isSafeInteger(value)) return JSON.stringify(value);
    return statement<string>(this.book.desk.db, "SELECT CAST(? ->> '$' AS TEXT)").pluck().get(JSON.stringify(value))!;
  }

  relabel(): void {
    this.labellings = undefined;
  }

  save(): void {
    const { desk, key } = this.book;
    for (const [action, cells] of this.cells) {
      for (const { day, requestDay, period, kind, labelling, families } of cells) {
        const group = [day ?? NONE, requestDay ?? NONE, period, kind, action ?? NONE, labelling];
        for (const [name, family] of families)
          for (const [value, sums] of family)
            for (let at = 0; at < sums.length; at += 2)
              if (sums[at] || sums[at + 1])
                desk.rows.spendTotals.add(key, name, value, ...group, at / 2, sums[at]!, sums[at + 1]!);
      }
    }
    this.cells.clear();
  }

  private cellOf({ action, requestDay, period }: Purpose, { step, day, kind }: Booked): Cell {
    const labelling = (this.labellings ??= this.storedLabellings()).find((each) => each < step)!;
    let cells = this.cells.get(action);
    if (!cells) this.cells.set(action, (cells = []));
    let cell = cells.findLast(
      (each) =>
        each.day === day &&
        each.requestDay === requestDay &&
        each.period === period &&
        each.kind === kind &&
        each.labelling === labelling,
    );
    if (!cell) cells.push((cell = { day, requestDay, period, kind, labelling, families: new Map() }));
    return cell;
  }

  private isCapped(name: string): boolean {
    return this.book.settings.caps.some(({ by, resource }) => resource !== GRANTS && by.length === 1 && by[0] === name);
  }

  private change(name: string, values: Set<string> | null, sql: string): void {
    const { desk, key } = this.book;
    this.save();
    desk.rows.spendTotals.flush();
    statement(desk.db, sql).run(name, key);
    desk.rows.spendNames.add(key, name, Number(values !== null));
    this.names!.set(name, values);
  }

  private storedNames(): Map<string, Set<string> | null> {
    const { desk, key } = this.book;
    const valuesOf = (name: string): Set<string> => new Set(statement<string>(desk.db, VALUES).pluck().all(key, name));
    const rows = statement<[string, number]>(desk.db, NAMES).raw().all(key);
    return new Map(rows.map(([name, isKept]) => [name, isKept ? valuesOf(name) : null]));
  }

  private storedLabellings(): number[] {
    const { desk, key } = this.book;
    desk.rows.plans.flush();
    return statement<number>(desk.db, LABELLINGS).pluck().all(key);
  }
}
