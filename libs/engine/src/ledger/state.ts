/** The parts of a campaign that entries change. */
import type { CapBook } from '../cap-book.ts';
import type { Books } from './books.ts';
import type { PastPeriods } from './past-periods.ts';
import type { Rounds } from './rounds.ts';

export interface CampaignState {
  readonly books: Books;
  readonly rounds: Rounds;
  past: PastPeriods | null;
  caps: CapBook | null;
}
