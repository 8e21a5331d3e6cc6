import type { SavedLoop } from '@paceline/engine';

/** What the primal and the ledger saved, without what they learned, as data that can be compared. */
export function booksOf({ primal, ledger }: Partial<SavedLoop>) {
  const books = {
    proposed: primal.proposed,
    tombstones: primal.tombstones,
    primal: primal.campaigns.map((each) => ({ ...each, learned: undefined })),
    ledger: ledger.map((each) => ({ ...each, learned: undefined })),
  };
  return JSON.parse(JSON.stringify(books, (_, value) => (value?.[Symbol.iterator] && typeof value === 'object' ? [...value] : value)));
}
