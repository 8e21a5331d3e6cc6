/** One partition of the durable log: its newest records in memory, and the rest on the disk. */
import { InputLostError, type LogRecord, type Reader, type Topic } from '@paceline/runtime';
import { batchOf, type StoredPartition } from './log-file.ts';

interface Position {
  offset: number;
  wake: (() => void) | null;
}

export class Partition {
  start: number;
  end: number;
  /** The records up to `end`, from at least the first that is not on the disk. */
  private recent: LogRecord[] = [];
  /** What the disk has. */
  private saved: { start: number; end: number };
  private readonly readers = new Set<Position>();

  /** With nothing `stored`, a record is kept only until the open readers have passed it. */
  constructor(
    private readonly topic: Topic,
    readonly number: number,
    readonly stored: StoredPartition | null,
  ) {
    this.saved = stored?.range() ?? { start: 0, end: 0 };
    ({ start: this.start, end: this.end } = this.saved);
  }

  /** Whether a reader has had every record, and waits for more. */
  get isAwaited(): boolean {
    for (const { offset, wake } of this.readers) if (wake && offset === this.end) return true;
    return false;
  }

  /** A reader that waits sees them after `wake`. */
  add(records: readonly LogRecord[]): void {
    for (const record of records) this.recent.push(record);
    this.end += records.length;
  }

  /** The disk has grown under another connection. */
  refresh(): void {
    this.saved = this.stored!.range();
    ({ start: this.start, end: this.end } = this.saved);
    this.wake();
  }

  trim(before: number): void {
    this.start = Math.max(this.start, Math.min(before, this.end));
  }

  /** Call it inside a transaction, and `markSaved` once that is committed. */
  save(): void {
    const { stored, saved } = this;
    if (!stored) return;
    for (const record of this.recentFrom(Math.max(saved.end, this.start))) stored.add(record);
    if (this.start > saved.start) stored.trim(this.start);
  }

  markSaved(): void {
    this.saved = { start: this.start, end: this.end };
  }

  /** Frees the memory of its records, which must all be saved. */
  release(): void {
    if (!this.stored) this.trim(Math.min(...Array.from(this.readers, ({ offset }) => offset)));
    this.recent = this.stored ? [] : [...this.recentFrom(this.start)];
  }

  read(from: number): Reader {
    const position: Position = { offset: from, wake: null };
    this.readers.add(position);
    return {
      next: async () => {
        while (this.readers.has(position) && position.offset === this.end) {
          await new Promise<void>((resolve) => (position.wake = resolve));
          position.wake = null;
        }
        return this.readers.has(position) ? this.take(position) : [];
      },
      close: () => {
        this.readers.delete(position);
        position.wake?.();
      },
    };
  }

  closeReaders(): void {
    this.wake();
    this.readers.clear();
  }

  wake(): void {
    for (const reader of this.readers) reader.wake?.();
  }

  private *recentFrom(offset: number): Iterable<LogRecord> {
    const { recent } = this;
    for (let index = recent.length - (this.end - offset); index < recent.length; index++) yield recent[index]!;
  }

  private take(position: Position): LogRecord[] {
    const { offset } = position;
    const { start, end } = this;
    let batch: LogRecord[] = [];
    if (offset >= start && offset < end) {
      batch = offset >= end - this.recent.length ? batchOf(this.recentFrom(offset)) : this.stored!.read(offset);
    }
    if (batch[0]?.offset !== offset) throw new InputLostError(this.topic, this.number, offset, { start, end });
    // Events take many times the memory of their bytes, so only the first reader gets them.
    for (const { decoded: _, ...bytes } of batch[0].decoded ? batch : [])
      this.recent[this.recent.length - (end - bytes.offset)] = bytes;
    // Another connection may have written more since the last refresh.
    this.end = Math.max(end, (position.offset += batch.length));
    return batch;
  }
}
