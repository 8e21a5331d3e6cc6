/** Joins the primal's two inputs. It holds at most one batch of each, and steps as far as the prices and a slice allow. */
import { type Arrival, decodeCommand, type Primal } from '@paceline/engine';
import {
  Bookmark,
  type Cursor,
  type Log,
  type LogRecord,
  type Marker,
  type Reader,
  Receiver,
  type Saved,
  type Slicer,
  type Source,
} from '@paceline/runtime';
import { type Envelope, type Outgoing, priceFrames, type PriceUpdate, type Proposal } from '@paceline/schemas';
import { Subject } from 'rxjs';

type Places = Pick<Saved<unknown>, 'commands' | 'input' | 'record'>;

export class Inbox {
  /** When the request at the head began to wait for its price, by `performance.now()`. Null if none waits. */
  waitingSinceMs: number | null = null;
  /** Emits once a checkpoint has gone round the ring. No later command is stepped until then. */
  readonly checkpoints$ = new Subject<Marker>();
  private checkpoint: Marker | null = null;
  private records: LogRecord[] = [];
  private stepped = 0;
  /** The next record as a command, while it waits for a price. */
  private head: Arrival | null = null;
  private readonly bookmark: Bookmark;
  private absorbedUpTo: Cursor;
  /** Where the posting behind the last price is in `entries`. */
  private postedAt: number;
  private readonly receiver: Receiver<PriceUpdate>;
  /** Updates for commands not proposed yet, which only a restore or another instance brings about. */
  private ahead: Envelope<PriceUpdate>[] = [];
  private aheadIndex = 0;
  private onAbsorbed: (() => void) | null = null;
  private onDrained: (() => void) | null = null;

  constructor(
    readonly primal: Primal,
    partition: number,
    private readonly slicer: Slicer,
    { commands = { offset: 0 }, input, record }: Places,
  ) {
    this.bookmark = new Bookmark('commands', partition, commands);
    this.absorbedUpTo = { ...input };
    this.postedAt = record.offset;
    this.receiver = new Receiver(priceFrames, `prices partition ${partition}`, input, { isBound: true });
  }

  /** A command that has a price is on record. */
  get places(): Places {
    const { offset, mark } = this.bookmark;
    const record = { offset: this.postedAt, sequence: this.primal.absorbed, checksum: 0 };
    return { commands: { offset, mark }, input: this.absorbedUpTo, record };
  }

  get priceOffset(): number {
    return this.absorbedUpTo.offset;
  }

  /** Absorbs at once every update for a command already proposed, and resolves when the rest are absorbed too. */
  async receivePrices(records: readonly LogRecord[]): Promise<void> {
    for (const record of records) {
      [this.ahead, this.aheadIndex] = [this.receiver.accept(record), 0];
      this.absorb();
      if (this.ahead.length > 0) await new Promise<void>((resolve) => (this.onDrained = resolve));
      this.absorbedUpTo = { ...this.receiver.cursor };
    }
  }

  /** The proposals for the log's commands. It hands over what it has before any wait, since the price depends on it. */
  proposalsFrom(log: Log): Source<Outgoing<Proposal>> {
    const commands = this.bookmark.readOn(log);
    return { next: () => this.nextProposals(commands), close: () => commands.close() };
  }

  private async nextProposals(commands: Reader): Promise<Outgoing<Proposal>[]> {
    if (this.checkpoint) await this.finishCheckpoint(this.checkpoint);
    await this.slicer.rest();
    if (this.stepped === this.records.length) {
      this.records = await commands.next();
      this.stepped = 0;
    }
    const outgoing: Outgoing<Proposal>[] = [];
    while (this.stepInto(outgoing) === 'waits' && outgoing.length === 0) await this.nextPrice();
    this.waitingSinceMs = null;
    return outgoing;
  }

  private nextPrice(): Promise<void> {
    this.waitingSinceMs ??= performance.now();
    return new Promise((resolve) => (this.onAbsorbed = resolve));
  }

  private async finishCheckpoint(marker: Marker): Promise<void> {
    while (this.primal.absorbed < marker.sequence) await this.nextPrice();
    [this.waitingSinceMs, this.checkpoint] = [null, null];
    this.checkpoints$.next(marker);
  }

  private stepInto(outgoing: Outgoing<Proposal>[]): 'waits' | 'done' {
    const { slicer } = this;
    slicer.begin();
    for (; this.stepped < this.records.length && !slicer.isSpent && !this.checkpoint; this.stepped++) {
      const record = this.records[this.stepped]!;
      const arrival = (this.head ??= decodeCommand(record));
      const event = this.primal.step(arrival);
      if (!event) return 'waits';
      this.head = null;
      outgoing.push({ offset: record.offset, asked: arrival.asked, event });
      this.bookmark.pass(record);
      if (event.body?.type === 'CheckpointAsked')
        this.checkpoint = {
          stretch: this.absorbedUpTo.stretch,
          sequence: this.primal.proposed,
          offset: record.offset,
          time: event.receipt.time ?? 0,
        };
      if (this.ahead.length > 0) this.absorb();
      slicer.stepped();
    }
    return 'done';
  }

  private absorb(): void {
    const { primal, ahead, absorbedUpTo } = this;
    for (; this.aheadIndex < ahead.length && primal.absorbed < primal.proposed; this.aheadIndex++) {
      const { offset, event, checksum } = ahead[this.aheadIndex]!;
      primal.absorb(event);
      this.postedAt = offset;
      absorbedUpTo.sequence = primal.absorbed;
      absorbedUpTo.checksum = checksum;
    }
    this.onAbsorbed?.();
    this.onAbsorbed = null;
    if (this.aheadIndex < ahead.length) return;
    this.ahead = [];
    this.onDrained?.();
    this.onDrained = null;
  }
}
