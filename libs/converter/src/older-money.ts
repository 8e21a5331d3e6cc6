/** What today's ledger keeps of past hours and periods, as far as the books of release 0.2.0 give it. */
import { periodStart } from '@paceline/campaign';
import type { SavedLedger } from '@paceline/engine';
import { addSpend, PastPeriods } from '@paceline/engine/tables';
import { type OlderRounds, timesIn } from './older-memory.ts';

type Books = SavedLedger[number]['books'];
type OlderBooks = Pick<Books, 'settings' | 'accounts' | 'carried' | 'roundsBefore' | 'clock'>;

/** What they spent is not known. Each is taken to have passed on all that it had left, so a late cost is never free. */
function pastOf({ settings, carried, roundsBefore }: OlderBooks, rounds: OlderRounds): SavedLedger[number]['past'] {
  if (!carried) return undefined;
  const [{ horizon, renewal }, past, times] = [settings, new PastPeriods(carried.length), timesIn(rounds)];
  for (let period = 1, known = 0; period < renewal!.period; period++) {
    const isLast = period === renewal!.period - 1;
    const edge = isLast ? horizon.edges[0]! : periodStart(renewal!, horizon.timeZone, period + 1);
    while (times[known]! < edge) known++;
    const isOverRounds = horizon.timeZone === null;
    const lastRound = isLast ? roundsBefore! : isOverRounds ? edge : known && rounds.table.dropped + known;
    const left = isLast ? carried : carried.map(() => 0);
    past.add({ end: isOverRounds ? -Infinity : edge, lastRound, spent: carried.map(() => NaN), left, passed: left });
  }
  return past.save();
}

/** All that the present period has spent is taken to be from its first hour. */
export function moneyOf(
  books: OlderBooks,
  rounds: OlderRounds,
): Pick<Books, 'remainder' | 'hours' | 'stated'> & Pick<SavedLedger[number], 'past'> {
  const { settings, accounts, carried } = books;
  const [{ edges, timeZone }, hours] = [settings.horizon, []];
  const spent = accounts.map((account) => account.spent);
  addSpend(hours, timeZone === null ? null : edges[0]!, timeZone, spent);
  const stated = carried && { stated: accounts.map(({ budget }, i) => budget - carried[i]!) };
  return { remainder: accounts.map(() => 0), hours, ...stated, past: pastOf(books, rounds) };
}
