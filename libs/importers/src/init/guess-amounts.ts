/** Picks a log's reward and its cost from its columns of numbers. Where no header says, it picks none. */
import { LIMITS } from '@paceline/campaign';
import { InputError, quote } from '@paceline/messages';
import { sampleCells } from '../tables/columns.ts';
import { bareKey, type Column, headerKey, type Table } from '../tables/table.ts';
import { has, isJust, rank, ranked, WORDS } from './vocabulary.ts';

const COST_WORDS = WORDS.cost.filter((word) => !WORDS.money.includes(word));
const RATES = ['cpm', 'cpc', 'ctr', 'cvr'];

function isRatio(name: string): boolean {
  return has(name, WORDS.ratio) || /[/%]/.test(name) || (has(name, RATES) && !isJust(name, RATES));
}

/** Close enough to compare columns, which share a notation. */
function sizesOf(table: Table, column: Column): number[] {
  const grouping = table.usesPoint ? /[^\d.e-]/g : /[^\d.,e-]|[.,](?=\d{3}\b)/g;
  return sampleCells(table, [column]).map((cell) => Number(cell.replace(grouping, '').replace(',', '.')) || 0);
}

export function guessReward(table: Table, numbers: Column[]): Column | undefined {
  const named = ranked(numbers, WORDS.reward).filter(({ name }) => !has(name, COST_WORDS));
  // Where a row counts many clicks, it is a sum, and a rate or a score beside that is not what was earned.
  const counts = named.filter(({ name }) => has(name, WORDS.events) && !isRatio(name));
  const isSummed = counts.some((column) => sizesOf(table, column).some((size) => size > 1));
  return named.find(({ name }) => !isSummed || !(isRatio(name) || has(name, [...RATES, 'score', 'quality'])));
}

/** The column that the others are parts of, by its name or by its values. */
function totalOf(table: Table, costs: Column[]): Column | undefined {
  const called = costs.filter(({ name }) => has(name, ['total']));
  if (called.length > 0) return called[0];
  const sizes = costs.map((column) => sizesOf(table, column));
  const rowSums = sizes[0]?.map((_, row) => sizes.reduce((sum, each) => sum + each[row]!, 0)) ?? [];
  const isSum = (at: number): boolean =>
    rowSums.every((sum, row) => Math.abs(2 * sizes[at]![row]! - sum) <= 0.01 * sum);
  return costs.length > 2 ? costs.find((_, at) => isSum(at)) : undefined;
}

/** The one to budget, among costs of one kind that come likeliest first. */
function oneOf(table: Table, costs: Column[]): Column[] {
  const [first, second] = costs;
  const plain = first && isJust(first.name, WORDS.cost) ? first : undefined;
  const total = totalOf(table, costs) ?? plain;
  if (total) return [total];
  if (!second || rank(first!.name, WORDS.cost) < rank(second.name, WORDS.cost)) return costs.slice(0, 1);
  const choices = costs.slice(0, 10).map(({ name }) => quote(name));
  throw new InputError(
    `${table.place(table.headerLine)}: none of ${choices.join(', ')} is plainly the whole cost; ` +
      'name the one to use, with --set columns.cost=HEADER, or each under a name of its own',
  );
}

/** A log with a column called `reward` was written for Paceline, and may have a column for each of several budgets. */
export function guessCosts(table: Table, numbers: Column[], reward: string): Column[] {
  const plausible = numbers.filter(
    ({ name }) =>
      !has(name, WORDS.other) && bareKey(name) !== '' && (has(name, COST_WORDS) || !has(name, WORDS.reward)),
  );
  const named = ranked(plausible, WORDS.cost);
  const isOwn = headerKey(reward) === 'reward' || named.some(({ name }) => name.startsWith('cost.'));
  if (named.length === 0) return isOwn || plausible.length === 1 ? plausible.slice(0, LIMITS.resources) : [];

  const amounts = named.filter(({ name }) => !isRatio(name));
  const sums = amounts.filter(({ name }) => !isJust(name, RATES));
  const candidates = sums.length > 0 ? sums : amounts;
  const used = candidates.filter((column) => sizesOf(table, column).some((size) => size > 0));
  const costs = used.length > 0 ? used : candidates;
  const counts = costs.filter(({ name }) => has(name, WORDS.counts) && !has(name, ['cost', 'price']));
  const money = costs.filter((column) => !counts.includes(column));
  if (!isOwn) return oneOf(table, money.length > 0 ? money : counts);
  const wholes = [money, counts].flatMap((kind) => totalOf(table, kind) ?? kind);
  return wholes.sort((a, b) => a.index - b.index).slice(0, LIMITS.resources);
}
