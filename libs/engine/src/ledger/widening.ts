/** Makes room in the books for resources that a revision adds. Nothing from before it holds or has spent any. */
import { padded } from '@paceline/campaign';
import type { Settings } from '@paceline/schemas';
import { openAccount } from './account.ts';
import type { Books } from './books.ts';
import { widerHours } from './hours.ts';

export function widenBooks(books: Books, settings: Settings, rounds: number): void {
  const { accounts, missed } = books;
  books.hours = widerHours(books.hours, accounts.length, settings.resources.length);
  books.remainder = padded(books.remainder, settings);
  if (books.carried) books.carried = padded(books.carried, settings);
  for (const costs of missed ? [missed.rejected, missed.unsure] : []) costs.amounts = padded(costs.amounts, settings);
  while (accounts.length < settings.resources.length) {
    (books.addedAfter ??= new Map()).set(accounts.length, rounds);
    accounts.push(openAccount(0));
  }
}
