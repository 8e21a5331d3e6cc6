import type { SavedLoop } from '@paceline/engine';

/** The third number of each remembered request is a link of a salted index, which a restore makes again. */
const isKept = (_, at: number) => at % 4 !== 2;

/** What the primal and the ledger saved, without what they learned, as data that can be compared. */
export function booksOf({ primal, ledger }: Partial<SavedLoop>) {
  const books = {
    proposed: primal.proposed,
    tombstones: primal.tombstones,
    primal: primal.campaigns.map(({ facts, requests }) => ({
      facts,
      ...requests,
      numbers: requests.numbers.filter(isKept),
    })),
    ledger: ledger.map((each) => ({ ...each, learned: undefined })),
  };
  return JSON.parse(
    JSON.stringify(books, (_, value) => (value?.[Symbol.iterator] && typeof value === 'object' ? [...value] : value)),
  );
}
