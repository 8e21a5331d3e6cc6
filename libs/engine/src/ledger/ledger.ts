/** The ledger's step for one partition: a proposal in, a posting and perhaps an answer out. Pure. */
import type { Decision, Entry, Posting, Proposal, Remembered } from '@paceline/schemas';
import { accepted, refuse } from './answers.ts';
import { sweepBills } from './bills.ts';
import { openBooks } from './books.ts';
import { LedgerCampaign, type SavedCampaign } from './campaign.ts';

export type SavedLedger = SavedCampaign[];

/** What a checkpoint's entry may take of a record, and the most that a campaign adds to it beside its name. */
const [CHECKPOINT_BYTES, BYTES_A_CAMPAIGN] = [800_000, 16];

export interface Posted {
  posting: Posting;
  answer: Decision | null;
}

/** For a campaign that was never opened here, or has retired. */
function answerStranger({ campaign, body }: Proposal, entries: Entry[]): Decision | null {
  if (body.type === 'CommandRepeated') return accepted(campaign, body.id, body.command);
  if (body.type === 'TimePassed') return body.id === '' ? null : accepted(campaign, body.id, 'tick');
  if (body.type === 'PartitionUpgraded') return body.id === '' ? null : accepted(campaign, body.id, 'upgrade');
  if (body.type !== 'CommandRejected')
    throw new Error(`${body.type} came for a campaign that the ledger does not have`);
  return refuse(campaign, body, entries);
}

export class Ledger {
  readonly campaigns: Map<string, LedgerCampaign>;

  constructor(saved: SavedLedger = []) {
    this.campaigns = new Map(saved.map((each) => [each.books.settings.id, new LedgerCampaign(each)]));
  }

  step(proposal: Proposal): Posted {
    const { campaign: id, body, time, rules } = proposal;
    if (body.type === 'CheckpointAsked') {
      // A checkpoint is what outlives the log, so it keeps no id that is forgotten.
      for (const { books } of this.campaigns.values())
        if (books.bills) sweepBills(books.bills, books.settings, books.clock);
      const entries: Entry[] = [{ type: 'CheckpointReached', remembered: this.remembered() }];
      return { posting: { campaign: id, time, entries, rules }, answer: null };
    }
    if (body.type === 'CampaignOpened') {
      if (this.campaigns.has(id)) throw new Error('a campaign was proposed for opening twice');
      this.campaigns.set(id, new LedgerCampaign({ books: openBooks(body.settings, time) }));
    }
    const campaign = this.campaigns.get(id);
    const entries: Entry[] = [];
    const answer = campaign ? campaign.step(proposal, entries) : answerStranger(proposal, entries);
    if (body.type === 'TimePassed' && body.retire) {
      entries.push({ type: 'CampaignRetired' });
      this.campaigns.delete(id);
    }
    if (answer) answer.rules = rules;
    return { posting: { campaign: id, time: campaign ? campaign.books.clock : time, entries, rules }, answer };
  }

  save(): SavedLedger {
    return Array.from(this.campaigns.values(), (campaign) => campaign.save());
  }

  private remembered(): Remembered[] | null {
    const remembered = [...this.campaigns]
      .filter(([, { rounds }]) => rounds.firstKnown <= rounds.count)
      .map(([campaign, { rounds }]) => ({
        campaign,
        fromRound: rounds.firstKnown,
        forgottenThrough: rounds.forgottenThrough,
      }));
    const bytes = remembered.reduce((sum, { campaign }) => sum + Buffer.byteLength(campaign) + BYTES_A_CAMPAIGN, 0);
    return bytes <= CHECKPOINT_BYTES ? remembered : null;
  }
}
