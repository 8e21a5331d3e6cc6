/** A plan file: a row for each slot, hour or weekday, with a weight or amount for each resource. */
import { type CampaignDocument, LIMITS, type PlanDocument } from '@paceline/campaign';
import { InputError, quote } from '@paceline/messages';
import { BadRow, type Warn } from '../bad-row.ts';
import { parseWallTime } from '../cells/calendar.ts';
import { Numbers } from '../cells/numbers.ts';
import { findColumn, missingColumn, sampleCells, timeCell, withDate } from '../tables/columns.ts';
import { openTable } from '../tables/open.ts';
import { bareKey, type Column, headerKey, type Row, type Table } from '../tables/table.ts';
import {
  checkAgrees,
  countsSlots,
  type CycleColumn,
  CYCLES,
  HOUR,
  hoursReader,
  placeIn,
  WEEKDAY,
  wholeNumber,
} from './plan-hours.ts';
import { checkOrder } from './plan-order.ts';
import { startReader } from './plan-starts.ts';
import { checkUnread, numbersRows } from './plan-unread.ts';

export interface PlanContext {
  /** A revision has none. */
  campaign?: CampaignDocument;
  warn: Warn;
}

/** A column with one of these names serves every resource that has none of its own. */
const SHARED_NAMES = ['weight', 'weights', 'share', 'amount', 'budget', 'plan'];
const START_NAMES = ['start', 'start time', 'start date', 'from', 'time', 'date'];
const CYCLE_NAMES = CYCLES.flatMap(({ names }) => names);
const LABELS = ['slot', 'week', 'end', 'endtime', 'enddate', 'to', 'note', 'notes', 'comment', ''];

/** The column of the first name that the table has, and that no resource has. */
function firstOf(table: Table, names: string[], resources: string[] = []): Column | undefined {
  const free = names.filter((name) => !resources.includes(name));
  return free.reduce<Column | undefined>((found, name) => found ?? findColumn(table, name), undefined);
}

function holdsDates({ sample }: Table, { index }: Column): boolean {
  const first = sample[0]!.cells[index]?.trim() ?? '';
  return (['dmy', 'mdy'] as const).some((order) => parseWallTime(first, order).wallMs > 0);
}

interface TimeColumns {
  start?: Column;
  cycles: CycleColumn[];
  /** Hours or days that only number the slots. */
  counters: Column[];
}

/** The columns that say when each row applies. Hours and days need a clock, which a revision is taken to have. */
function findTimes(table: Table, { campaign, warn }: PlanContext): TimeColumns {
  const resources = Object.keys(campaign?.resources ?? {});
  const start = firstOf(table, START_NAMES, resources);
  const rows = table.sample.map(({ cells }) => cells);
  const named = CYCLES.flatMap((cycle) => {
    const column = firstOf(table, cycle.names, resources);
    return column ? { ...column, cycle } : [];
  });
  if (campaign && campaign.horizon.start === undefined) {
    for (const column of named) {
      const problem = `${table.place(table.headerLine)}: over a horizon in rounds, ${quote(column.name)} cannot say when`;
      const remedy = 'give the horizon a start and an end, or call the column "slot" or "note"';
      if (sampleCells(table, [column]).map(wholeNumber).includes(NaN)) throw new InputError(`${problem}; ${remedy}`);
      warn(`${problem}, and only numbers the slots; ${remedy}`);
    }
    return { start, cycles: [], counters: named };
  }
  const counters = named.filter((column) => countsSlots(column, rows, campaign));
  const cycles = named.filter((column) => !counters.includes(column));
  const day = cycles.find(({ cycle }) => cycle === WEEKDAY);
  if (day && holdsDates(table, day))
    return { start: start ?? day, cycles: cycles.filter((each) => each !== day), counters };
  if (!day || !start || holdsDates(table, withDate(table, start)[0]!)) return { start, cycles, counters };
  const problem = `${quote(day.name)} is a day of every week, and ${quote(start.name)} has no dates`;
  throw new InputError(`${table.place(table.headerLine)}: ${problem}; give each hour a row, in a column "hour"`);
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
  private readonly cycles: CycleColumn[];
  private readonly shared: Column | undefined;
  private readonly numbers: Numbers;

  private constructor(
    private readonly table: Table,
    private readonly context: PlanContext,
  ) {
    const named = context.campaign && Object.keys(context.campaign.resources);
    const { start, cycles, counters } = findTimes(table, context);
    [this.start, this.cycles] = [start, cycles];
    this.shared = firstOf(table, SHARED_NAMES, named);
    const others = table.header.filter(
      (name) => ![...LABELS, ...START_NAMES, ...CYCLE_NAMES].some((label) => headerKey(label) === bareKey(name)),
    );
    this.resources = named?.filter((name) => findColumn(table, name)) ?? (this.shared ? [] : others);
    const columns = [...this.resources.map((name) => findColumn(table, name)!), ...(this.shared ? [this.shared] : [])];
    if (columns.length === 0) throw this.missing(named?.[0] ?? 'weight');
    const labels = ['slot', 'hour'].map((name) => firstOf(table, [name], named));
    if (!start && cycles.length === 0) checkOrder(table, labels);
    const times = [...(start ? withDate(table, start) : []), ...cycles, ...counters];
    const read = [...times, ...columns].map(({ index }) => index);
    const unread = table.header.flatMap((name, index) =>
      read.includes(index) || SHARED_NAMES.includes(bareKey(name)) ? [] : { name, index },
    );
    const isPlaced = times.length > 0 || (labels[0] !== undefined && numbersRows(table, labels[0]));
    checkUnread(table, unread, isPlaced, context.warn);
    this.numbers = new Numbers(context.campaign?.format?.decimalMark, sampleCells(table, columns), table.usesPoint);
  }

  static async read(path: string, context: PlanContext): Promise<PlanFile> {
    const names = [...START_NAMES, ...CYCLE_NAMES, ...SHARED_NAMES, ...Object.keys(context.campaign?.resources ?? {})];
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
    if (this.start) return { weights, starts: this.starts(this.start) };
    return this.cycles.length > 0 ? { hours: this.byHour(weights) } : { weights };
  }

  /** An hour that no row names gets the weight 0. */
  private byHour(weights: number[]): number[] {
    const { length, read } = hoursReader(this.cycles);
    const rows = this.eachRow(read);
    return Array.from({ length }, (_, hour) => weights[rows.findIndex((hours) => hours.includes(hour))] ?? 0);
  }

  private starts(start: Column): (string | number)[] {
    const columns = withDate(this.table, start);
    const sample = this.table.sample.map(({ cells }) => timeCell(columns, cells));
    const read = startReader(sample, start, this.context.campaign);
    // Dates with no time of day take it from a column of hours.
    const isDates = holdsDates(this.table, start) && !sample.some((cell) => cell.includes(':'));
    const hour = isDates && this.cycles.find(({ cycle }) => cycle === HOUR);
    return this.eachRow((cells) => {
      const moment = read(timeCell(columns, cells) + (hour ? ` ${placeIn(hour, cells)}:00` : ''));
      for (const column of this.cycles)
        checkAgrees(column, cells, String(moment), this.context.campaign?.horizon.timeZone);
      return moment;
    });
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
