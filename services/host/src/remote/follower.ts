/** Follows a replay on running services: sends them the campaigns that it opens, and checks that they post the same. */
import { Feeds, SilenceError } from '@paceline/client';
import { InputError, quote } from '@paceline/messages';
import type { Log, LogRecord } from '@paceline/runtime';
import { type Command, type Outgoing, type Posting, postingFrames } from '@paceline/schemas';
import type { Follower } from '../replay/replay.ts';
import { opensCampaign, PostingDigest } from './posting-digest.ts';

/** The rejections of an open whose campaign id is taken. An exact repeat of the first open has no entry at all. */
const TAKEN = ['conflict', 'campaign-exists', 'campaign-closed'];

function refusedOpen({ campaign }: Command, { entries: [entry] }: Posting): InputError {
  return new InputError(
    entry?.type === 'CommandRejected' && !TAKEN.includes(entry.code)
      ? `the running services refused to open ${quote(campaign)}: ${entry.detail} (${entry.code})`
      : `the campaign id ${quote(campaign)} was already used on these topics; give it another, as with --set id=NAME`,
  );
}

export class LiveFollower implements Follower {
  /** The campaigns that the replay has opened. Others of the same deployment are never sent anything. */
  private readonly campaigns = new Map<string, { embedded: PostingDigest; live: PostingDigest }>();
  private readonly unconfirmed = new Set<Command>();
  private readonly feeds: Feeds<Outgoing<Posting>>;
  private hasSent = false;

  constructor(
    log: Log,
    timeoutMs: number,
    private readonly warn: (message: string) => void,
  ) {
    this.feeds = new Feeds(log, {
      results: { topic: 'entries', decode: (record) => this.read(record), isAlwaysGiven: () => true },
      timeoutMs,
      onSending: () => (this.hasSent = true),
      onResults: (results) => {
        for (const [command, { event }] of results) {
          if (this.unconfirmed.delete(command) && !opensCampaign(event)) throw refusedOpen(command, event);
        }
      },
    });
  }

  async follow(commands: readonly Command[], postings: readonly Outgoing<Posting>[]): Promise<void> {
    const [opens, others]: [Command[], Command[]] = [[], []];
    postings.forEach((posting, index) => {
      const { event } = posting;
      const command = commands[index]!;
      const isOpen = opensCampaign(event);
      if (isOpen) this.campaigns.set(event.campaign, { embedded: new PostingDigest(), live: new PostingDigest() });
      const digests = this.campaigns.get(event.campaign);
      digests?.embedded.add(posting);
      if (digests) (isOpen ? opens : others).push(command);
    });
    // Nothing follows an open until it is known to be new, or a replay could spend somebody's real budget.
    if (opens.length > 0) {
      for (const open of opens) this.unconfirmed.add(open);
      await this.explaining(this.feeds.send(opens).then(() => this.feeds.settle()));
    }
    await this.explaining(this.feeds.send(others));
  }

  async finish(): Promise<void> {
    await this.explaining(this.feeds.settle());
    for (const [campaign, { embedded, live }] of this.campaigns) {
      if (live.equals(embedded)) continue;
      this.warn(
        `THE RUNNING SERVICES GOT OTHER RESULTS for ${quote(campaign)} than this replay shows. Likely causes: ` +
          'a write that Kafka retried, another writer to the campaign, services of another release, ' +
          "or a campaign on the broker's clock. " +
          "The deployment's own audit has the live figures",
      );
    }
  }

  stop(): void {
    this.feeds.stop();
  }

  /** Every posting of a campaign counts, whoever sent its command, and so does the first copy of a retried write. */
  private read({ value }: LogRecord): Outgoing<Posting>[] {
    const { envelopes } = postingFrames.decode(value);
    for (const envelope of envelopes) this.campaigns.get(envelope.event.campaign)?.live.add(envelope);
    return envelopes;
  }

  private async explaining(work: Promise<void>): Promise<void> {
    await work.catch((error: unknown) => {
      if (!(error instanceof SilenceError)) throw error;
      const fate = this.hasSent ? 'the replay is unfinished, and another needs a new campaign id' : 'nothing was sent';
      throw new SilenceError(`${error.message}; ${fate}`);
    });
  }
}
