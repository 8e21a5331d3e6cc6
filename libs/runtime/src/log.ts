/** The log port: all that a service needs from Kafka or from the embedded log. */
import type { Frame } from '@paceline/schemas';
import type { Observable } from 'rxjs';

/** The services of the ring. Each keeps its snapshots in a topic of its own. */
export type RingService = 'primal' | 'ledger' | 'dual';
export type Service = RingService | 'audit';
export type Topic =
  'commands' | 'proposals' | 'entries' | 'prices' | 'decisions' | 'checkpoints' | `${RingService}-snapshots`;

/** It fits a broker's default limit. Only a large campaign's settings make a larger one, which Kafka gets in pieces. */
export const MAX_RECORD_BYTES = 900_000;

export interface NewRecord {
  key: string | null;
  value: Buffer;
  /** What a frame's bytes hold. A log in memory may hand it to its readers, who then need not parse them. */
  decoded?: Frame<unknown> | undefined;
}

export interface LogRecord extends Omit<NewRecord, 'key'> {
  offset: number;
  /** When the log appended it, in epoch milliseconds. Null on a log that has no clock. */
  timestamp: number | null;
}

export interface Reader {
  /**
   * The next records in order, waiting until there is at least one. Make one call at a time.
   * Resolves empty only once the reader is closed. Rejects with `InputLostError` if its position is gone, and with
   * `InputRewrittenError` if what it has read was replaced.
   */
  next(): Promise<LogRecord[]>;
  close(): void;
}

export interface Log {
  readonly partitions: number;
  /** It keeps a record only until this process has read it, and hands over what a frame decodes to. */
  readonly isBrief?: boolean;
  /** The time that an append would get now, as nearly as this process can tell. It ignores a jump that does not last. */
  now(): number;
  /**
   * Appends any number of records in order, and resolves once all are durable, with the offset of each.
   * Calls for one partition take effect in the order made, though other writers' records may come in between.
   * A retry may repeat records, but never skips one. The offset given is then that of the copy that was acknowledged.
   */
  append(topic: Topic, partition: number, records: readonly NewRecord[]): Promise<number[]>;
  /**
   * Reads from an offset, buffering a bounded amount ahead. On a log whose offsets have holes, the reader ends once it
   * has passed `until`.
   */
  read(topic: Topic, partition: number, from: number, until?: number): Reader;
  /** The first offset still held, and the one after the last. */
  range(topic: Topic, partition: number): Promise<{ start: number; end: number }>;
  /** Deletes the records before an offset. */
  trim(topic: Topic, partition: number, before: number): Promise<void>;
  /** Joins a service's group while subscribed, and emits the partitions that this member has after each rebalance. */
  assignments(service: Service): Observable<readonly number[]>;
}

export interface ReadOnlyLog extends Pick<Log, 'partitions' | 'read' | 'range'> {
  /** It is a data folder or an archive as release 0.2.0 left it, and so holds commands without their entries. */
  readonly isOlder?: boolean;
}

/** The log no longer holds records that a reader needs. Skipping them would lose money, so this is fatal. */
export class InputLostError extends Error {
  constructor(topic: Topic, partition: number, wanted: number, range: { start: number; end: number }) {
    super(
      `${topic} partition ${partition} must be read from offset ${wanted}, but holds only ${range.start} to ${range.end}: ` +
        'records were deleted, or the topic was made again',
    );
  }
}

/** The log has something else where a record was read before, so what follows it may have been skipped. Fatal too. */
export class InputRewrittenError extends Error {
  constructor(topic: Topic, partition: number, offset: number) {
    super(
      `${topic} partition ${partition} no longer has the record that was read at offset ${offset}: ` +
        'the log lost acknowledged records, and others were written in their place',
    );
  }
}

/** An append failed for a cause that may pass, such as a full disk. The log stays usable. */
export class LogUnavailableError extends Error {}
