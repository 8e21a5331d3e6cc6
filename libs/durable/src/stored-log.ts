/** Reads the log of a data folder, even while its owner writes. It sees only what is on the disk. */
import { existsSync } from 'node:fs';
import { counted, InputError } from '@paceline/messages';
import type { Reader, Topic } from '@paceline/runtime';
import { filesIn } from './folder.ts';
import { LogFile } from './log-file.ts';
import { Partition } from './partition.ts';

/** How far a log goes. */
export interface Reach {
  /** With those that retention has deleted. */
  commands: number;
  /** When the last was appended. */
  lastAt: number | null;
}

export function describeReach({ commands, lastAt }: Reach): string {
  return counted(commands, 'command') + (lastAt === null ? '' : `, up to ${new Date(lastAt).toISOString()}`);
}

export class StoredLog {
  readonly partitions: number;
  protected readonly file: LogFile;
  protected readonly opened = new Map<Topic, Partition[]>();

  constructor(file: string | LogFile) {
    this.file = typeof file === 'string' ? new LogFile(file) : file;
    this.partitions = this.file.partitions;
    // The owner of a log that has checkpoints may delete old records while they are being read.
    if (typeof file === 'string' && this.file.partition('checkpoints', 0)!.range().end > 0) this.file.freeze();
  }

  get isOlder(): boolean {
    return this.file.isOlder;
  }

  /** As of the last `refresh`. */
  async range(topic: Topic, partition: number): Promise<{ start: number; end: number }> {
    const { start, end } = this.at(topic, partition);
    return { start, end };
  }

  read(topic: Topic, partition: number, from: number): Reader {
    return this.at(topic, partition).read(from);
  }

  /** Of a folder's one partition, as it is on the disk. */
  reach(): Reach {
    const stored = this.file.partition('commands', 0)!;
    const { end } = stored.range();
    return { commands: end, lastAt: stored.read(end - 1)[0]?.timestamp ?? null };
  }

  copyTo(path: string): void {
    this.file.copyTo(path);
  }

  /** Lets readers see what has been written or deleted since. */
  refresh(): void {
    this.file.thaw();
    for (const partitions of this.opened.values()) for (const partition of partitions) partition.refresh();
  }

  close(): void {
    for (const partitions of this.opened.values()) for (const partition of partitions) partition.closeReaders();
    this.file.close();
  }

  protected at(topic: Topic, partition: number): Partition {
    let all = this.opened.get(topic);
    if (!all) {
      all = Array.from(
        { length: this.partitions },
        (_, index) => new Partition(topic, index, this.file.partition(topic, index)),
      );
      this.opened.set(topic, all);
    }
    const found = all[partition];
    if (!found) throw new Error(`${topic} has no partition ${partition}`);
    return found;
  }
}

export function openStored(folder: string): StoredLog {
  const { log } = filesIn(folder);
  if (!existsSync(log)) throw new InputError(`${folder} has no log; name the folder that serve --data uses`);
  return new StoredLog(log);
}
