/** Guesses what each column of a log is, from its header and its first rows. */
import { type CampaignDocument, ROLES } from '@paceline/campaign';
import { InputError, quote } from '@paceline/messages';
import { Ambiguous, BadRow } from '../bad-row.ts';
import { isBlank, isNumber } from '../cells/numbers.ts';
import { Times } from '../cells/times.ts';
import { isUncomputed } from '../cells/uncomputed.ts';
import { wideActions } from '../options/layout.ts';
import { isTraceHeader, TRACE_ROLES } from '../options/trace-columns.ts';
import { findColumn, missingColumn, sampleCells, timeCell, withDate } from '../tables/columns.ts';
import { type Column, headerKey, type Table } from '../tables/table.ts';
import { guessCosts, guessReward, isMoney, isReward } from './guess-amounts.ts';
import { has, ranked, WORDS } from './vocabulary.ts';

export interface GuessedColumns {
  resources: string[];
  /** The header of each role and resource. It is empty for a role that the log lacks. */
  headers: Record<string, string>;
  /** Columns of numbers that were left out. */
  unused: string[];
}

/** What the user gave with `--set`. */
export interface Stated {
  columns: Record<string, string>;
  /** Headers that are context, and so nothing else unless `columns` says so. */
  context: string[];
  resources: string[];
  format: CampaignDocument['format'];
}

export function isNumeric(table: Table, column: Column): boolean {
  const cells = sampleCells(table, [column]).filter((cell) => !isBlank(cell));
  const some = cells.slice(0, 100);
  return some.length > 0 && some.filter((cell) => isNumber(cell) || isUncomputed(cell)).length * 2 > some.length;
}

/** A date such as 01/02/2026 counts as a time. The survey then asks for its order of day and month. */
function holdsTimes(table: Table, column: Column, { format }: Stated): boolean {
  const time = withDate(table, column);
  const cell = table.sample.map(({ cells }) => timeCell(time, cells)).find((each) => each.trim() !== '') ?? '';
  try {
    return Number.isFinite(new Times({ zone: 'UTC', format }).read(cell));
  } catch (error) {
    if (!(error instanceof BadRow)) throw error;
    return error instanceof Ambiguous && !(Number(cell) < 1e9);
  }
}

/** Whether the rows come in runs of one `round`, within which no action repeats. */
function groupsRows({ sample }: Table, round: Column, action: Column): boolean {
  const runs = new Map<string | undefined, Set<string | undefined>>();
  let previous: string | undefined;
  for (const { cells } of sample) {
    const [key, name] = [cells[round.index], cells[action.index]];
    if (key === previous ? runs.get(key)?.has(name) : runs.has(key)) return false;
    runs.set(key, (runs.get(key) ?? new Set()).add(name));
    previous = key;
  }
  return runs.size < sample.length && (runs.size > 1 || has(round.name, WORDS.round));
}

function guessGrouping(
  table: Table,
  columns: Column[],
  given: (role: string) => Column | undefined,
): [round: Column | undefined, action: Column | undefined] {
  const [round, action] = [given('round'), given('action')];
  const valuesOf = (column: Column): number => new Set(sampleCells(table, [column])).size;
  // A column with one value offers no choice, whatever it is called.
  const named = ranked(columns, WORDS.action).filter((column) => valuesOf(column) > 1);
  const isFew = (column: Column): boolean => valuesOf(column) * 2 <= table.sample.length;
  const actions = action
    ? [action]
    : [...named, ...columns.filter((column) => !isNumeric(table, column) && isFew(column))];
  const rounds = round
    ? [round]
    : [...ranked(columns, WORDS.round), ...ranked(columns, WORDS.time), ...columns.slice(0, 1)];
  for (const each of actions) {
    const likely = action || named.includes(each) ? rounds : rounds.filter(({ name }) => has(name, WORDS.round));
    const grouping = likely.find((other) => other.index !== each.index && groupsRows(table, other, each));
    if (grouping) return [grouping, each];
  }
  return [round, action ?? named.find(({ name }) => WORDS.action.includes(headerKey(name)))];
}

