/**
 * The log port on one SQLite file. A command is on the disk before anybody reads it, and those that come together
 * share one sync. The other topics follow from the commands, so they are readable at once and saved a moment later.
 * They are all saved in one transaction, so a snapshot never outlives a record that was appended before it.
 */
import { isDiskFull } from '@paceline/messages';
import { type Log, type LogRecord, LogUnavailableError, type NewRecord, type Topic } from '@paceline/runtime';
import { BehaviorSubject, type Observable, Subject } from 'rxjs';
import { DualWaker } from './dual-waker.ts';
import { claimFolder, filesIn } from './folder.ts';
import { LogFile } from './log-file.ts';
import type { Partition } from './partition.ts';
import { StoredLog } from './stored-log.ts';

const SAVE_AFTER_MS = 200;

interface WaitingCommands {
  partition: Partition;
  records: readonly NewRecord[];
  resolve(offsets: number[]): void;
  reject(error: Error): void;
}

function numbered(records: readonly NewRecord[], first: number, timestamp: number): LogRecord[] {
  return records.map(({ value }, index) => ({ offset: first + index, timestamp, value }));
}

const offsetsOf = (records: readonly LogRecord[]): number[] => records.map(({ offset }) => offset);

export class DurableLog extends StoredLog implements Log {
  /** Emits whenever the topics that follow from the commands have been saved. */
  readonly saved$ = new Subject<void>();
  /** Why nothing can be written at present. No command is taken until a save succeeds, which bounds memory. */
  readonly trouble$ = new BehaviorSubject<LogUnavailableError | null>(null);
  private readonly dualWakers = Array.from(
    { length: this.partitions },
    (_, number) => new DualWaker(this.at('commands', number), this.at('entries', number)),
  );
  private commandsWaiting: WaitingCommands[] = [];
  private snapshotsWaiting: (() => void)[] = [];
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
    const partition = this.at(topic, number);
    if (topic === 'commands') {
      return new Promise((resolve, reject) => {
        if (this.commandsWaiting.push({ partition, records, resolve, reject }) === 1)
          queueMicrotask(() => this.commit());
      });
    }
    const added = numbered(records, partition.end, Date.now());
    partition.add(added, false);
    if (topic === 'entries') this.dualWakers[number]!.entriesAdded();
    else partition.wake();
    if (!topic.endsWith('-snapshots')) {
      this.saveSoon();
      return offsetsOf(added);
    }
    // A snapshot waits out a full disk, since failing it would stop its service.
    return new Promise((resolve) => {
      this.snapshotsWaiting.push(() => resolve(offsetsOf(added)));
      this.saveSoon();
      this.save();
    });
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
    const saveAll = (): void => {
      // With nothing else to write, this is what shows whether the trouble is over.
      if (this.trouble$.value) this.file.touch();
      for (const partition of partitions) partition.save();
    };
    if (!this.tryToWrite(saveAll)) return;
    if (this.trouble$.value) this.trouble$.next(null);
    for (const partition of partitions) partition.release();
    for (const finish of this.snapshotsWaiting.splice(0)) finish();
    this.saved$.next();
  }

  override close(): void {
    if (this.isClosed) return;
    this.commit();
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

  private commit(): void {
    const waiting = this.commandsWaiting.splice(0);
    if (waiting.length === 0) return;
    const now = Date.now();
    const ends: number[] = [];
    const batches = waiting.map(({ partition: { number, end }, records }) => {
      const first = ends[number] ?? end;
      ends[number] = first + records.length;
      return numbered(records, first, now);
    });
    const addAll = (): void =>
      waiting.forEach(({ partition }, index) => batches[index]!.forEach((record) => partition.stored!.add(record)));
    const isStored = !this.trouble$.value && this.tryToWrite(addAll);
    waiting.forEach(({ partition, resolve, reject }, index) => {
      if (!isStored) return reject(this.trouble$.value!);
      partition.add(batches[index]!, true);
      partition.wake();
      this.dualWakers[partition.number]!.watchPrimal();
      resolve(offsetsOf(batches[index]!));
    });
    this.saveSoon();
  }

  private tryToWrite(work: () => void): boolean {
    try {
      this.file.write(work);
      return true;
    } catch (cause) {
      const { message, code } = cause as NodeJS.ErrnoException;
      const why = isDiskFull(cause) ? 'the disk is full' : `${message} (${code})`;
      if (!this.trouble$.value)
        this.trouble$.next(new LogUnavailableError(`the log cannot be written: ${why}`, { cause }));
      this.saveSoon();
      return false;
    }
  }
}
