/** Decides the entries for one campaign's proposal. */
import { keptOf, padded, positionOf, settingsAfter, traitsOf } from '@paceline/campaign';
import { hashId } from '@paceline/hashing';
import type { Entry, Proposal, RevisionProposed, RoundProposed, Settings } from '@paceline/schemas';
import { room } from './account.ts';
import type { Books } from './books.ts';
import type { LedgerCampaign } from './campaign.ts';
import { decide } from './decide.ts';
import { Draft } from './draft.ts';
import { openAddedCaps } from './late-caps.ts';
import { postRejection, tellMissed } from './missed-costs.ts';
import { adjust } from './outside.ts';
import { budgetsOf, nextPeriod, withCarried } from './periods.ts';
import { record } from './settling.ts';
import { sync } from './syncing.ts';
import { advance, expireHolds, giveUpRewards, passTime } from './timers.ts';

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
  const namesake = rounds.lingering.rows.size > 0 && rounds.lingering.roundOf(hashId(proposed.id), books.clock);
  if (namesake) {
    // The id was forgotten and has come again, so no outcome could reach the old hold any more.
    expireHolds(draft, rounds.holdsBetween(namesake, namesake));
    draft.review();
  }
  if (proposed.toCome && !traitsOf(books.settings).holds)
    for (const { action, cost } of proposed.choice.candidates) reserve.note(books.settings, action, cost);
  const [decided, blocked] = decide(draft.campaign, proposed, draft.receipt.time);
  for (let resource = 0; resource < decided.amounts.length; resource++) {
    const units = decided.amounts[resource]!;
    if (units !== 0 && !(units > 0 && units <= room(books.accounts[resource]!)))
      throw new Error(`the ledger is broken: it would grant ${units}`);
  }
  draft.post(decided);
  if (blocked) draft.post(blocked);
}

/** Whether it leaves the budgets, the plan and the horizon as they were. `revised` has the budgets as stated. */
function keepsPlan({ settings, stated = budgetsOf(settings) }: Books, revised: Settings): boolean {
  const { edges, weights } = keptOf(settings, revised);
  return (
    budgetsOf(revised).every((units, i) => units === stated[i]) &&
    [settings, revised].every(({ horizon }) => horizon.edges.length === edges) &&
    weights.every((kept) => kept === edges - 1)
  );
}

function revise(draft: Draft, proposed: RevisionProposed): void {
  const { books, rounds } = draft.campaign;
  advance(draft);
  const before = books.settings;
  draft.post({
    ...proposed,
    type: 'CampaignRevised',
    ...withCarried(proposed.settings, books.carried && padded(books.carried, proposed.settings)),
    position: positionOf(before, rounds.count, books.clock),
    spent: padded(
      books.accounts.map(({ spent }) => spent),
      proposed.settings,
    ),
    replans: !keepsPlan(books, settingsAfter(before, { ...proposed, settings: { ...proposed.settings, caps: [] } })),
  });
  openAddedCaps(draft, before);
}

function postBody(draft: Draft, body: NonNullable<Proposal['body']>): void {
  switch (body.type) {
    case 'RoundProposed':
      return grant(draft, body);
    case 'OutcomeReported':
      return record(draft, body);
    case 'AdjustmentProposed':
      return adjust(draft, body);
    case 'RevisionProposed':
      return revise(draft, body);
    case 'SyncProposed':
      return sync(draft, body);
    case 'StatusChanged':
      advance(draft);
      return draft.post(body);
    case 'CampaignOpened':
      return draft.post(body);
    case 'CommandRejected':
      return postRejection(draft, body);
    case 'CheckpointAsked':
      throw new Error('a checkpoint came for a campaign');
  }
}

/** The campaign is changed by them as they are made. */
export function entriesFor(campaign: LedgerCampaign, proposal: Proposal): Entry[] {
  const { receipt, body } = proposal;
  const draft = new Draft(campaign, receipt);
  const tick = receipt.note?.type === 'TimePassed' ? receipt.note : null;
  if (receipt.forgetThrough > 0 || receipt.voidsThrough > 0) giveUpRewards(draft);
  campaign.forget(receipt);
  if (proposal.period || proposal.windows) turn(draft, proposal);
  if (body) postBody(draft, body);
  if (tick) advance(draft);
  if (tick?.retire) expireHolds(draft, campaign.rounds.holdsBetween(0, Infinity));
  if (draft.entries.length > 0) draft.review();
  if (body || tick) tellMissed(draft, tick?.retire || (body?.type === 'StatusChanged' && body.command === 'close'));
  if (tick?.retire) draft.post({ type: 'CampaignRetired' });
  campaign.finish();
  return draft.entries;
}
