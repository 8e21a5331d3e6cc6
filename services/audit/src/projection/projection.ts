import type { Benchmarks } from '@paceline/optima';
import type { Cursor } from '@paceline/runtime';
import type { Envelope, Posting } from '@paceline/schemas';
import { type Rows, rowsOf } from '../store/appender.ts';
import { closeAsOneFile, type Database, openForLog } from '../store/database.ts';
import { secondWriter, sqliteCode, storageFault } from '../store/faults.ts';
import type { Task } from '../store/records.ts';
import type { Share } from '../store/shares.ts';
import { Partition } from './partition.ts';

/** Bounds a transaction when entries come faster than timers get their turn. */
const ENVELOPES_A_TRANSACTION = 500_000;

/**
 * A commit costs in proportion to the campaigns that changed. With thousands, a fixed period would leave no time for
 * anything else, so the next one waits this many times as long as the last took.
 */
const REST_FACTOR = 10;
/** A process that was frozen during a commit must not take that for a slow one. */
const LONGEST_REST_MS = 5_000;

/** The page cache holds the page that each campaign is appending to, and little else. */
const CACHE_KIB = { base: 8192, aCampaign: 6 };

export interface DueTask {
  partition: Partition;
  task: Task;
}

/** Told after each commit, for each partition that moved. */
export type OnCommit = (partition: number, cursor: Cursor) => void;

/** The one writer of a database. Rows, totals and checkpoints go in the same transaction, so a crash loses all or none. */
export class Projection {
  readonly db: Database;
  private readonly rows: Rows;
  private readonly partitions: Partition[];
  private uncommitted = 0;
  private restsUntilMs = 0;
  /** After one, memory may be ahead of the rows, so nothing more may be committed. */
  private failure: unknown;

  constructor(
    private readonly path: string,
    partitions: number,
    private readonly onCommit: OnCommit,
    share?: Share,
  ) {
    const db = (this.db = openForLog(path, partitions, share));
    this.rows = rowsOf(db);
    const taken = share?.taken.length ?? partitions;
    this.partitions = Array.from(
      { length: partitions },
      (_, index) => new Partition(db, this.rows, index, partitions, taken),
    );
  }

  /** Where to read on from. */
  cursorOf(partition: number): Cursor {
    return this.partitions[partition]!.cursor;
  }

  /** `reached` is asked for the cursor once the envelopes are applied. */
  apply(partition: number, envelopes: Iterable<Envelope<Posting>>, reached: () => Cursor): void {
    const before = this.cursorOf(partition).sequence;
    this.write(() => this.partitions[partition]!.apply(envelopes, reached));
    this.uncommitted += this.cursorOf(partition).sequence - before;
    if (this.uncommitted >= ENVELOPES_A_TRANSACTION) this.commit();
  }

  /** All that the task needs can then be read through this connection, and through others after a commit. */
  nextTask(): DueTask | undefined {
    const partition = this.partitions.find(({ hasTask }) => hasTask);
    if (!partition) return undefined;
    this.write(() => this.flush());
    return { partition, task: partition.nextTask() };
  }

  answer({ partition, task }: DueTask, solution: Benchmarks): void {
    this.write(() => partition.answer(task, solution));
  }

  commitIfRested(): void {
    if (this.failure || performance.now() >= this.restsUntilMs) this.commit();
  }

  commit(): void {
    if (!this.db.inTransaction && !this.failure) return;
    const startMs = performance.now();
    const moved = this.write(() => {
      const saved = this.partitions.filter((partition) => partition.save());
      this.flush();
      this.db.exec('COMMIT');
      return saved;
    });
    this.uncommitted = 0;
    this.restsUntilMs = performance.now() + Math.min(LONGEST_REST_MS, REST_FACTOR * (performance.now() - startMs));
    for (const { partition, cursor } of moved) this.onCommit(partition, cursor);
  }

  /** For an audit that is complete. */
  finish(): void {
    this.commit();
    try {
      closeAsOneFile(this.db);
    } catch (error) {
      throw storageFault(this.path, error);
    }
  }

  /** Keeps what was applied in full. The file stays in WAL mode, so that no reader can hold up the next start. */
  close(): void {
    try {
      if (!this.failure) this.commit();
    } finally {
      this.db.close();
    }
  }

  /** Runs work in the present transaction. */
  write<Result>(work: () => Result): Result {
    if (this.failure) throw this.failure;
    try {
      if (!this.db.inTransaction) this.begin();
      return work();
    } catch (error) {
      const fault = storageFault(this.path, error);
      this.failure = sqliteCode(fault)
        ? new Error(`${this.path}: ${(fault as Error).message}`, { cause: fault })
        : fault;
      throw this.failure;
    }
  }

  private flush(): void {
    for (const appender of Object.values(this.rows)) appender.flush();
  }

  private begin(): void {
    const campaigns = this.partitions.reduce((sum, { booksInMemory }) => sum + booksInMemory, 0);
    this.db.exec(`PRAGMA cache_size = -${CACHE_KIB.base + campaigns * CACHE_KIB.aCampaign}; BEGIN IMMEDIATE`);
    if (!this.partitions.every((partition) => partition.isAsLeft())) throw secondWriter(this.path);
  }
}
