/** Keys that a log hints at, but that only its owner can confirm. */
import { sampleCells } from '../tables/columns.ts';
import { isTraceHeader } from '../options/trace-columns.ts';
import type { Column, Table } from '../tables/table.ts';
import { type GuessedColumns, isNumeric } from './guess-columns.ts';
import type { Guess } from './guess-figures.ts';
import { MAX_LISTED, type Survey } from './survey.ts';
import { has, WORDS } from './vocabulary.ts';

const MOST_SUGGESTED = 8;
/** A category that comes less often than this, on average, is more like an id. */
const LEAST_REPEATS = 10;

/** Whether a column varies, and is the same in all the rows of a round. */
function describesRounds(table: Table, column: Column, round: number): boolean {
  const values = new Set(sampleCells(table, [column])).size;
  if (values < 2 || (!isNumeric(table, column) && values * LEAST_REPEATS > table.sample.length)) return false;
  return table.sample.every(({ cells }, at) => {
    const before = table.sample[at - 1]?.cells;
    const isSameRound = round >= 0 && before?.[round] === cells[round];
    return !isSameRound || !cells[column.index] || cells[column.index] === before![column.index];
  });
}

export function suggestKeys(table: Table, { headers }: GuessedColumns, { actions }: Survey): Guess[] {
  if (actions.size < 2 || actions.size > MAX_LISTED) return [];
  const taken = Object.values(headers);
  const results = [...WORDS.reward, ...WORDS.cost, ...WORDS.time, ...WORDS.action, ...WORDS.afterwards, 'id', 'index'];
  const round = headers.round ? table.header.indexOf(headers.round) : -1;
  const context = table.header
    .filter((name) => name !== '' && !taken.includes(name) && !isTraceHeader(name))
    .filter((name) => !has(name, results) || has(name, WORDS.beforehand))
    .filter((name) => describesRounds(table, { name, index: table.header.indexOf(name) }, round))
    .slice(0, MOST_SUGGESTED);
  const [cheapest] = [...actions].reduce((a, b) => (b[1].cost / b[1].rounds < a[1].cost / a[1].rounds ? b : a));
  const learnFrom = {
    path: ['learnFrom'],
    value: context,
    why: 'With bandit or full feedback, learn which action suits which request. Keep only what is known before choosing.',
  };
  const fallback = {
    path: ['fallback'],
    value: cheapest,
    why: 'If every request needs an answer, keep enough budget back to serve it with the cheapest action.',
  };
  return [...(context.length > 0 ? [learnFrom] : []), fallback];
}
