/**
 * An archive: a folder that reads as a log. It has archive.json, and PARTITION/TOPIC-START-END-SHA256.avro for each
 * range of offsets. Its topics are `commands`, `entries`, and the parts of `checkpoints` that a reader needs.
 */
import { createHash, randomUUID } from 'node:crypto';
import {
  closeSync,
  createReadStream,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@paceline/messages';
import type { ArchivedRecord } from '@paceline/schemas';
import { ContainerWriter, readContainer } from '../container-file.ts';
import type { LogRecord, Reader, ReadOnlyLog, Topic } from '../log.ts';
import { RECORDS } from '../run-files.ts';

/** Format 1 has no entries. */
const FORMAT = 3;
const MANIFEST = 'archive.json';
const FILE_BYTES = 256 << 20;
const UNFINISHED = '.unfinished-';

type Range = { start: number; end: number };

export function isArchive(folder: string): boolean {
  return existsSync(join(folder, MANIFEST));
}

function sync(path: string): void {
  if (process.platform === 'win32') return;
  const file = openSync(path, 'r');
  fsyncSync(file);
  closeSync(file);
}

async function hashOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const bytes of createReadStream(path)) hash.update(bytes as Buffer);
  return hash.digest('hex');
}

function readManifest(folder: string): { format?: unknown; partitions?: unknown } {
  try {
    return { ...(JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')) as object) };
  } catch {
    return {};
  }
}

function writeManifest(folder: string, format: number, partitions: number): void {
  const aside = join(folder, UNFINISHED + randomUUID());
  writeFileSync(aside, `${JSON.stringify({ format, partitions })}\n`, { flush: true });
  renameSync(aside, join(folder, MANIFEST));
  sync(folder);
}

export class Archive implements ReadOnlyLog {
  readonly partitions: number;
  isOlder: boolean;

  constructor(readonly folder: string) {
    const { format, partitions } = readManifest(folder);
    const path = join(folder, MANIFEST);
    if (typeof format !== 'number' || !Number.isInteger(partitions)) throw new InputError(`${path} is damaged`);
    if (format > FORMAT)
      throw new InputError(`${path} has format ${format}, newer than this release reads (${FORMAT}): upgrade Paceline`);
    this.partitions = partitions as number;
    this.isOlder = format < FORMAT;
  }

  /** Makes it if need be, and clears away what a killed writer left. */
  static forWriting(folder: string, partitions: number): Archive {
    mkdirSync(folder, { recursive: true });
    for (const name of readdirSync(folder)) if (name.startsWith(UNFINISHED)) rmSync(join(folder, name));
    if (!isArchive(folder)) {
      if (readdirSync(folder).some((name) => !/^\d+$/.test(name)))
        throw new InputError(`${folder} has other files; name an empty folder, or an archive`);
      for (let partition = 0; partition < partitions; partition++)
        mkdirSync(join(folder, `${partition}`), { recursive: true });
      writeManifest(folder, 1, partitions);
    }
    const archive = new Archive(folder);
    if (archive.partitions === partitions) return archive;
    throw new InputError(
      `${folder} archives a log of ${archive.partitions} partitions, and this has ${partitions}; name another folder`,
    );
  }

  /** Call it once every partition has its entries, and before it gets any command that this release decided. */
  holdEntries(): void {
    if (this.isOlder) writeManifest(this.folder, FORMAT, this.partitions);
    this.isOlder = false;
  }

  async range(topic: Topic, partition: number): Promise<Range> {
    const files = this.filesOf(topic, partition);
    return { start: files[0]?.start ?? 0, end: files.reduce((last, { end }) => Math.max(last, end), 0) };
  }

  /** The reader ends with the last file. */
  read(topic: Topic, partition: number, from: number): Reader {
    const batches = this.batchesOf(topic, partition, from);
    return {
      next: async () => ((await batches.next()).value as LogRecord[] | undefined) ?? [],
      close: () => void batches.return(undefined),
    };
  }

  /** Stores all the records of a range. Each file appears whole or not at all, and is on the disk when this resolves. */
  async add(
    topic: Topic,
    partition: number,
    range: Range,
    batches: AsyncIterable<readonly LogRecord[]>,
  ): Promise<void> {
    const [aside, folder] = [join(this.folder, UNFINISHED + randomUUID()), join(this.folder, `${partition}`)];
    let writer: ContainerWriter<ArchivedRecord> | undefined;
    let [{ start }, bytes] = [range, 0];
    const opened = (): ContainerWriter<ArchivedRecord> => (writer ??= new ContainerWriter(aside, RECORDS));
    const finish = async (end: number): Promise<void> => {
      opened().close();
      const offsets = [start, end].map((offset) => `${offset}`.padStart(16, '0'));
      renameSync(aside, join(folder, `${[topic, ...offsets, await hashOf(aside)].join('-')}.avro`));
      sync(folder);
      [writer, start, bytes] = [undefined, end, 0];
    };
    try {
      for await (const records of batches) {
        opened().write(records.map((record) => ({ partition, ...record })));
        for (const { value } of records) bytes += value.length;
        if (bytes >= FILE_BYTES) await finish(records.at(-1)!.offset + 1);
      }
      if (start < range.end) await finish(range.end);
    } finally {
      rmSync(aside, { force: true });
    }
  }

  private filesOf(topic: Topic, partition: number): (Range & { path: string; hash: string })[] {
    const folder = join(this.folder, `${partition}`);
    if (!existsSync(folder)) throw new InputError(`${this.folder} lacks the folder of partition ${partition}`);
    const files = readdirSync(folder)
      .sort()
      .flatMap((name) => {
        const [, of, start, end, hash] = /^(\w+)-(\d{16})-(\d{16})-(\w{64})\.avro$/.exec(name) ?? [];
        return of === topic ? [{ path: join(folder, name), start: Number(start), end: Number(end), hash: hash! }] : [];
      });
    if (topic !== 'checkpoints') this.checkJoined(topic, partition, files);
    return files;
  }

  /** Neither topic has a hole, and the commands begin at offset 0 or at a stored checkpoint. */
  private checkJoined(topic: Topic, partition: number, files: readonly Range[]): void {
    let next = topic === 'entries' || this.filesOf('checkpoints', partition).length > 0 ? (files[0]?.start ?? 0) : 0;
    for (const { start, end } of files) {
      if (start > next)
        throw new InputError(
          `${this.folder} lacks the file with ${topic} ${next} to ${start - 1} of partition ${partition}`,
        );
      next = Math.max(next, end);
    }
  }

  private async *batchesOf(topic: Topic, partition: number, from: number): AsyncGenerator<LogRecord[]> {
    let next = from;
    for (const { path, end, hash } of this.filesOf(topic, partition)) {
      if (end <= next) continue;
      if ((await hashOf(path)) !== hash)
        throw new InputError(`${path} is damaged: its SHA-256 is not the one in its name`);
      for await (const batch of readContainer<ArchivedRecord>(path, RECORDS)) {
        const records = batch.filter(({ offset }) => offset >= next);
        if (records.length > 0) yield records;
      }
      next = end;
    }
  }
}
