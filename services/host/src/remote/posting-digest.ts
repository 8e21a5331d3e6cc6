/** A digest of one campaign's postings from its open on, whatever their offsets and whatever else is on the topic. */
import { type ChainLink, type Entry, type Outgoing, type Posting, postingFrames } from '@paceline/schemas';

export function opensCampaign({ entries }: Posting): boolean {
  return entries[0]?.type === 'CampaignOpened';
}

/** Two releases may word one rejection differently. */
function withoutWording(entry: Entry): Entry {
  return entry.type === 'CommandRejected' ? { ...entry, detail: '' } : entry;
}

export class PostingDigest {
  /** Where the chain of checksums would stand if the campaign had a topic to itself. */
  private readonly link: ChainLink = { sequence: 0, checksum: 0 };
  private lastOffset: number | null = null;

  /** A posting that is written again counts once, and the empty one of a repeated command not at all. */
  add({ offset, asked, event }: Outgoing<Posting>): void {
    const isNew = this.lastOffset === null ? opensCampaign(event) : offset > this.lastOffset;
    if (!isNew || event.entries.length === 0) return;
    this.lastOffset = offset;
    const entries = event.entries.map(withoutWording);
    postingFrames.write(0, this.link, [{ offset, asked, event: { ...event, entries } }]);
  }

  equals({ link }: PostingDigest): boolean {
    return link.sequence === this.link.sequence && link.checksum === this.link.checksum;
  }
}
