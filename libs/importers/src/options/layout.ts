/** Which columns of an option log hold what. */
import { isTimed, LIMITS, type LoadedCampaign, ROLES, TAKE } from '@paceline/campaign';
import { InputError, quote } from '@paceline/messages';
import { contextNamesOf, headersOf, keyNamesOf } from '../campaign/columns.ts';
import { findColumn, missingColumn, withDate } from '../tables/columns.ts';
import { bareKey, type Column, headerKey, type Table } from '../tables/table.ts';
import { findTraceColumns, type TraceColumns } from './trace-columns.ts';

/** These stand in for `time` only where the campaign needs one. */
const TIME_NAMES = ['timestamp', 'datetime', 'date', 'day'];

/** Where one option of a row is. A wide log has several. */
export interface OptionColumns {
  /** The column that names it, or its name. */
  action: Column | string;
  reward: Column;
  /** In the order of the resources. */
  costs: Column[];
}

export interface ContextColumn {
  name: string;
  column: Column;
  /** A cap is keyed by it, so no round may lack it. */
  isKey: boolean;
  isLearned?: boolean;
}

export interface Layout {
  round: Column | undefined;
  /** One column, or a date and a time of day. Empty if the log has no times. */
  time: Column[];
  /** The times that show whether the log is newest first: `time`, or else a column of dates that nothing else reads. */
  order: Column[];
  options: OptionColumns[];
  wide: boolean;
  context: ContextColumn[];
  traces: TraceColumns;
}

/** What the layout depends on. */
export interface Names {
  resources: readonly string[];
  actions: readonly string[];
  columns: Readonly<Record<string, string>>;
  context: readonly string[];
  keys: readonly string[];
  learned?: readonly string[];
  needsTime: boolean;
}

export function namesOf({ document, settings }: LoadedCampaign): Names {
  return {
    resources: settings.resources.map(({ name }) => name),
    actions: settings.actions.map(({ name }) => name),
    columns: headersOf(document),
    context: contextNamesOf(document),
    keys: keyNamesOf(document),
    learned: settings.learnFrom,
    needsTime: settings.horizon.timeZone !== null || settings.caps.some(isTimed),
  };
}

function headerFor({ columns }: Names, role: string): string {
  return Object.hasOwn(columns, role) ? columns[role]! : role;
}

export function likelyHeaders(names: Names): string[] {
  return [...ROLES, ...names.resources, ...names.context].map((role) => headerFor(names, role));
}

function required(table: Table, header: string, role: string): Column {
  const column = findColumn(table, header) ?? findColumn(table, `cost.${header}`);
  if (column) return column;
  throw missingColumn(table, header, `add it, or give the log's own header as columns.${role} in the campaign file`);
}

/** An empty name under `columns` says that the log has no such column. */
function optional(table: Table, columns: Names['columns'], role: string): Column | undefined {
  if (!Object.hasOwn(columns, role)) return findColumn(table, role);
  return columns[role] === '' ? undefined : required(table, columns[role]!, role);
}

/** JSON Lines and Parquet may nest it under `context`. */
function contextColumn(table: Table, names: Names, name: string): Column {
  const header = headerFor(names, name);
  return findColumn(table, `context.${header}`) ?? required(table, header, name);
}

function timeColumns(table: Table, { columns, needsTime }: Names): Column[] {
  let time = optional(table, columns, 'time');
  if (needsTime && !Object.hasOwn(columns, 'time')) for (const name of TIME_NAMES) time ??= findColumn(table, name);
  return time ? withDate(table, time) : [];
}

function unusedTimes(table: Table): Column[] {
  const keys = table.header.map(bareKey);
  const index = TIME_NAMES.map((name) => keys.indexOf(name)).find((at) => at >= 0);
  return index === undefined ? [] : withDate(table, { name: table.header[index]!, index });
}

/** The actions of a wide log: each `small` for which there is a `small.reward`, `small_reward` or `Small Reward`. */
export function wideActions(header: readonly string[], reward: string): string[] {
  return header.flatMap((name) => {
    const cut = [...name.matchAll(/[._ ]+/g)].find(
      ({ index }) => index > 0 && headerKey(name.slice(index)) === headerKey(reward),
    );
    return cut ? [name.slice(0, cut.index)] : [];
  });
}

