/**
 * The log port on one SQLite file. Every record is readable at once, and the ledger answers only when its entries are
 * on the disk. So a command and its entries share one sync, with all the others that came together. The rest follows
 * from those two, and is saved a moment later, in one transaction with any snapshot.
 */
import { isDiskFull } from '@paceline/messages';
import { type Log, LogUnavailableError, type NewRecord, type Topic } from '@paceline/runtime';
import { BehaviorSubject, type Observable, Subject } from 'rxjs';
import { DualWaker } from './dual-waker.ts';
import { claimFolder, filesIn } from './folder.ts';
import { LogFile } from './log-file.ts';
import type { Partition } from './partition.ts';
import { StoredLog } from './stored-log.ts';

const SAVE_AFTER_MS = 200;

/** An append to these resolves once it is on the disk. */
const SYNCED = ['commands', 'entries'] as const;

interface Waiter {
  resolve(): void;
  /** Only a command is failed. Failing anything else would stop its service, so that waits out a full disk. */
  reject?(error: Error): void;
}

export class DurableLog extends StoredLog implements Log {
  /** Emits whenever every topic has been saved. */
  readonly saved$ = new Subject<void>();
  /** Why nothing can be written at present. No command is taken until a save succeeds, which bounds memory. */
  readonly trouble$ = new BehaviorSubject<LogUnavailableError | null>(null);
  private readonly dualWakers = Array.from(
    { length: this.partitions },
    (_, number) => new DualWaker(this.at('commands', number), this.at('entries', number)),
  );
  private waiting: Waiter[] = [];
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  private constructor(
    file: LogFile,
    private readonly letGo: () => void,
  ) {
    super(file);
  }

  /** Takes the folder for this process alone. `partitions` applies only if its log is new. */
  static open(folder: string, partitions = 1): DurableLog {
    const letGo = claimFolder(folder);
    try {
      return new DurableLog(new LogFile(filesIn(folder).log, partitions), letGo);
    } catch (error) {
      letGo();
      throw error;
    }
  }

  async append(topic: Topic, number: number, records: readonly NewRecord[]): Promise<number[]> {
    if (this.isClosed) throw new LogUnavailableError('the log is closed');
    if (topic === 'commands' && this.trouble$.value) throw this.trouble$.value;
    const [partition, timestamp] = [this.at(topic, number), Date.now()];
    const added = records.map(({ value, decoded }, index) => ({
      offset: partition.end + index,
      timestamp,
      value,
      decoded,
    }));
    partition.add(added);
    if (topic === 'entries') this.dualWakers[number]!.entriesAdded();
    else partition.wake();
    this.saveSoon();
    if (topic === 'commands') {
      this.dualWakers[number]!.watchPrimal();
      // By the next turn the ledger has usually had them synced.
      await new Promise<void>((resolve, reject) => this.syncFor({ resolve, reject }, setImmediate));
    } else if (topic === 'entries') await new Promise<void>((resolve) => this.syncFor({ resolve }, queueMicrotask));
    else if (topic.endsWith('-snapshots') || topic === 'checkpoints') {
      await new Promise<void>((resolve) => {
        this.waiting.push({ resolve });
        this.save();
      });
    }
    return added.map(({ offset }) => offset);
  }

  async trim(topic: Topic, partition: number, before: number): Promise<void> {
    if (this.isClosed) return;
    this.at(topic, partition).trim(before);
    this.saveSoon();
  }

  /** The owner of a folder has every partition. */
  assignments(): Observable<readonly number[]> {
    return new BehaviorSubject(Array.from({ length: this.partitions }, (_, partition) => partition));
  }

  /** Saves now whatever is waiting to be saved. */
  save(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    const partitions = [...this.opened.values()].flat();
    if (!this.tryToSave(partitions)) return;
    if (this.trouble$.value) this.trouble$.next(null);
    for (const partition of partitions) partition.release();
    this.saved$.next();
  }

  /** Locks release 0.2.0 out. Call it before writing what that release cannot read. */
  markConverting(): void {
    this.file.markConverting();
  }

  /** Says that all of it is now in this release's format. */
  markConverted(): void {
    this.save();
    if (this.trouble$.value) throw this.trouble$.value;
    this.file.markConverted();
  }

  override close(): void {
    if (this.isClosed) return;
    this.save();
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isClosed = true;
    super.close();
    this.letGo();
  }

  private saveSoon(): void {
    this.timer ??= setTimeout(() => this.save(), SAVE_AFTER_MS);
  }

  private syncFor(waiter: Waiter, schedule: (work: () => void) => unknown): void {
    this.waiting.push(waiter);
    schedule(() => {
      if (this.waiting.length > 0 && !this.trouble$.value && !this.isClosed)
        this.tryToSave(SYNCED.flatMap((topic) => this.opened.get(topic) ?? []));
    });
  }

  private tryToSave(partitions: readonly Partition[]): boolean {
    try {
      this.file.write(() => {
        // With nothing else to write, this is what shows whether the trouble is over.
        if (this.trouble$.value) this.file.touch();
        for (const partition of partitions) partition.save();
      });
      for (const partition of partitions) partition.markSaved();
      for (const { resolve } of this.waiting.splice(0)) resolve();
      return true;
    } catch (cause) {
      const { message, code } = cause as NodeJS.ErrnoException;
      const why = isDiskFull(cause) ? 'the disk is full' : `${message} (${code})`;
      if (!this.trouble$.value)
        this.trouble$.next(new LogUnavailableError(`the log cannot be written: ${why}`, { cause }));
      for (const { reject } of this.waiting) reject?.(this.trouble$.value!);
      this.saveSoon();
      return false;
    }
  }
}
