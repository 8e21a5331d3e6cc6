/** Applies a posting to its campaign's book: each entry becomes rows, and moves the totals. */
import { positionOf } from '@paceline/campaign';
import { foldEntry, foldTime, isOnlyRejection } from '@paceline/engine';
import type { Entry, Envelope, Posting } from '@paceline/schemas';
import type { Book } from './book.ts';
import { adjusted, exhausted, opened, revised, statusChanged } from './control-entries.ts';
import { demandSeen, earned, leaseMoved, leaseSynced } from './lease-entries.ts';
import { expired, recorded } from './outcome-entries.ts';
import { carriedChanged, endPeriod, periodBegan } from './period-entries.ts';
import { decided, refusedByCap } from './round-entries.ts';

function enter(book: Book, entry: Entry): void {
  // Slots that have ended are solved without the round that comes after them.
  if (entry.type === 'RoundDecided') book.endSlots();
  const { settings, plan, listedSlots } = book;
  const { position, budget } = book.totals;
  const ended = entry.type === 'PeriodBegan' ? endPeriod(book, entry) : null;
  foldEntry(book, entry);
  switch (entry.type) {
    case 'RoundDecided':
      decided(book, entry, position);
      return entry.limit ? refusedByCap(book, entry) : undefined;
    case 'OutcomeRecorded':
      return recorded(book, entry);
    case 'HoldsExpired':
      return expired(book, entry);
    case 'CampaignOpened':
      return opened(book, entry);
    case 'CampaignRevised':
      return revised(book, entry, { settings, plan, listedSlots });
    case 'PeriodBegan':
      return periodBegan(book, entry, ended!, settings);
    case 'CarriedChanged':
      return carriedChanged(book, entry, { settings, plan, listedSlots }, budget);
    case 'CapCaughtUp':
      return book.caps.move([{ window: entry.window, key: '' }], () => [entry.spent, entry.held]);
    case 'WindowBegan':
      return book.caps.begin(entry);
    case 'StatusChanged':
      return statusChanged(book, entry);
    case 'SpendAdjusted':
      return adjusted(book, 'adjust', entry);
    case 'CostUnmatched': {
      const { holder: actor = null, reward } = entry.leased ?? {};
      adjusted(book, actor === null ? 'unmatched' : 'lease', { ...entry, actor, note: null }, reward);
      return entry.leased ? earned(book, entry) : undefined;
    }
    case 'RewardRestated':
      return earned(book, entry);
    case 'DemandSeen':
      return demandSeen(book, entry);
    case 'LeaseMoved':
      return leaseMoved(book, entry);
    case 'LeaseSynced':
      return leaseSynced(book, entry);
    case 'ResourceExhausted':
      return exhausted(book, entry);
    case 'CampaignRetired':
      return book.solveWhole();
    case 'KeyBlocked':
      return book.keyAlerts.blocked(entry);
    case 'CostMissed':
    case 'MissedCostsTold':
    case 'OverrunChanged':
    case 'RequestsForgotten':
    case 'CheckpointReached':
    case 'CommandRejected':
  }
}

/** Whether anything changed. */
export function applyPosting(book: Book, { event: posting, format }: Envelope<Posting>): boolean {
  const { time, entries } = posting;
  const { totals } = book;
  const position = positionOf(book.settings, totals.rounds, time);
  const isFirstTime = totals.time === null && time !== null;
  // Outcomes that come after the close are solved together, at the next tick.
  const isUnsolved =
    book.isClosed && totals.finalTask === null && format >= 3 && posting.receipt?.note?.type === 'TimePassed';
  const isIdle = book.isClosed || (position <= totals.position && !isFirstTime);
  if (entries.length === 0 && !isUnsolved && isIdle && !book.targets.isWaiting) return false;
  totals.step++;
  book.format = format;
  book.alerts.begin(posting);
  if (isOnlyRejection(posting)) return true;
  // A round's sample should include its outcome, so it is taken only as the next round comes.
  if (totals.rounds >= totals.nextSampleRound && entries.some(({ type }) => type === 'RoundDecided')) book.sample();
  foldTime(book, time);
  book.offsets.recorded = posting.utcOffsetMs;
  book.targets.begin(posting);
  for (const entry of entries) {
    totals.step++;
    const { settings } = book;
    enter(book, entry);
    book.alerts.follow(entry, settings);
    book.targets.follow(entry, settings);
  }
  book.targets.end();
  // Over rounds, a slot waits for the outcome of its last round, or else for the next request.
  if (!totals.awaitsOutcome || book.settings.horizon.timeZone !== null) book.endSlots();
  if (isUnsolved) book.solveWhole();
  return true;
}
