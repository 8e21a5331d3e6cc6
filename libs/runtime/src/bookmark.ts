/**
 * A place in a topic whose records carry no numbers of their own. An offset alone is not enough: if the log loses its
 * tail and others are written past that offset, a reader would skip them and never know. So the last record read is
 * remembered too, and reading on begins by finding it again.
 */
import { createHash } from 'node:crypto';
import { InputLostError, InputRewrittenError, type Log, type LogRecord, type Reader, type Topic } from './log.ts';

interface Place {
  /** The offset after the last record read. */
  offset: number;
  /** That record's append time and a hash of its bytes. Without one, any record at its offset is taken for it. */
  mark?: string | undefined;
}

function markOf({ timestamp, value }: LogRecord): string {
  return `${timestamp} ${createHash('sha256').update(value).digest('base64')}`;
}

export class Bookmark {
  private last: LogRecord | undefined;

  constructor(
    private readonly topic: Topic,
    private readonly partition: number,
    private readonly saved: Readonly<Place>,
  ) {}

  get offset(): number {
    return this.last ? this.last.offset + 1 : this.saved.offset;
  }

  get mark(): string | undefined {
    return this.last ? markOf(this.last) : this.saved.mark;
  }

  pass(record: LogRecord): void {
    this.last = record;
  }

  /** Reads on from the saved place, and rejects with `InputRewrittenError` if the record before it is not the same. */
  readOn(log: Log): Reader {
    if (this.saved.offset === 0) return log.read(this.topic, this.partition, 0);
    let reader: Reader | undefined;
    let closed = false;
    const begin = async (): Promise<LogRecord[]> => {
      const { topic, partition } = this;
      const { offset } = this.saved;
      const range = await log.range(topic, partition);
      if (offset < range.start || offset > range.end) throw new InputLostError(topic, partition, offset, range);
      if (closed) return [];
      // One reader both checks and carries on, so that nothing can be lost between the two.
      reader = log.read(topic, partition, Math.max(range.start, offset - 1));
      const records = await reader.next();
      if (offset === range.start || records.length === 0) return records;
      this.recognise(records[0]!);
      return records.length > 1 ? records.slice(1) : reader.next();
    };
    return {
      next: () => (reader ? reader.next() : begin()),
      close: () => {
        closed = true;
        reader?.close();
      },
    };
  }

  private recognise(record: LogRecord): void {
    const { offset, mark } = this.saved;
    if (record.offset !== offset - 1 || (mark !== undefined && mark !== markOf(record))) {
      throw new InputRewrittenError(this.topic, this.partition, offset - 1);
    }
    this.pass(record);
  }
}
