/** The dual's step for one partition: a posting in, a price update out. Pure. It only follows entries, so it is its own fold. */
import type { Learners } from '@paceline/learners';
import type { Posting, PriceUpdate } from '@paceline/schemas';
import { NO_UPDATE } from '../no-update.ts';
import { DualCampaign, openingBooks, type SavedCampaign } from './campaign.ts';

export type SavedDual = SavedCampaign[];

export class Dual {
  readonly campaigns: Map<string, DualCampaign>;

  constructor(
    private readonly learners: Learners,
    saved: SavedDual = [],
  ) {
    this.campaigns = new Map(saved.map((each) => [each.pace.settings.id, new DualCampaign(learners, each)]));
  }

  step(posting: Posting): PriceUpdate {
    const { campaign: id, entries } = posting;
    const first = entries[0];
    if (first?.type === 'CampaignOpened') {
      this.campaigns.set(id, new DualCampaign(this.learners, openingBooks(first.settings)));
    }
    const update = this.campaigns.get(id)?.step(posting);
    if (entries.at(-1)?.type === 'CampaignRetired') this.campaigns.delete(id);
    return update ?? NO_UPDATE;
  }

  save(): SavedDual {
    return Array.from(this.campaigns.values(), (campaign) => campaign.save());
  }
}
