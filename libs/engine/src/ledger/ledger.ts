/** The ledger for one partition: a proposal in, a posting out. Pure. */
import type { Decision, Entry, Posting, Proposal, Remembered } from '@paceline/schemas';
import { answerTo } from './answers.ts';
import { openBooks } from './books.ts';
import { LedgerCampaign, type SavedCampaign } from './campaign.ts';
import { entriesFor } from './entries.ts';
import { UtcOffsets } from './utc-offsets.ts';

export type SavedLedger = SavedCampaign[];

/** What a checkpoint's entry may take of a record, and the most that a campaign adds to it beside its name. */
const [CHECKPOINT_BYTES, BYTES_A_CAMPAIGN] = [800_000, 24];

export class Ledger {
  readonly campaigns: Map<string, LedgerCampaign>;
  private readonly offsets = new UtcOffsets();

  constructor(saved: SavedLedger = []) {
    this.campaigns = new Map(saved.map((each) => [each.books.settings.id, new LedgerCampaign(each)]));
  }

  step(proposal: Proposal): Posting {
    const { campaign: id, body, receipt } = proposal;
    const campaign = this.campaignFor(id, body, receipt.time);
    const entries = campaign ? entriesFor(campaign, proposal) : this.entriesOfNoCampaign(body);
    const time = campaign ? campaign.books.clock : receipt.time;
    const utcOffsetMs = campaign ? this.offsets.at(campaign.books.settings.horizon.timeZone, time) : null;
    this.close(id, entries);
    return { campaign: id, time, entries, utcOffsetMs, receipt };
  }

  /** Folds in a posting that is already on record, whichever engine made it. */
  follow(posting: Posting): void {
    const { campaign: id, entries, time, receipt } = posting;
    this.campaignFor(id, entries[0], time)?.follow(posting, receipt!);
    this.close(id, entries);
  }

  /** What the client is owed, if anything. Ask it of the latest posting. */
  answerTo(posting: Posting): Decision | null {
    return answerTo(posting, this.campaigns.get(posting.campaign));
  }

  save(): SavedLedger {
    return Array.from(this.campaigns.values(), (campaign) => campaign.save());
  }

  private campaignFor(
    id: string,
    first: Proposal['body'] | Entry | undefined,
    time: number | null,
  ): LedgerCampaign | undefined {
    if (first?.type === 'CampaignOpened') {
      if (this.campaigns.has(id)) throw new Error('a campaign was opened twice');
      this.campaigns.set(id, new LedgerCampaign({ books: openBooks(first.settings, time) }));
    }
    return this.campaigns.get(id);
  }

  private close(id: string, entries: readonly Entry[]): void {
    if (entries.at(-1)?.type === 'CampaignRetired') this.campaigns.delete(id);
  }

  /** For a checkpoint, or a campaign that was never opened here or has retired. */
  private entriesOfNoCampaign(body: Proposal['body']): Entry[] {
    if (!body) return [];
    if (body.type === 'CommandRejected') return [body];
    if (body.type === 'CheckpointAsked') return [{ type: 'CheckpointReached', remembered: this.remembered() }];
    throw new Error(`${body.type} came for a campaign that the ledger does not have`);
  }

  private remembered(): Remembered[] | null {
    const remembered = [...this.campaigns].flatMap(([campaign, { rounds }]) => {
      const { firstRound: fromRound, count, forgottenThrough, voidsThrough } = rounds;
      return fromRound <= count ? { campaign, fromRound, forgottenThrough, voidsThrough } : [];
    });
    const bytes = remembered.reduce((sum, { campaign }) => sum + Buffer.byteLength(campaign) + BYTES_A_CAMPAIGN, 0);
    return bytes <= CHECKPOINT_BYTES ? remembered : null;
  }
}