/** The columns of a wide log's first action, named without it. Empty for any other log. */
function wideColumns(table: Table, columns: Column[], stated: Stated): Column[] {
  const rewards = stated.columns.reward ? [stated.columns.reward] : WORDS.reward;
  for (const reward of rewards) {
    if (findColumn(table, reward)) return [];
    const actions = wideActions(table.header, reward);
    const first = actions[0] ?? '';
    const own = columns
      .filter(({ name }) => name.startsWith(first) && /^[._ ]/.test(name.slice(first.length)))
      .map(({ name, index }) => ({ name: name.slice(first.length).replace(/^[._ ]+/, ''), index }))
      .filter(({ name }) => actions.every((action) => findColumn(table, `${action}.${name}`)));
    if (actions.length < 2 || own.length < 2) continue;
    const apart = columns.filter(({ name }) => !actions.some((action) => name.startsWith(action)));
    const rivals = apart.filter((column) => isNumeric(table, column) && (isReward(column) || isMoney(table, column)));
    if (stated.columns.reward || rivals.length === 0) return own;
    const [ofActions, ofRow] = [actions, rivals.map(({ name }) => name)].map((names) =>
      names.slice(0, 5).map(quote).join(' and '),
    );
    throw new InputError(
      `${table.place(table.headerLine)}: each row could offer the actions ${ofActions}, or be one option with ${ofRow}; ` +
        `give --set columns.reward=${reward} for the actions, or the reward's own header for one option`,
    );
  }
  return [];
}

function resourceName(header: string, taken: string[]): string {
  const bare = header.replace(/^cost\./, '').replace(/(?<=.)\s*[([].*$/, '');
  const name =
    bare
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{N}]+/gu, '_')
      .replace(/^_|_$/g, '')
      .slice(0, 60) || 'cost';
  return [...ROLES, ...taken].includes(name) ? `${name}_${taken.length + 1}` : name;
}

function guessAmounts(table: Table, numbers: Column[], stated: Stated): GuessedColumns {
  const roles = [...ROLES, ...TRACE_ROLES];
  const headers = Object.fromEntries(Object.entries(stated.columns).filter(([role]) => !roles.includes(role)));
  const isFree = ({ name }: Column): boolean =>
    !isTraceHeader(name) &&
    !Object.values({ ...stated.columns, ...headers }).some((header) => headerKey(header) === headerKey(name));
  const resources = Object.keys(headers);
  const reward = stated.columns.reward ?? guessReward(table, numbers.filter(isFree)).name;
  headers.reward = reward;
  const asked = numbers.filter((column) => isFree(column) && stated.resources.includes(resourceName(column.name, [])));
  const isNamed = resources.length > 0 || (asked.length > 0 && headerKey(reward) !== 'reward');
  const costs = isNamed ? [] : guessCosts(table, numbers.filter(isFree), reward);
  for (const { name } of new Set([...costs, ...asked])) {
    resources.push(resourceName(name, resources));
    headers[resources.at(-1)!] = name;
  }
  return { resources, headers, unused: numbers.filter(isFree).map(({ name }) => name) };
}

export function guessColumns(table: Table, stated: Stated): GuessedColumns {
  if (table.sample.length === 0) throw new InputError(`${table.name}: has no rows below its header; export it again`);
  const context = stated.context.map((header) => {
    const column = findColumn(table, `context.${header}`) ?? findColumn(table, header);
    if (column) return column.index;
    throw missingColumn(table, header, 'name the one to use, with --set columns.NAME=HEADER');
  });
  const columns = table.header.flatMap((name, index) => (context.includes(index) ? [] : { name, index }));
  const given = (role: string): Column | undefined => findColumn(table, stated.columns[role] ?? role);
  const wide = wideColumns(table, columns, stated);
  const [round, action] = wide.length > 0 ? [given('round')] : guessGrouping(table, columns, given);
  const times = ranked(columns, WORDS.time).filter((column) => holdsTimes(table, column, stated));
  const others = columns.filter(
    ({ index }) => ![round, action, ...times, given('time')].some((column) => column?.index === index),
  );
  const amounts = guessAmounts(
    table,
    // A cost with words in most of its rows is still the cost, and reading it says what to do about them.
    (wide.length > 0 ? wide : others).filter(
      (column) => isNumeric(table, column) || (isMoney(table, column) && sampleCells(table, [column]).some(isNumber)),
    ),
    stated,
  );
  const roles = { round: round?.name ?? '', action: action?.name ?? '', time: times[0]?.name ?? '' };
  return { ...amounts, headers: { ...roles, ...amounts.headers, ...stated.columns } };
}
