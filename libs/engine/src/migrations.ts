/**
 * Lifts the state that each released format saved to today's. A partition that is not upgraded still saves format 1,
 * for older instances to restore, so the state of version 1 may gain keys but never lose or change one.
 */
import type { CommandRejected } from '@paceline/schemas';
import type { SavedDual } from './dual/dual.ts';
import type { Books } from './ledger/books.ts';
import type { SavedCampaign } from './ledger/campaign.ts';
import type { SavedLedger } from './ledger/ledger.ts';
import type { SavedPrimal } from './primal/primal.ts';

export type SavedPrimal1 = Omit<SavedPrimal, 'version' | 'tombstones'> & {
  tombstones: Map<string, [openId: string, fingerprint: string]>;
};

type Books1 = Omit<Books, 'refusedAdjustments'> & { refusedAdjustments: Map<string, Omit<CommandRejected, 'cost'>> };
export type SavedLedger1 = (Omit<SavedCampaign, 'books'> & { books: Books1 })[];

export type SavedDual1 = SavedDual;

function mapValues<From, To>(map: Map<string, From>, lift: (value: From) => To): Map<string, To> {
  return new Map(Array.from(map, ([key, value]) => [key, lift(value)]));
}

export function primalFrom1(saved: SavedPrimal1): SavedPrimal {
  return { ...saved, version: 1, tombstones: mapValues(saved.tombstones, ([id, fingerprint]) => [id, fingerprint, 1]) };
}

export function ledgerFrom1(saved: SavedLedger1): SavedLedger {
  return saved.map(({ books, ...rest }) => {
    const refusedAdjustments = mapValues(books.refusedAdjustments, (refusal) => ({ ...refusal, cost: null }));
    return { ...rest, books: { ...books, refusedAdjustments } };
  });
}
