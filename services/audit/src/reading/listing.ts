/** Where each campaign stands, from the latest checkpoint and one pass over the entries since, with no audit's file. */
import { formatUnits } from '@paceline/campaign';
import { type Folded, foldPosting, openFold, type Status } from '@paceline/engine';
import type { ShowProgress } from '@paceline/messages';
import {
  type Checkpoint,
  type Cursor,
  entriesAfter,
  latestCheckpoint,
  type ReadOnlyLog,
  Receiver,
  recordsIn,
  START,
} from '@paceline/runtime';
import { type ChainLink, postingFrames } from '@paceline/schemas';
import { readCarry } from '../checkpoints/begin.ts';
import { campaignNames, findCampaign } from '../store/lookups.ts';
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

/** Adds the campaigns of a checkpoint, and gives its place in `entries`. */
function bringForward({ stretch, parts }: Checkpoint, campaigns: Map<string, Folded>): Cursor {
  return readCarry(parts.audit.bytes(), (carry) => {
    for (const name of campaignNames(carry)) campaigns.set(name, findCampaign(carry, name)!);
    const link = carry.prepare<[], ChainLink>('SELECT sequence, checksum FROM checkpoints').get()!;
    return { ...link, stretch, offset: parts.audit.inputOffset };
  });
}

/** In the order of their ids. */
export async function listCampaigns(
  log: ReadOnlyLog,
  progress?: ShowProgress,
  now: () => number = Date.now,
): Promise<Listed[]> {
  const campaigns = new Map<string, Folded>();
  for (let partition = 0; partition < log.partitions; partition++) {
    const origin = await latestCheckpoint(log, partition);
    const from = origin ? bringForward(origin, campaigns) : START;
    const receiver = new Receiver(postingFrames, `entries partition ${partition}`, from);
    const start = origin ? await entriesAfter(log, partition, from) : 0;
    const { end } = await log.range('entries', partition);
    for await (const records of recordsIn(log, 'entries', partition, { start, end })) {
      for (const { event: posting } of records.flatMap((record) => receiver.accept(record))) {
        const [first] = posting.entries;
        if (first?.type === 'CampaignOpened') campaigns.set(posting.campaign, openFold(first.settings, posting.time));
        const campaign = campaigns.get(posting.campaign);
        if (campaign) foldPosting(campaign, posting);
      }
      progress?.((partition + (receiver.cursor.offset - start) / (end - start)) / log.partitions, 'reading entries');
    }
  }
  const nowMs = now();
  return Array.from(campaigns.values(), (each) => listed(each, nowMs)).sort((a, b) =>
    a.campaign < b.campaign ? -1 : 1,
  );
}
