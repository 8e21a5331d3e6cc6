/** Reads the log of a data folder, even while its owner writes. It sees only what is on the disk. */
import type { Reader, Topic } from '@paceline/runtime';
import { LogFile } from './log-file.ts';
import { Partition } from './partition.ts';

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
