/** Decides the entries for one campaign's proposal. */
import { positionOf, traitsOf } from '@paceline/campaign';
import type {
  Entry,
  OutcomeReported,
  Proposal,
  RevisionProposed,
  RoundProposed,
  SpendAdjusted,
} from '@paceline/schemas';
import { Refusal } from '../refusal.ts';
import { checkBooking, room } from './account.ts';
import { isEarlier } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';
import { adjustedKeys, takenKeys } from './caps.ts';
import { decide } from './decide.ts';
import { Draft } from './draft.ts';
import { describeAmounts, readNews, readUnmatched, settlementOf } from './outcomes.ts';
import { nextPeriod, withCarried } from './periods.ts';
import { accountsAt, advance, expireHolds, passTime } from './timers.ts';

function reject(draft: Draft, id: string, command: string, { code, detail }: Refusal, amounts: number[] | null): void {
  const cost = amounts && describeAmounts(draft.campaign.books.settings, amounts);
  draft.post({
    type: 'CommandRejected',
    id,
    command,
    code,
    detail: cost ? `${detail}; its cost was ${cost}` : detail,
    cost,
  });
}

/** Windows and periods begin whatever becomes of the command. Holds that time out by a period's end do so first. */
function turn(draft: Draft, { period, windows }: Proposal): void {
  const { books } = draft.campaign;
  const passToEdge = (index: 0 | -1): void => {
    const { edges, timeZone } = books.settings.horizon;
    if (timeZone !== null) passTime(draft, edges.at(index)!);
    draft.review();
  };
  if (period) passToEdge(-1);
  for (const window of windows ?? []) draft.post({ ...window, type: 'WindowBegan' });
  if (!period) return;
  draft.post(nextPeriod(books, period));
  passToEdge(0);
}

function grant(draft: Draft, proposed: RoundProposed): void {
  const { books, rounds, reserve } = draft.campaign;
  advance(draft);
  const namesake = rounds.find(0, proposed.id);
  if (namesake) {
    // The id was forgotten and has come again, so no outcome could reach the old hold any more.
    expireHolds(draft, [namesake]);
    draft.review();
  }
  if (proposed.toCome && !traitsOf(books.settings).holds)
    for (const { action, cost } of proposed.choice.candidates) reserve.note(books.settings, action, cost);
  const decided = decide(draft.campaign, proposed);
  for (let resource = 0; resource < decided.amounts.length; resource++) {
    const units = decided.amounts[resource]!;
    if (units !== 0 && !(units > 0 && units <= room(books.accounts[resource]!)))
      throw new Error(`the ledger is broken: it would grant ${units}`);
  }
  draft.post(decided);
}

function recordUnmatched(draft: Draft, outcome: OutcomeReported): void {
  const { books, caps } = draft.campaign;
  const amounts = readUnmatched(books, outcome, draft.receipt.time);
  if (amounts instanceof Refusal) return reject(draft, outcome.id, 'outcome', amounts, outcome.cost);
  if (!amounts) return;
  advance(draft);
  draft.post({
    type: 'CostUnmatched',
    id: outcome.id,
    amounts,
    caps: adjustedKeys(books.settings, caps, null, amounts),
  });
}

function record(draft: Draft, outcome: OutcomeReported): void {
  const { books, rounds, reserve } = draft.campaign;
  const { id, keying } = outcome;
  if (draft.receipt.forgetThrough > rounds.forgottenThrough) advance(draft);
  const found = rounds.find(outcome.round, id);
  if (!found) return recordUnmatched(draft, outcome);
  const news = readNews(books, found, outcome);
  if (news instanceof Refusal) return reject(draft, id, 'outcome', news, outcome.cost);
  const { cost, reward, won, options } = news;
  if (!cost && !options && reward === null && news.taken === null) return;
  advance(draft);
  // The outcome's own time may just have timed its hold out.
  if (found.hold === 'open' && !rounds.isOpen(found.round))
    found.hold = books.settings.onTimeout === 'charge' ? 'charged' : 'released';
  const { round, action, taken = news.taken } = found;
  if (cost) reserve.note(books.settings, taken ?? action, cost);
  draft.post({
    type: 'OutcomeRecorded',
    id,
    round,
    action,
    settlement: cost && settlementOf(found, cost),
    reward,
    won,
    options,
    earlier: isEarlier(books, round),
    taken,
    caps: cost && keying && taken !== null && taken !== action ? takenKeys(books.settings, keying, taken) : null,
  });
}

function adjust(draft: Draft, adjustment: SpendAdjusted): void {
  const { books, caps } = draft.campaign;
  const { id, amounts, context } = adjustment;
  const refusal = checkBooking(accountsAt(draft.campaign, draft.receipt.time), amounts);
  if (refusal) {
    const when = books.settings.renewal ? ' in this period' : '';
    return reject(draft, id, 'adjust', new Refusal(refusal.code, refusal.detail + when), amounts);
  }
  advance(draft);
  draft.post({ ...adjustment, type: 'SpendAdjusted', caps: adjustedKeys(books.settings, caps, context, amounts) });
}

function revise(draft: Draft, proposed: RevisionProposed): void {
  const { books, rounds } = draft.campaign;
  advance(draft);
  draft.post({
    ...proposed,
    type: 'CampaignRevised',
    settings: withCarried(proposed.settings, books.carried),
    position: positionOf(books.settings, rounds.count, books.clock),
    spent: books.accounts.map(({ spent }) => spent),
  });
}

function postBody(draft: Draft, body: NonNullable<Proposal['body']>): void {
  switch (body.type) {
    case 'RoundProposed':
      return grant(draft, body);
    case 'OutcomeReported':
      return record(draft, body);
    case 'SpendAdjusted':
      return adjust(draft, body);
    case 'RevisionProposed':
      return revise(draft, body);
    case 'StatusChanged':
      advance(draft);
      return draft.post(body);
    case 'CampaignOpened':
    case 'CommandRejected':
      return draft.post(body);
    case 'CheckpointAsked':
      throw new Error('a checkpoint came for a campaign');
  }
}

/** The campaign is changed by them as they are made. */
export function entriesFor(campaign: LedgerCampaign, proposal: Proposal): Entry[] {
  const { receipt, body } = proposal;
  const draft = new Draft(campaign, receipt);
  const tick = receipt.note?.type === 'TimePassed' ? receipt.note : null;
  if (proposal.period || proposal.windows) turn(draft, proposal);
  if (body) postBody(draft, body);
  if (tick) advance(draft);
  if (tick?.retire) expireHolds(draft, campaign.rounds.holdsBetween(0, Infinity));
  if (draft.entries.length > 0) draft.review();
  if (tick?.retire) draft.post({ type: 'CampaignRetired' });
  campaign.finish(receipt);
  return draft.entries;
}
