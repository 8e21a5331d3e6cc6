/** Reads one partition from an offset: holds what was fetched ahead, and decodes it on demand. */
import type { LogRecord, Reader } from '@paceline/runtime';
import { describePlace, type Place } from './cluster.ts';
import { BatchTooLargeError, MAX_BATCH_BYTES } from './compression.ts';
import { Continuity } from './continuity.ts';
import { KafkaFault, Patience, type Tolerance } from './faults.ts';
import type { Fetched } from './fetch-call.ts';
import { batchBody, batchTimestamp, committedBatches, readRecords, splitBatches, type Batch } from './record-batch.ts';

/** Fetching pauses while this much is waiting to be read. */
const PREFETCH_BYTES = 500_000;
/** One read stops at the batch that takes it past this. */
const READ_BYTES = 130_000;

/** Makes the errors for what a partition no longer holds. */
export interface Losses {
  gone(offset: number, range: { start: number; end: number }): Error;
  rewritten(offset: number): Error;
}

export class PartitionReader implements Reader, Place {
  readonly topic: string;
  readonly partition: number;
  readonly patience: Patience;
  readonly continuity = new Continuity();
  /** The offset after all that was fetched. */
  nextOffset: number;
  /** Its caller has asked for what follows this offset, and so is done with all before it. */
  doneBefore: number;
  /** The partition's end when it was last fetched. */
  end: number;
  /** The same, with the records that an open transaction holds back. */
  written: number;
  /** Set while a failed fetch is being waited out. */
  recovering = false;
  closed = false;
  /** With nothing left before this offset, `next` resolves empty instead of waiting. */
  until = Infinity;
  /** Whether records are given their keys and headers. */
  withExtras = false;
  private readonly batches: Batch[] = [];
  private bufferedBytes = 0;
  private failure: Error | undefined;
  private wake: (() => void) | undefined;

  constructor(
    place: Place,
    private readonly from: number,
    private readonly tolerance: Tolerance,
    private readonly losses: Losses,
    /** Called when the reader has room again, or has closed. */
    private readonly changed: () => void,
  ) {
    this.topic = place.topic;
    this.partition = place.partition;
    this.patience = new Patience(tolerance);
    this.nextOffset = this.doneBefore = this.end = this.written = from;
  }

  /** Where the next fetch starts. */
  get fetchOffset(): number {
    return this.continuity.recheckOffset ?? this.nextOffset;
  }

  /** The first offset not yet handed out. */
  get position(): number {
    return Math.max(this.from, this.batches[0]?.firstOffset ?? this.nextOffset);
  }

  get hungry(): boolean {
    return this.bufferedBytes < PREFETCH_BYTES && !this.recovering && !this.failure && !this.closed;
  }

  async next(): Promise<LogRecord[]> {
    const records: LogRecord[] = [];
    let bytes = 0;
    while (!this.closed && bytes < READ_BYTES) {
      if (records.length === 0) this.doneBefore = this.position;
      const batch = this.take();
      if (batch) {
        try {
          const pending = batchBody(batch);
          const body = pending instanceof Promise ? await pending : pending;
          readRecords(batch, body, this.from, records, this.withExtras);
          if (records.length > 0) bytes += body.length;
        } catch (error) {
          records.push(this.standIn(batch, error as Error));
        }
      } else if (records.length > 0 || this.nextOffset >= this.until) break;
      else if (this.failure) throw this.failure;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    return this.closed ? [] : records;
  }

  close(): void {
    this.closed = true;
    this.wake?.();
    this.changed();
  }

  accept({ bytes, aborted, end, written }: Fetched): void {
    this.patience.succeeded();
    this.end = end;
    this.written = written;
    if (bytes.length === 0) return;
    try {
      const fetched = splitBatches(bytes);
      const batches = this.continuity.admit(fetched);
      if (!batches) return this.fail(this.losses.rewritten(this.fetchOffset));
      if (batches.length === 0) return;
      // A batch that was fetched again may be the marker that ends an aborted transaction, so it is sifted too.
      for (const batch of committedBatches(fetched, aborted)) {
        if (batch.lastOffset < this.nextOffset) continue;
        this.batches.push(batch);
        this.bufferedBytes += batch.bytes.length;
      }
      this.nextOffset = Math.max(this.nextOffset, batches.at(-1)!.lastOffset + 1);
      this.wake?.();
    } catch (error) {
      this.fail(new KafkaFault(`cannot read ${describePlace(this)}: ${(error as Error).message}`, false));
    }
  }

  /** Throws unless the partition still reaches this reader's place. kafkajs's consumer would skip, and only log it. */
  confirmWithin(range: { start: number; end: number }): void {
    if (this.nextOffset < range.start || this.nextOffset > range.end) throw this.losses.gone(this.nextOffset, range);
    if (this.nextOffset === range.start) this.continuity.forget();
  }

  /** What was fetched before the failure is still handed out. */
  fail(error: Error): void {
    this.failure ??= error;
    this.wake?.();
  }

  private take(): Batch | undefined {
    const batch = this.batches.shift();
    if (!batch) return undefined;
    const wasHungry = this.hungry;
    this.bufferedBytes -= batch.bytes.length;
    if (!wasHungry && this.hungry) this.changed();
    return batch;
  }

  /**
   * A batch that is too large fails for every reader alike, so it becomes one empty record, which the ring rejects.
   * Any other failure might not happen the next time, and skipping the batch could then change decisions.
   */
  private standIn(batch: Batch, error: Error): LogRecord {
    const where = `offsets ${batch.firstOffset} to ${batch.lastOffset} of ${describePlace(this)}`;
    if (error instanceof BatchTooLargeError) {
      this.tolerance.warn(`${where} expand past ${MAX_BATCH_BYTES / 2 ** 20} MiB, and are rejected unread`);
      return { offset: batch.lastOffset, timestamp: batchTimestamp(batch), value: Buffer.alloc(0) };
    }
    this.batches.length = 0;
    throw (this.failure = new KafkaFault(`cannot decode ${where}: ${error.message}`, false));
  }
}
