/**
 * One partition of a replay on running services. It sends the replay's commands, picks their postings out of
 * everybody's, and numbers them afresh on a local log, where the audit finds what an embedded run would have written.
 */
import { barrier, Feed, type FeedOptions, recordOf } from '@paceline/client';
import { Loop } from '@paceline/engine';
import { InputError, quote } from '@paceline/messages';
import { type Log, type LogRecord, type NewRecord, Receiver } from '@paceline/runtime';
import { type Command, type Envelope, type Outgoing, type Posting, postingFrames } from '@paceline/schemas';

/** Sending pauses while the ledger is this many offsets behind. */
const WINDOW = 50_000;

export interface EntryFeedOptions extends FeedOptions {
  warn(message: string): void;
  publish(outgoing: Outgoing<Posting>[]): Promise<void>;
}

export class EntryFeed extends Feed {
  /** The campaigns whose open was sent, and whether the ledger has shown them to be new. */
  readonly campaigns = new Map<string, 'opening' | 'ours'>();
  /** Postings made here, each to follow a number of the ledger's. */
  private readonly withheld: { after: number; event: Posting }[] = [];
  private readonly counts = { sent: 0, received: 0, published: 0 };
  /** In `commands`: the end before the replay began, the last record sent, and the last that the ledger posted. */
  private readonly offsets = { start: Infinity, sent: -1, posted: -1 };
  private starting: Promise<void> | undefined;
  private receiver: Receiver<Posting> | undefined;

  constructor(
    log: Log,
    partition: number,
    private readonly listener: EntryFeedOptions,
  ) {
    super(log, 'entries', partition, listener);
  }

  async send(commands: readonly Command[]): Promise<void> {
    let records: NewRecord[] = [];
    for (const command of commands) {
      const record = recordOf(command);
      const state = this.campaigns.get(record.key);
      if (state === 'opening') {
        // Nothing follows an open until it is known to be new, or a replay could spend somebody's real budget.
        await this.transmit(records, 0);
        records = [];
      } else if (!state && !(await this.opens(record.key, record))) continue;
      records.push(record);
      this.counts.sent++;
    }
    await this.transmit(records, WINDOW);
    await this.publish(this.dueAfter(this.counts.received));
  }

  async drained(): Promise<void> {
    await this.transmit([], 0);
    await this.publish(this.dueAfter(Infinity));
  }

  protected isOwed(): boolean {
    return this.offsets.posted < this.offsets.sent;
  }

  protected async receive(records: LogRecord[]): Promise<void> {
    const envelopes = this.accept(records);
    const postings: Posting[] = [];
    for (const { event } of envelopes) {
      if (!this.campaigns.has(event.campaign)) continue;
      this.confirm(event);
      postings.push(...this.dueAfter(this.counts.received++), event);
    }
    await this.publish(postings);
    this.offsets.posted = envelopes.at(-1)?.offset ?? this.offsets.posted;
  }

  /**
   * Whether a command opens its campaign. Any other for a campaign that the replay has not opened is never sent,
   * since others may have a campaign of that name. It gets the posting that services with no campaigns give it.
   */
  private async opens(campaign: string, { value }: NewRecord): Promise<boolean> {
    const loop = new Loop({ place: { partition: this.partition, partitions: this.log.partitions } });
    const { posting } = loop.feed(value);
    const [first] = posting.entries;
    if (first?.type !== 'CampaignOpened') {
      this.withheld.push({ after: this.counts.sent, event: posting });
      return false;
    }
    if (first.settings.clock === 'broker') {
      this.listener.warn(
        `${quote(campaign)} is on the broker's clock, so its results depend on when and how fast it is replayed`,
      );
    }
    await (this.starting ??= this.start());
    this.campaigns.set(campaign, 'opening');
    return true;
  }

  /** Shows that the services answer before a campaign's id is used up. */
  private async start(): Promise<void> {
    await this.follow();
    this.offsets.start = await this.endOf('commands');
    await this.transmit([recordOf(barrier(this.partition, this.log.partitions))], 0);
  }

  private async transmit(records: readonly NewRecord[], behind: number): Promise<void> {
    if (records.length > 0) this.offsets.sent = await this.append(records);
    await this.conditions.until(() => this.offsets.posted >= this.offsets.sent - behind);
  }

  /** Joins the chain at the first frame with a command newer than the replay. Older ones may be a restore's repeats. */
  private accept(records: LogRecord[]): Envelope<Posting>[] {
    if (this.receiver) return this.receiver.accept(records);
    for (const [index, { offset, value }] of records.entries()) {
      const { follows, envelopes } = postingFrames.decode(value);
      if (!envelopes.some((envelope) => envelope.offset >= this.offsets.start)) continue;
      this.receiver = new Receiver(postingFrames, `entries partition ${this.partition}`, { offset, ...follows });
      return this.receiver.accept(records.slice(index));
    }
    return [];
  }

  private confirm({ campaign, entries }: Posting): void {
    if (this.campaigns.get(campaign) === 'ours') return;
    if (entries[0]?.type !== 'CampaignOpened') {
      throw new InputError(
        `the campaign id ${quote(campaign)} was already used on these topics; give it another, as with --set id=NAME`,
      );
    }
    this.campaigns.set(campaign, 'ours');
  }

  private dueAfter(received: number): Posting[] {
    const waiting = this.withheld.findIndex(({ after }) => after > received);
    return this.withheld.splice(0, waiting < 0 ? Infinity : waiting).map(({ event }) => event);
  }

  private publish(postings: Posting[]): Promise<void> {
    return this.listener.publish(postings.map((event) => ({ offset: this.counts.published++, version: 2, event })));
  }
}
