/** The entries for an outcome whose request is known. */
import { VOID } from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import type { OutcomeReported, Settlement } from '@paceline/schemas';
import { later } from '../later.ts';
import { Refusal } from '../refusal.ts';
import { checkBooking } from './account.ts';
import { type Books, isEarlier } from './books.ts';
import type { Draft } from './draft.ts';
import { bookingOf, type Cost, isAboveZero } from './fractions.ts';
import { usesFor } from './keying.ts';
import { catchUp } from './late-caps.ts';
import { missRejected, reject } from './missed-costs.ts';
import { checkSameCost, type News, readNews, statedCost } from './outcomes.ts';
import { type FromHolder, recordUnmatched } from './outside.ts';
import type { Round } from './round.ts';
import { advance } from './timers.ts';

/** A cost is booked in full, whatever was held, since the money is gone. */
function settlementOf({ remainder, settings }: Books, round: Round, stated: Cost, won: boolean | null): Settlement {
  const [{ hold, amounts }, { amounts: cost, unbooked }] = [round, bookingOf(stated, remainder)];
  return {
    cost,
    booked: hold === 'charged' ? cost.map((units, i) => units - amounts[i]!) : cost,
    released: hold === 'open' ? amounts : [],
    late: hold === 'charged' || hold === 'released' || round.cost !== null,
    unbooked,
    counted: round.cost && !round.isLost,
    bid:
      won && amounts.length > 0
        ? {
            units: amounts[0]!,
            value: round.value ?? round.reward ?? 0,
            firstPrice: settings.firstPrice !== round.isOtherAuction,
          }
        : null,
    wasCharged: hold === 'charged',
  };
}

/** A correction can undo a timeout's charge that an adjustment has already refunded. */
function checkedNews(books: Books, round: Round, outcome: OutcomeReported): News | Refusal {
  const news = readNews(books.settings, round, outcome);
  if (news instanceof Refusal || !news.cost || isEarlier(books, round.round)) return news;
  return checkBooking(books.accounts, settlementOf(books, round, news.cost, news.won).booked) ?? news;
}

function refuse(draft: Draft, round: Round, outcome: OutcomeReported, refusal: Refusal): void {
  const [{ settings }, cost] = [draft.campaign.books, statedCost(outcome)];
  reject(draft, outcome.id, 'outcome', refusal, outcome.cost);
  const isBooked = cost && round.isPaid && !checkSameCost(settings, round.cost!, cost.units);
  if (cost && isAboveZero(cost) && !isBooked) missRejected(draft, outcome.id, cost.units);
}

function post(draft: Draft, id: string, round: Round, news: News): void {
  const { books, reserve } = draft.campaign;
  const { reward, won, options } = news;
  const [{ action, keying }, taken] = [round, news.taken ?? round.taken];
  const settlement = news.cost && settlementOf(books, round, news.cost, won);
  const [counted, done] = [round.cost ? (round.taken ?? action) : action, taken ?? action];
  if (settlement) reserve.note(books.settings, done, settlement.cost);
  draft.post({
    type: 'OutcomeRecorded',
    id,
    round: round.round,
    action,
    settlement,
    reward,
    won,
    options,
    earlier: isEarlier(books, round.round),
    taken,
    caps: settlement && keying && done !== counted ? usesFor(books.settings, round, done) : null,
    capsBefore: settlement?.late && keying ? usesFor(books.settings, round, counted) : null,
    isAssumed: reward !== null && news.isAssumed,
    rewardBefore: reward === null ? null : round.reward,
  });
  if (settlement) catchUp(draft, [[round, settlement.booked, settlement.released]]);
}

export function record(draft: Draft, outcome: OutcomeReported, from?: FromHolder): void {
  const { campaign, receipt } = draft;
  const { books, rounds } = campaign;
  if (receipt.forgetThrough > 0) advance(draft);
  const now = later(books.clock, receipt.time);
  const number = from?.bid ? 0 : outcome.round || rounds.lingering.roundOf(hashId(outcome.id), now);
  const round = number > 0 ? rounds.at(number) : undefined;
  // A holder may grant a request that the ledger refused.
  const isHolders = from && round?.action === VOID && !round.isPaid;
  if (!round || round.reason === 'reported' || isHolders) return recordUnmatched(draft, outcome, from);
  const news = checkedNews(books, round, outcome);
  if (news instanceof Refusal) return refuse(draft, round, outcome, news);
  if (!news.cost && !news.options && news.reward === null && news.taken === null) return;
  const { openHolds } = rounds;
  advance(draft);
  // The outcome's own time may just have timed its hold out.
  post(draft, outcome.id, rounds.openHolds === openHolds ? round : rounds.at(number)!, news);
}
