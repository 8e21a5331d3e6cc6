/** The columns in which an earlier policy left a trace of what it did. */
import { findColumn, missingColumn } from '../tables/columns.ts';
import { bareKey, type Column, type Table } from '../tables/table.ts';

/** The names that a campaign gives. */
interface Names {
  resources: readonly string[];
  columns: Readonly<Record<string, string>>;
  context: readonly string[];
}

/** Each role's headers, without case or punctuation. */
const HEADERS = {
  bid: ['bid', 'bidprice', 'bidamount'],
  won: ['won', 'win', 'iswon', 'iswin'],
  probability: ['probability', 'propensity', 'propensityscore', 'pscore'],
  chosen: ['chosen', 'chosenaction'],
};

export type TraceRole = keyof typeof HEADERS;
export type TraceColumns = Partial<Record<TraceRole, Column>>;

export const TRACE_ROLES = Object.keys(HEADERS) as TraceRole[];

export function isTraceHeader(header: string): boolean {
  return Object.values(HEADERS).some((known) => known.includes(bareKey(header)));
}

function traceColumn(table: Table, names: Names, role: TraceRole, taken: readonly number[]): Column | undefined {
  if (Object.hasOwn(names.columns, role) && ![...names.resources, ...names.context].includes(role)) {
    const header = names.columns[role]!;
    const column = header === '' ? undefined : findColumn(table, header);
    if (column || header === '') return column;
    throw missingColumn(table, header, `correct columns.${role} in the campaign file`);
  }
  const keys = table.header.map((name, index) => (taken.includes(index) ? '' : bareKey(name)));
  const index = HEADERS[role].map((known) => keys.indexOf(known)).find((at) => at >= 0);
  return index === undefined ? undefined : { name: table.header[index]!, index };
}

/** `taken` are the columns that hold something else. */
export function findTraceColumns(table: Table, names: Names, taken: readonly number[]): TraceColumns {
  return Object.fromEntries(TRACE_ROLES.map((role) => [role, traceColumn(table, names, role, taken)]));
}