/**
 * `small` is an action if the campaign lists it, if a header has it before a dot, or if it has both a reward and a cost.
 * So a lone `total_reward` is no action. An action must then have all its columns.
 * Listed actions come in the campaign's order, so that ties do not depend on the order of the columns.
 */
function wideOptions(table: Table, names: Names): OptionColumns[] {
  const roles = ['reward', ...names.resources];
  const header = (action: string, role: string): string => `${action}.${headerFor(names, role)}`;
  const listedAt = (action: string): number => names.actions.findIndex((name) => headerKey(name) === headerKey(action));
  const isAction = (action: string): boolean => {
    const [reward, ...costs] = roles.map((role) => findColumn(table, header(action, role)));
    const isDotted = [reward, ...costs].some((column) => column?.name[action.length] === '.');
    return isDotted || listedAt(action) >= 0 || (reward !== undefined && costs.some(Boolean));
  };
  const [rewarded = [], ...charged] = roles.map((role) => wideActions(table.header, headerFor(names, role)));
  if (!rewarded.some(isAction)) return [];
  const found = new Map([...rewarded, ...charged.flat()].map((action) => [headerKey(action), action]));
  if (found.size > LIMITS.options)
    throw new InputError(`${table.name}: has over ${LIMITS.options} actions; keep the best ones`);
  const column = (action: string, role: string): Column => required(table, header(action, role), role);
  return [...found.values()]
    .filter(isAction)
    .sort((a, b) => listedAt(a) - listedAt(b))
    .map((action) => ({
      action,
      reward: column(action, 'reward'),
      costs: names.resources.map((name) => column(action, name)),
    }));
}

function checkDistinct(table: Table, { reward, costs }: OptionColumns, names: Names): void {
  const columns = [reward, ...costs];
  const roles = ['reward', ...names.resources];
  const guessed = (at: number): boolean => !Object.hasOwn(names.columns, roles[at]!);
  for (const [at, { name, index }] of columns.entries()) {
    const first = columns.findIndex((other) => other.index === index);
    if (first === at || !guessed(at) || !guessed(first)) continue;
    const both = `column ${quote(name)} matches both ${roles[first]} and ${roles[at]}`;
    throw new InputError(`${table.place(table.headerLine)}: ${both}; name each one's header under columns`);
  }
}

export function findLayout(table: Table, names: Names): Layout {
  const action = optional(table, names.columns, 'action');
  const rewardHeader = headerFor(names, 'reward');
  const options = action || findColumn(table, rewardHeader) ? [] : wideOptions(table, names);
  const wide = options.length > 0;
  if (!wide) {
    if (!action && names.actions.length > 1 && !names.actions.includes(TAKE)) required(table, 'action', 'action');
    options.push({
      action: action ?? (names.actions.length === 1 ? names.actions[0]! : TAKE),
      reward: required(table, rewardHeader, 'reward'),
      costs: names.resources.map((resource) => required(table, headerFor(names, resource), resource)),
    });
  }
  checkDistinct(table, options[0]!, names);
  const time = timeColumns(table, names);
  const layout: Layout = {
    traces: {},
    round: optional(table, names.columns, 'round'),
    time,
    order: time.length > 0 || Object.hasOwn(names.columns, 'time') ? time : unusedTimes(table),
    options,
    wide,
    context: names.context.map((name) => ({
      name,
      column: contextColumn(table, names, name),
      isKey: names.keys.includes(name),
      isLearned: names.learned?.includes(name),
    })),
  };
  return { ...layout, traces: findTraceColumns(table, names, usedColumns(layout)) };
}

/** Whether the first rows are each a round with one option. */
export function isRowARound({ sample }: Table, { round, wide }: Layout): boolean {
  return !wide && (!round || new Set(sample.map(({ cells }) => cells[round.index])).size === sample.length);
}

export function numberColumns({ options }: Layout): Column[] {
  return options.flatMap(({ reward, costs }) => [reward, ...costs]);
}

export function usedColumns(layout: Layout): number[] {
  const columns = [
    layout.round,
    ...layout.time,
    ...layout.options.map(({ action }) => action),
    ...numberColumns(layout),
    ...layout.context.map(({ column }) => column),
    ...Object.values(layout.traces),
  ];
  return columns.flatMap((column) => (typeof column === 'object' ? [column.index] : []));
}
