/** Where each campaign stands, from one pass over the ledger's entries and with no database. */
import { formatUnits } from '@paceline/campaign';
import { type Folded, foldPosting, openFold, type Status } from '@paceline/engine';
import { type History, Receiver } from '@paceline/runtime';
import { type Posting, postingFrames } from '@paceline/schemas';
import { bringToPresent } from './present.ts';

export interface Listed {
  campaign: string;
  status: Status;
  feedback: string;
  rounds: number;
  resources: Record<string, { budget: string; spent: string }>;
}

export function listed(campaign: Folded, nowMs: number): Listed {
  const { settings, totals } = campaign;
  bringToPresent(campaign, nowMs);
  const resources = settings.resources.map(({ name, budget, decimals }, index) => [
    name,
    { budget: formatUnits(budget, decimals), spent: formatUnits(totals.spent[index]!, decimals) },
  ]);
  const { id, feedback } = settings;
  const { status } = totals;
  return { campaign: id, status, feedback, rounds: totals.rounds, resources: Object.fromEntries(resources) };
}

/** In the order of their ids. */
export async function listCampaigns(entries: History, now: () => number = Date.now): Promise<Listed[]> {
  const campaigns = new Map<string, Folded>();
  const receivers: Receiver<Posting>[] = [];
  for await (const { partition, records } of entries) {
    const receiver = (receivers[partition] ??= new Receiver(postingFrames, `entries partition ${partition}`));
    for (const { event: posting } of receiver.accept(records)) {
      const [first] = posting.entries;
      if (first?.type === 'CampaignOpened') campaigns.set(posting.campaign, openFold(first.settings, posting.time));
      const campaign = campaigns.get(posting.campaign);
      if (campaign) foldPosting(campaign, posting);
    }
  }
  const nowMs = now();
  return Array.from(campaigns.values(), (each) => listed(each, nowMs)).sort((a, b) =>
    a.campaign < b.campaign ? -1 : 1,
  );
}
