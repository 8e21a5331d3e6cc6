/** What waits to be written to one partition, in order. Appends that pile up share a batch, and a large one is split. */
import { MAX_RECORD_BYTES } from '@paceline/runtime';
import type { Place } from './cluster.ts';
import type { Patience } from './faults.ts';
import { encodeBatch, mostRecordBytes, noLaterThan, type Outgoing } from './record-batch.ts';

interface Append {
  records: readonly Outgoing[];
  /** Of the records that are durable. */
  offsets: number[];
  resolve(offsets: number[]): void;
  reject(error: unknown): void;
}

export class Outbox implements Place {
  /** Set while a batch is in flight or waits for a retry, so that no later one can overtake it. */
  busy = false;
  failure: Error | undefined;
  private readonly appends: Append[] = [];
  private taken = 0;
  private takenBytes = 0;
  private mostBatchBytes = MAX_RECORD_BYTES;

  constructor(
    readonly topic: string,
    readonly partition: number,
    readonly patience: Patience,
  ) {}

  get empty(): boolean {
    return this.appends.length === 0;
  }

  add(records: readonly Outgoing[]): Promise<number[]> {
    return new Promise((resolve, reject) => this.appends.push({ records, offsets: [], resolve, reject }));
  }

  /** The first records not yet durable. They stay until `acknowledge`. A broker's retention goes by `time`. */
  nextBatch(time: number, latest?: number): Buffer {
    const records = this.firstRecords();
    if (latest !== undefined) records[0] = noLaterThan(latest, records[0]!);
    const batch = encodeBatch(records, time);
    this.taken = records.length;
    this.takenBytes = batch.length;
    return batch;
  }

  acknowledge(firstOffset: number): void {
    let finished = 0;
    for (let offset = firstOffset; offset < firstOffset + this.taken; offset++) {
      const { records, offsets, resolve } = this.appends[finished]!;
      if (offsets.push(offset) < records.length) continue;
      resolve(offsets);
      finished++;
    }
    this.appends.splice(0, finished);
    this.patience.succeeded();
  }

  /** Keeps batches to half the size of the last from now on. False if that was one record, which cannot be split. */
  split(): boolean {
    if (this.taken === 1) return false;
    this.mostBatchBytes = Math.min(this.mostBatchBytes, this.takenBytes) / 2;
    return true;
  }

  /** Gives up on the first appends. */
  reject(count: number, error: unknown): void {
    for (const append of this.appends.splice(0, count)) append.reject(error);
    this.patience.succeeded();
  }

  private firstRecords(): Outgoing[] {
    const batch: Outgoing[] = [];
    let bytes = 0;
    for (const { records, offsets } of this.appends) {
      for (let i = offsets.length; i < records.length; i++) {
        bytes += mostRecordBytes(records[i]!);
        if (bytes > this.mostBatchBytes && batch.length > 0) return batch;
        batch.push(records[i]!);
      }
    }
    return batch;
  }
}
