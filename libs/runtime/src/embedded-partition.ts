/** One partition of the embedded log. An append waits for the slowest reader, which keeps memory bounded. */
import { InputLostError, type LogRecord, type NewRecord, type Reader, type Topic } from './log.ts';

/** Keeps a batch small enough for its events to die young. */
const BATCH_BYTES = 100_000;
/** What a record costs beyond its bytes. */
const RECORD_OVERHEAD = 150;

export interface PartitionLimits {
  /** `unread` drops a record once every open reader has passed it, so readers must open before the first append. */
  retain: 'all' | 'unread';
  /** How far the slowest reader may trail before an append waits. */
  capacityBytes: number;
  batchRecords: number;
}

/** A record may bring the time at which a broker appended it, so that a rerun sees the same clock. */
export interface StampedRecord extends NewRecord {
  timestamp?: number | null;
}

interface Stored extends LogRecord {
  /** The size of all the records before this one. */
  bytesBefore: number;
}

interface Position {
  offset: number;
  wake: (() => void) | null;
}

export class EmbeddedPartition {
  private records: Stored[] = [];
  private start = 0;
  private bytes = 0;
  private ended = false;
  private readonly readers = new Set<Position>();
  private readonly writers: (() => void)[] = [];

  constructor(
    private readonly topic: Topic,
    private readonly partition: number,
    private readonly limits: PartitionLimits,
  ) {}

  range(): { start: number; end: number } {
    return { start: this.start, end: this.start + this.records.length };
  }

  append(records: readonly StampedRecord[], now: number | null): number[] | Promise<number[]> {
    const offsets: number[] = [];
    // Events take many times the memory of their bytes, so they go only with records that are soon dropped.
    const isBrief = this.limits.retain === 'unread';
    for (const { value, timestamp = now, decoded } of records) {
      const offset = this.start + this.records.length;
      offsets.push(offset);
      this.records.push({ offset, timestamp, value, decoded: isBrief ? decoded : undefined, bytesBefore: this.bytes });
      // A frame with no bytes has no known size, so it fills the partition until it is read.
      this.bytes += (decoded && value.length === 0 ? this.limits.capacityBytes : value.length) + RECORD_OVERHEAD;
    }
    for (const reader of this.readers) reader.wake?.();
    if (this.release()) return offsets;
    return new Promise((resolve) => this.writers.push(() => resolve(offsets)));
  }

  trim(before: number): void {
    const count = Math.min(before - this.start, this.records.length);
    if (count <= 0) return;
    this.records = this.records.slice(count);
    this.start += count;
  }

  end(): void {
    this.ended = true;
    for (const reader of this.readers) reader.wake?.();
  }

  read(from: number): Reader {
    const position: Position = { offset: from, wake: null };
    this.readers.add(position);
    return {
      next: async () => {
        while (this.readers.has(position) && !this.ended && position.offset === this.start + this.records.length) {
          await new Promise<void>((resolve) => (position.wake = resolve));
          position.wake = null;
        }
        return this.readers.has(position) ? this.take(position) : [];
      },
      close: () => {
        this.readers.delete(position);
        position.wake?.();
        this.release();
      },
    };
  }

  private take(position: Position): LogRecord[] {
    const { records } = this;
    const first = position.offset - this.start;
    if (first < 0 || first > records.length) {
      throw new InputLostError(this.topic, this.partition, position.offset, this.range());
    }
    const most = Math.min(records.length, first + this.limits.batchRecords);
    let last = first;
    for (let bytes = 0; last < most && bytes < BATCH_BYTES; last++) bytes += records[last]!.value.length;
    position.offset += last - first;
    const batch = records.slice(first, last);
    this.release();
    return batch;
  }

  /** Drops what every reader has passed, and lets waiting appends finish if there is room. Says whether there is. */
  private release(): boolean {
    let slowest = this.start + this.records.length;
    for (const { offset } of this.readers) if (offset < slowest && offset >= this.start) slowest = offset;
    const unreadBytes = this.bytes - (this.records[slowest - this.start]?.bytesBefore ?? this.bytes);
    // The last record stays, so that a service which starts after the ledger still finds the mark of its stretch.
    if (this.limits.retain === 'unread') this.trim(Math.min(slowest, this.start + this.records.length - 1));
    if (unreadBytes > this.limits.capacityBytes) return false;
    if (this.writers.length > 0) for (const finish of this.writers.splice(0)) finish();
    return true;
  }
}
