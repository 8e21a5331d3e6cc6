import { Ledger, type SavedLoop } from '@paceline/engine';
import { RequestMemory } from '@paceline/engine/tables';

/** Each row of a table as it reads, since its pages also show when it was saved. */
function rowsOf(rows, ints = (cell) => cell) {
  const cells = (index, kind) =>
    Array.from({ length: rows.columns[`${kind}s`] }, (_, column) => rows[kind](index, column));
  return Array.from({ length: rows.size }, (_, at) => {
    const index = rows.first + at;
    return [cells(index, 'float'), cells(index, 'int').map(ints), cells(index, 'text')];
  });
}

/** The primal hears a lag late which requests were void, where a fold knows at once. */
function requestsOf(saved) {
  const { recent, older, rounds } = new RequestMemory(saved);
  const withoutVoid = (cell, column) => (column === 4 ? cell & ~32 : cell);
  return { rounds, recent: rowsOf(recent, withoutVoid), older: rowsOf(older) };
}

function tablesOf({ books, rounds, bills, refused, wins, past, caps }) {
  const { recent, older, lingering, openHolds, forgottenThrough } = rounds;
  const tables = [recent, older, lingering.rows, bills?.rows, refused?.rows, wins?.rows, past?.rows];
  return { books, openHolds, forgottenThrough, caps: caps?.save(), tables: tables.map((rows) => rows && rowsOf(rows)) };
}

/** What the primal and the ledger saved, without what they learned, as data that can be compared. */
export function booksOf({ primal, ledger }: Partial<SavedLoop>) {
  const books = {
    proposed: primal?.proposed,
    tombstones: primal?.tombstones,
    primal: primal?.campaigns.map(({ facts, requests }) => ({ facts, ...requestsOf(requests) })),
    ledger: ledger && Array.from(new Ledger(ledger).campaigns.values(), tablesOf),
  };
  return JSON.parse(
    JSON.stringify(books, (_, value) => (value?.[Symbol.iterator] && typeof value === 'object' ? [...value] : value)),
  );
}
