/** The entries that tell what became of a round: its outcome, or the timeout of its hold. */
import { traitsOf, VOID } from '@paceline/campaign';
import { addAmounts, onTimeout, settlementMoves } from '@paceline/engine';
import { quote } from '@paceline/messages';
import type { CapUse, HoldsExpired, OutcomeRecorded } from '@paceline/schemas';
import { statement } from '../store/lookups.ts';
import type { Extra } from '../store/records.ts';
import { BOOKING } from '../store/tables.ts';
import type { Book } from './book.ts';
import { learnOf } from './ended-periods.ts';
import type { Grant } from './grants.ts';
import { encodeAmounts, encodeOptions } from './round-rows.ts';

const OPEN_HOLDS = `SELECT round, amounts, extra FROM rounds r
  WHERE campaign = ? AND round BETWEEN ? AND ? AND amounts IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM outcome_facts o WHERE o.campaign = r.campaign AND o.round = r.round AND booking <> ${BOOKING.none})`;

const KINDS = Object.keys(BOOKING);

function capsIn(extra: string | null): CapUse[] {
  return extra === null ? [] : ((JSON.parse(extra) as Extra).caps ?? []);
}

type Facts = Partial<Pick<OutcomeRecorded, 'reward' | 'won' | 'options' | 'taken'>>;

/** All of a round's spend goes to the action that was last said to be `taken`. */
function reassign({ grants, spend }: Book, round: number, grant: Grant, taken: string): void {
  for (const booked of grants.bookedFor(round)) {
    spend.add(grant, booked, -1);
    spend.add({ ...grant, action: taken }, booked);
  }
  grant.action = taken;
}

function addOutcome(
  book: Book,
  round: number,
  booking: number,
  booked: number[] | null,
  facts: Facts,
  grant?: Grant,
): void {
  const { step, rounds, time } = book.totals;
  const { reward = null, won = null, options = null, taken = null } = facts;
  book.offsets.note(time);
  if (grant && taken !== null) reassign(book, round, grant, taken);
  if (grant && booked)
    book.spend.add(grant, { step, day: book.offsets.dayAt(time), kind: KINDS[booking]!, amounts: booked });
  if (booked) book.grants.release(round);
  book.desk.rows.outcomes.add(
    book.key,
    round,
    step,
    rounds,
    time,
    booking,
    booked && encodeAmounts(booked),
    reward,
    won === null ? null : Number(won),
    options && encodeOptions(options),
    taken,
  );
}

/** `winningCost` is null for anything but a win. An unmatched cost in an auction is a win too. */
export function countOutcome({ totals, settings }: Book, isRewarded: boolean, winningCost: number | null): void {
  if (!totals.costs) return;
  const counts = (totals.outcomes ??= { rewards: 0, wins: 0, paid: 0 });
  counts.rewards += Number(isRewarded);
  if (winningCost === null || !traitsOf(settings).bids) return;
  counts.wins++;
  counts.paid += winningCost;
}

export function recorded(book: Book, outcome: OutcomeRecorded): void {
  const { round, settlement, reward, rewardBefore, options, capsBefore } = outcome;
  countOutcome(
    book,
    reward !== null && rewardBefore === null && outcome.action !== VOID,
    outcome.won && settlement ? settlement.cost[0]! : null,
  );
  const booking = !settlement ? BOOKING.none : settlement.late ? BOOKING.correction : BOOKING.settle;
  const grant = settlement || outcome.taken !== null ? book.grants.find(round) : undefined;
  addOutcome(book, round, booking, settlement && settlement.booked, outcome, grant);
  if (round === book.totals.rounds && (reward !== null || options)) book.totals.awaitsOutcome = false;
  const tally = book.tallies.ofRound(round);
  if (tally && settlement?.released.length) tally.openHolds--;
  if (tally)
    learnOf(book, tally, (reward ?? 0) - (rewardBefore ?? 0), settlement?.booked ?? [], settlement?.released ?? []);
  if (tally)
    book.targets.learned(
      round,
      tally,
      outcome.action === VOID && !outcome.taken ? null : reward,
      rewardBefore,
      settlement?.booked ?? [],
    );
  if (!settlement || !(tally?.hasCaps || outcome.caps || capsBefore)) return;
  const counted = (settlement.counted !== null && capsBefore) || (grant?.caps ?? []);
  for (const [uses, move] of settlementMoves(counted, outcome, book.settings)) book.caps.move(uses, move);
}

/** The entry names only a range, and the rows say which of its holds were open. */
export function expired(book: Book, { fromRound, throughRound, charged, amounts }: HoldsExpired): void {
  const { db, rows } = book.desk;
  rows.rounds.flush();
  rows.outcomes.flush();
  const holds = statement<{ round: number; amounts: string; extra: string | null }>(db, OPEN_HOLDS).all(
    book.key,
    fromRound,
    throughRound,
  );
  const unexplained = [...amounts];
  for (const hold of holds) {
    const held = JSON.parse(hold.amounts) as number[];
    const booked = charged ? held : held.map(() => 0);
    const tally = book.tallies.ofRound(hold.round)!;
    addOutcome(book, hold.round, BOOKING.timeout, booked, {}, charged ? book.grants.find(hold.round) : undefined);
    tally.openHolds--;
    learnOf(book, tally, 0, booked, held);
    book.targets.learned(hold.round, tally, null, null, booked);
    book.alerts.timedOut(hold.round);
    book.caps.move(capsIn(hold.extra), onTimeout(held, charged));
    if (tally.period === book.totals.period?.number) addAmounts(unexplained, held, -1);
  }
  if (unexplained.every((units) => units === 0)) return;
  throw new Error(`the holds of ${quote(book.settings.id)} from round ${fromRound} differ from the ledger's`);
}
