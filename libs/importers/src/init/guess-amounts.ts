/** Picks a log's reward and its cost from its columns of numbers. Where two could be meant, it asks. */
import { LIMITS } from '@paceline/campaign';
import { InputError, quote } from '@paceline/messages';
import { epochUnitsOf } from '../cells/epoch.ts';
import { missingColumn, sampleCells } from '../tables/columns.ts';
import { bareKey, type Column, headerKey, type Table } from '../tables/table.ts';
import { has, hasOnly, isJust, WORDS } from './vocabulary.ts';

const COST_WORDS = WORDS.cost.filter((word) => !WORDS.money.includes(word));

function isRatio(table: Table, column: Column): boolean {
  const isQuantity = (name: string): boolean => bareKey(name) !== '' && hasOnly(name, WORDS.quantities);
  if (has(column.name, ['price']) && !has(column.name, WORDS.whole) && table.header.some(isQuantity)) return true;
  const texts = [column.name, ...sampleCells(table, [column])];
  return has(column.name, WORDS.ratio) || column.name.includes('/') || texts.some((text) => text.includes('%'));
}

export function isReward({ name }: Column): boolean {
  return has(name, WORDS.reward) && !has(name, COST_WORDS);
}

/**
 * A cost in micros may be as large as a timestamp, so a header that names a cost decides. Otherwise the values do,
 * except that a spreadsheet's count of days, such as 46095, could be any amount.
 */
function isTime(table: Table, column: Column): boolean {
  if (has(column.name, WORDS.cost)) return has(column.name, WORDS.spans);
  const cells = sampleCells(table, [column]).filter((cell) => Number(cell) > 0);
  return cells.length > 0 && cells.every((cell) => epochUnitsOf(String(Number(cell))).some((unit) => unit !== 'days'));
}

function couldBeCost(table: Table, column: Column): boolean {
  if (bareKey(column.name) === '' || has(column.name, WORDS.other) || isReward(column)) return false;
  return !isRatio(table, column) && !isTime(table, column);
}

export function isMoney(table: Table, column: Column): boolean {
  const isCount = has(column.name, WORDS.counts) && !has(column.name, ['cost', 'price']);
  return has(column.name, WORDS.cost) && !isCount && couldBeCost(table, column);
}

/** The columns that pass, or all of them if none does. */
function prefer(columns: Column[], passes: (column: Column) => boolean): Column[] {
  return columns.some(passes) ? columns.filter(passes) : columns;
}

function theOne(table: Table, columns: Column[], role: string, meaning: string): Column {
  if (columns.length === 1) return columns[0]!;
  const remedy = `say which one holds ${meaning}, with --set columns.${role}=HEADER`;
  if (columns.length === 0) throw missingColumn(table, role, remedy);
  const choices = columns.slice(0, 10).map(({ name }) => quote(name));
  throw new InputError(`${table.place(table.headerLine)}: the ${role} could be ${choices.join(' or ')}; ${remedy}`);
}

export function guessReward(table: Table, numbers: Column[]): Column {
  const named = numbers.filter(isReward);
  const own = named.find(({ name }) => isJust(name, ['reward']));
  // A row with several clicks sums many events, so its reward is a count, and not a rate or a score.
  const isSummed = named.some(
    (column) => has(column.name, WORDS.events) && sampleCells(table, [column]).some((cell) => parseFloat(cell) > 1),
  );
  const likely = isSummed
    ? prefer(named, (column) => !isRatio(table, column) && !has(column.name, ['score', 'quality']))
    : prefer(named, ({ name }) => has(name, WORDS.predicted));
  return own ?? theOne(table, likely, 'reward', 'what you want more of');
}

/** A log with a column called `reward` was written for Paceline, and may have a column for each of several budgets. */
export function guessCosts(table: Table, numbers: Column[], reward: string): Column[] {
  const plausible = numbers.filter((column) => couldBeCost(table, column));
  const named = plausible.filter(({ name }) => has(name, WORDS.cost));
  const money = named.filter((column) => isMoney(table, column));
  const counts = named.filter((column) => !money.includes(column));
  const isOwn = headerKey(reward) === 'reward' || named.some(({ name }) => name.startsWith('cost.'));
  const namesCost = numbers.some(({ name }) => has(name, WORDS.cost));
  if (isOwn && (namesCost ? named : plausible).length > 0) {
    const wholes = [money, counts].flatMap((kind) => prefer(kind, ({ name }) => has(name, WORDS.whole)));
    return prefer(plausible, (column) => wholes.includes(column)).slice(0, LIMITS.resources);
  }
  const likely = prefer(money.length > 0 ? money : counts, ({ name }) =>
    hasOnly(name, [...WORDS.cost, ...WORDS.whole]),
  );
  return [theOne(table, likely, 'cost', 'the whole cost')];
}
