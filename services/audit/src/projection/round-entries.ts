/** The entry that decides a round. */
import { traitsOf, unitsOf } from '@paceline/campaign';
import { addAmounts, onGrant } from '@paceline/engine';
import { quote } from '@paceline/messages';
import { REASONS, type RoundDecided } from '@paceline/schemas';
import type { SlotTotals } from '../store/records.ts';
import type { Book } from './book.ts';
import { addRound } from './round-rows.ts';
import { countGrant } from './totals.ts';

function grant(book: Book, tally: SlotTotals, { round, choice, granted, amounts, caps, context }: RoundDecided): void {
  const { totals, settings } = book;
  const { action, reward } = choice.candidates[granted]!;
  const day = book.offsets.dayAt(totals.time);
  const purpose = { context, action, requestDay: day, period: totals.period?.number ?? 1, caps };
  countGrant(totals, action);
  if (caps) book.caps.move(caps, onGrant(amounts, traitsOf(settings).holds), true);
  if (traitsOf(settings).holds) {
    book.grants.hold(round, purpose);
    tally.openHolds++;
    if (caps) tally.hasCaps = true;
  } else {
    book.spend.add(purpose, { step: totals.step, day, kind: 'settle', amounts });
    addAmounts(tally.spent, amounts);
    tally.reward += reward!;
  }
}

/** Call it after any grant of the round, which may be of another action for the same key. */
export function refusedByCap({ settings, caps }: Book, { limitingCap, limit, choice, wanted }: RoundDecided): void {
  const cap = settings.caps.find(({ name }) => name === limitingCap);
  if (!cap || !limit?.remaining || traitsOf(settings).bids) return;
  const units = unitsOf(cap.resource, choice.candidates[Math.max(0, wanted)]!.cost);
  if (units > limit.remaining) caps.refuse(cap, limit.key!, units);
}

/** `position` is where the round began. */
export function decided(book: Book, decision: RoundDecided, position: number): void {
  const { totals, settings } = book;
  const { round, granted } = decision;
  const { holds, showsAll } = traitsOf(settings);
  // A round outside the horizon is in no slot, and so in no benchmark.
  const tally = book.isInside(position) ? book.tallyAt(position) : null;
  book.offsets.note(totals.time);
  addRound(book, decision);
  if (decision.choice.conditions) totals.facts.conditions = true;
  totals.prices = decision.choice.prices;
  const reason = REASONS.indexOf(decision.reason);
  totals.reasons[reason] = (totals.reasons[reason] ?? 0) + 1;
  if (!tally) {
    if (granted < 0) return;
    throw new Error(`round ${round} of ${quote(settings.id)} was granted outside its horizon`);
  }
  if (tally.firstRound === null) [tally.firstRound, tally.firstTime] = [round, totals.time];
  tally.lastRound = round;
  tally.lastTime = totals.time;
  totals.facts.narrowed ||= decision.choice.candidates.length < settings.actions.length;
  totals.facts.lateFeedback ||= totals.awaitsOutcome;
  totals.awaitsOutcome = showsAll || (holds && granted >= 0);
  if (granted >= 0) grant(book, tally, decision);
  book.targets.decided(
    position,
    granted >= 0,
    holds ? null : (decision.choice.candidates[granted]?.reward ?? null),
    decision.amounts,
  );
}
