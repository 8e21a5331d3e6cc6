/** A plan file: a row for each slot, with an optional `start` and a weight or amount for each resource. */
import { type CampaignDocument, LIMITS, type PlanDocument } from '@paceline/campaign';
import { InputError, quote } from '@paceline/messages';
import { BadRow, type Warn } from '../bad-row.ts';
import { Numbers } from '../cells/numbers.ts';
import { findColumn, missingColumn, sampleCells, timeCell, withDate } from '../tables/columns.ts';
import { openTable } from '../tables/open.ts';
import { bareKey, type Column, headerKey, type Row, type Table } from '../tables/table.ts';
import { checkHours, checkOrder } from './plan-order.ts';
import { startReader } from './plan-starts.ts';

export interface PlanContext {
  /** A revision has none. */
  campaign?: CampaignDocument;
  warn: Warn;
}

/** A column with one of these names serves every resource that has none of its own. */
const SHARED_NAMES = ['weight', 'weights', 'share', 'amount', 'budget', 'plan'];
const START_NAMES = ['start', 'start time', 'start date', 'from', 'time', 'date'];
/** Where budgets renew, a file with this column gives `hours`, which fit a period of any length. */
const HOUR_OF_WEEK = 'hour of week';
const LABELS = ['slot', 'hour', 'day', 'week', 'end', 'endtime', 'enddate', 'to', 'note', 'notes', 'comment', ''];

/** The column of the first name that the table has, and that no resource has. */
function firstOf(table: Table, names: string[], resources: string[] = []): Column | undefined {
  const free = names.filter((name) => !resources.includes(name));
  return free.reduce<Column | undefined>((found, name) => found ?? findColumn(table, name), undefined);
}

async function rowsOf(table: Table): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of table.batches(table.header.map((_, index) => index))) {
    if (rows.length + batch.length > LIMITS.slots) {
      throw new InputError(`${table.name}: has over ${LIMITS.slots} rows, one for each slot; use fewer slots`);
    }
    rows.push(...batch);
  }
  if (rows.length === 0) throw new InputError(`${table.name}: has no rows below its header; add one for each slot`);
  return rows;
}

export class PlanFile {
  /** The resources that have a column of their own. */
  readonly resources: string[];
  private readonly start: Column | undefined;
  private readonly shared: Column | undefined;
  private readonly numbers: Numbers;
  private readonly isByHour: boolean;

  private constructor(
    private readonly table: Table,
    private readonly context: PlanContext,
  ) {
    const named = context.campaign && Object.keys(context.campaign.resources);
    this.start = firstOf(table, START_NAMES, named);
    this.shared = firstOf(table, SHARED_NAMES, named);
    const mayRenew = context.campaign ? context.campaign.horizon.every !== undefined : !this.shared;
    this.isByHour = mayRenew && findColumn(table, HOUR_OF_WEEK) !== undefined;
    const others = table.header.filter(
      (name) => ![...LABELS, ...START_NAMES, HOUR_OF_WEEK].some((label) => headerKey(label) === bareKey(name)),
    );
    this.resources = named?.filter((name) => findColumn(table, name)) ?? (this.shared ? [] : others);
    const columns = [...this.resources.map((name) => findColumn(table, name)!), ...(this.shared ? [this.shared] : [])];
    if (columns.length === 0) throw this.missing(named?.[0] ?? 'weight');
    if (this.isByHour) checkHours(table, HOUR_OF_WEEK);
    else if (!this.start) checkOrder(table, context.campaign, context.warn);
    this.numbers = new Numbers(context.campaign?.format?.decimalMark, sampleCells(table, columns), table.usesPoint);
  }

  static async read(path: string, context: PlanContext): Promise<PlanFile> {
    const names = [...START_NAMES, ...SHARED_NAMES, ...Object.keys(context.campaign?.resources ?? {})];
    const table = await openTable(path === '-' ? './-' : path, { names, warn: context.warn });
    return new PlanFile({ ...table, sample: await rowsOf(table) }, context);
  }

  /** Whether every resource has the same weights. */
  get isShared(): boolean {
    return this.resources.length === 0;
  }

  /** The file, or the row of a slot. */
  place(slot: string | number | undefined): string {
    const row = typeof slot === 'number' ? this.table.sample[slot] : undefined;
    return row ? this.table.place(row.line) : this.table.name;
  }

  planFor(resource = 'weight'): PlanDocument {
    const column = (this.isShared ? undefined : findColumn(this.table, resource)) ?? this.shared;
    if (!column) throw this.missing(resource);
    const read = this.numbers.reader(column.name, [resource]);
    const weights = this.eachRow((cells) => {
      const cell = cells[column.index] ?? '';
      // Adding 0 turns -0 into 0.
      const weight = Number(read(cell)) + 0;
      if (weight >= 0 && weight <= LIMITS.reward) return weight;
      throw new BadRow(
        `${quote(cell)} is ${weight < 0 ? 'negative; give 0 or more' : 'too large; scale the weights down'}`,
        column.name,
      );
    });
    if (this.isByHour) return { hours: weights };
    return this.start ? { weights, starts: this.starts(this.start) } : { weights };
  }

  private starts(start: Column): (string | number)[] {
    const columns = withDate(this.table, start);
    const sample = this.table.sample.map(({ cells }) => timeCell(columns, cells));
    const read = startReader(sample, start, this.context.campaign);
    return this.eachRow((cells) => read(timeCell(columns, cells)));
  }

  private eachRow<T>(read: (cells: string[]) => T): T[] {
    return this.table.sample.map(({ line, cells, fault }) => {
      try {
        if (fault !== null) throw new BadRow(fault);
        return read(cells);
      } catch (error) {
        throw error instanceof BadRow ? new InputError(error.at(this.table.place(line))) : error;
      }
    });
  }

  private missing(resource: string): InputError {
    return missingColumn(this.table, resource, 'name a column after each resource, or one "weight" for them all');
  }
}
