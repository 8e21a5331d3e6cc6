/** Where each campaign stands, from the latest checkpoint and one pass over the entries since, with no audit's file. */
import { formatUnits } from '@paceline/campaign';
import { type Folded, foldPosting, openFold, type Status } from '@paceline/engine';
import { type Cursor, type History, Receiver } from '@paceline/runtime';
import { postingFrames } from '@paceline/schemas';
import { readCarry } from '../checkpoints/begin.ts';
import { findCampaign } from '../store/lookups.ts';
import { bringToPresent } from './present.ts';
import { campaignNames } from './summary.ts';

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
export async function listCampaigns({ origins, batches }: History, now: () => number = Date.now): Promise<Listed[]> {
  const campaigns = new Map<string, Folded>();
  const cursorAfter = (bytes: Buffer): Cursor =>
    readCarry(bytes, (carry) => {
      for (const name of campaignNames(carry)) campaigns.set(name, findCampaign(carry, name)!);
      return carry.prepare<[], Cursor>('SELECT sequence, checksum, 0 AS "offset" FROM checkpoints').get()!;
    });
  const receivers = origins.map(
    (origin, partition) =>
      new Receiver(postingFrames, `entries partition ${partition}`, origin && cursorAfter(origin.parts.audit.bytes())),
  );
  for await (const { partition, records } of batches) {
    for (const { event: posting } of receivers[partition]!.accept(records)) {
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
