/** Holds the audit's balances and keys against the bookkeeper's. */
import type { Database } from '@paceline/audit/store';
import { quote } from '@paceline/messages';
import type { Book } from './books/book.ts';
import { type Difference, differenceAt } from './difference.ts';

type Stored = Record<'budget' | 'spent' | 'held', number[]>;

const TOTALS = 'SELECT campaign AS key, totals FROM openings JOIN totals USING (campaign) WHERE name = ?';
const KEY = 'SELECT spent, held FROM cap_totals WHERE campaign = ? AND number = ? AND key = ?';

function* faultsOf(db: Database, name: string, { settings, spent, held, windows }: Book): Iterable<string> {
  const row = db.prepare<[string], { key: number; totals: string }>(TOTALS).get(name);
  if (!row) return yield 'the audit lacks it';
  const stored = JSON.parse(row.totals) as Stored;
  const kept: Stored = { budget: settings.resources.map(({ budget }) => budget), spent, held };
  for (const figure of ['budget', 'spent', 'held'] as const) {
    if (String(stored[figure]) !== String(kept[figure]))
      yield `the audit has ${String(stored[figure])} units as ${figure}, and its entries add up to ${String(kept[figure])}`;
  }
  const accountOf = db.prepare<[number, number, string], { spent: number; held: number }>(KEY);
  for (const { cap, number, used } of windows.values()) {
    for (const [key, account] of used) {
      const found = accountOf.get(row.key, number, key);
      if (found?.spent !== account.spent || found.held !== account.held)
        yield `the audit has ${JSON.stringify(found ?? null)} for the key ${quote(key)} of the cap ${quote(cap)}, and its entries add up to ${JSON.stringify(account)}`;
    }
  }
}

/** The first that differs. */
export function unbalanced(db: Database, books: Iterable<[string, Book]>): Difference[] {
  for (const [campaign, book] of books)
    for (const fault of faultsOf(db, campaign, book)) return [differenceAt({ campaign }, fault)];
  return [];
}
