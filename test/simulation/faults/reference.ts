/** What one partition should come to: the plain loop, over the commands that landed and at the times that they did. */
import { Loop } from '@paceline/engine';
import { commandCodec, decisionCodec, peekCommand, type Version } from '@paceline/schemas';
import { digestsOf, envelopesOf } from '../../support/digests.ts';
import { CampaignHistory } from './campaign-history.ts';

export class Reference {
  readonly postings = [];
  /** The bytes of each answer, by the offset of its command. */
  readonly answers = new Map<number, Buffer>();
  /** Every campaign that has opened. */
  readonly campaigns = new Map<string, CampaignHistory>();
  /** The offset of the first upgrade. It is read from the bytes, so that the versions do not rest on the steps' word. */
  upgradedAt = Infinity;
  private readonly loop: Loop;

  constructor(place) {
    this.loop = new Loop({ place });
  }

  versionAt(offset: number): Version {
    return offset < this.upgradedAt ? 1 : 2;
  }

  feed(value: Buffer, timestamp: number) {
    const offset = this.postings.length;
    if (peekCommand(value).type === 'upgrade') this.upgradedAt = Math.min(this.upgradedAt, offset);
    const version = this.versionAt(offset);
    const { posting, answer } = this.loop.feed(value, timestamp);
    const { campaign, entries } = posting;
    this.postings.push(posting);
    if (answer) this.answers.set(offset, decisionCodec.encode({ ...answer, offset }, isVersion2(value) ? version : 1));
    if (entries[0]?.type === 'CampaignOpened') {
      const { rules = version } = JSON.parse(entries[0].document);
      this.campaigns.set(campaign, new CampaignHistory(rules, this.loop.ledger.campaigns.get(campaign)));
    }
    this.campaigns.get(campaign)?.add(commandCodec.decode(value), timestamp, posting);
    return posting;
  }

  digests() {
    return digestsOf(envelopesOf(this.postings));
  }

  /** The campaigns on the broker's clock that have a hold to time out, or are closed and yet to retire. */
  awaitingTicks(): string[] {
    return [...this.loop.ledger.campaigns.values()]
      .filter(({ books }) => books.settings.clock === 'broker')
      .filter(({ books, rounds }) => rounds.openHolds > 0 || books.status === 'closed')
      .map(({ books }) => books.settings.id);
  }
}

export function isVersion2(value: Buffer): boolean {
  const header = commandCodec.headers.of(2);
  return header.equals(value.subarray(0, header.length));
}
