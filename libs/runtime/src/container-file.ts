/** Avro container files of one of Paceline's records, which any Avro library reads. */
import { randomBytes } from 'node:crypto';
import { closeSync, fstatSync, fsyncSync, openSync, readSync, writeFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import {
  LATEST_VERSION,
  schemaOf,
  Tap,
  type Version,
  VERSIONS,
  type WireType,
  wireTypes,
  writeGrowing,
} from '@paceline/schemas';

const MAGIC = Buffer.from('Obj\x01', 'latin1');
const SYNC_BYTES = 16;
const MAX_HEADER_BYTES = 1 << 20;
const MAX_BLOCK_BYTES = 1 << 27;
const BLOCK_BYTES = 1 << 20;

/** A file of commands that cannot be read: bad input, rather than a fault. */
export class CommandFileError extends Error {}

function bytesOf(write: (tap: Tap) => void, room: number): Buffer {
  const tap = new Tap(Buffer.allocUnsafe(room));
  write(tap);
  return tap.buf.subarray(0, tap.pos);
}

/** A record's name, and the first version that has it. */
export interface Contents {
  name: string;
  since: Version;
}

export class ContainerWriter<Item> {
  private readonly type: WireType<Item>;
  private readonly file: number;
  /** Other readers look for it to find a block. It is random, so no user's text can be made to hold it. */
  private readonly sync = randomBytes(SYNC_BYTES);
  private readonly block = new Tap(Buffer.allocUnsafeSlow(BLOCK_BYTES));

  constructor(path: string, { name }: Contents, engine?: string) {
    this.type = wireTypes<Item>(name)(LATEST_VERSION);
    this.file = openSync(path, 'wx');
    const metadata = {
      'avro.schema': JSON.stringify(schemaOf(name, LATEST_VERSION)),
      'avro.codec': 'null',
      'paceline.format': `${LATEST_VERSION}`,
      ...(engine && { 'paceline.engine': engine }),
    };
    const map = bytesOf((tap) => {
      tap.writeLong(Object.keys(metadata).length);
      for (const text of Object.entries(metadata).flat()) tap.writeString(text);
      tap.writeLong(0);
    }, 1 << 16);
    writeFileSync(this.file, Buffer.concat([MAGIC, map, this.sync]));
  }

  /** Each is written in today's schema. */
  write(items: readonly Item[]): void {
    const { block, type } = this;
    for (let next = 0; next < items.length;) {
      const first = next;
      const writeNext = (tap: Tap): void => type._write(tap, items[next]!);
      for (block.pos = 0; next < items.length && block.pos < BLOCK_BYTES; next++) writeGrowing(block, writeNext, 0);
      const head = bytesOf((tap) => [next - first, block.pos].forEach((long) => tap.writeLong(long)), 20);
      writeFileSync(this.file, Buffer.concat([head, block.buf.subarray(0, block.pos), this.sync]));
    }
  }

  close(): void {
    fsyncSync(this.file);
    closeSync(this.file);
  }
}

/** The parts of a schema that decide its bytes. */
function layoutOf(schema: unknown): string {
  const layout = JSON.stringify(schema, ['name', 'type', 'fields', 'symbols', 'items', 'values']);
  return layout.replaceAll('"paceline.', '"');
}

/** What a file says of the release that wrote it. */
export interface Writer {
  format: number;
  engine: string | undefined;
}

interface Header extends Writer {
  sync: Buffer;
  deflated: boolean;
  version: Version;
  length: number;
}

function readAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, position));
}

function readHeader(file: number, { name, since }: Contents): Header {
  const tap = new Tap(readAt(file, 0, MAX_HEADER_BYTES));
  if (!tap.buf.subarray(0, MAGIC.length).equals(MAGIC)) throw new Error('it is not an Avro container file');
  tap.pos = MAGIC.length;
  const metadata = new Map<string, string>();
  for (let left = tap.readLong(); left > 0 && tap.isValid(); left = left > 1 ? left - 1 : tap.readLong()) {
    metadata.set(tap.readString(), tap.readString());
  }
  const sync = tap.buf.subarray(tap.pos, (tap.pos += SYNC_BYTES));
  if (!tap.isValid()) throw new Error('its header is cut short');
  const format = Number(metadata.get('paceline.format') ?? 1);
  if (!(format <= LATEST_VERSION))
    throw new Error(`it has format ${format}, newer than this release reads (${LATEST_VERSION}): upgrade Paceline`);
  const layout = layoutOf(JSON.parse(metadata.get('avro.schema') ?? 'null'));
  const version = VERSIONS.find((each) => each >= since && layoutOf(schemaOf(name, each)) === layout);
  if (!version) throw new Error(`its schema is no ${name} schema that this release knows`);
  const codec = metadata.get('avro.codec') ?? 'null';
  if (codec !== 'null' && codec !== 'deflate') throw new Error('its codec is neither null nor deflate');
  return {
    format,
    engine: metadata.get('paceline.engine'),
    sync,
    deflated: codec === 'deflate',
    version,
    length: tap.pos,
  };
}

function decodeBlock<Item>(bytes: Buffer, count: number, type: WireType<Item>): Item[] {
  const tap = new Tap(bytes);
  const items: Item[] = [];
  while (items.length < count && tap.isValid()) items.push(type._read(tap));
  if (tap.pos !== bytes.length) throw new Error('a block is damaged');
  return items;
}

function unreadable(path: string, at: number, cause: unknown): CommandFileError {
  const why = (cause as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : (cause as Error).message;
  return new CommandFileError(`${path} cannot be read${at > 0 ? ` at byte ${at}` : ''}: ${why}`, { cause });
}

export function readWriter(path: string, contents: Contents): Writer {
  let file: number | undefined;
  try {
    return readHeader((file = openSync(path, 'r')), contents);
  } catch (cause) {
    throw unreadable(path, 0, cause);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** The records in a file, a block at a time. `onProgress` hears the share read. Throws `CommandFileError`. */
export async function* readContainer<Item>(
  path: string,
  contents: Contents,
  onProgress?: (share: number) => void,
): AsyncGenerator<Item[]> {
  let file: number | undefined;
  let at = 0;
  try {
    file = openSync(path, 'r');
    const { size } = fstatSync(file);
    const { sync, deflated, version, length: headerBytes } = readHeader(file, contents);
    const type = wireTypes<Item>(contents.name)(version);
    for (at = headerBytes; at < size;) {
      const head = new Tap(readAt(file, at, 20));
      const [count, length] = [head.readLong(), head.readLong()];
      if (!(length >= 0 && length <= MAX_BLOCK_BYTES)) throw new Error('a block is damaged, or over 128 MiB');
      const block = readAt(file, at + head.pos, length + sync.length);
      if (!block.subarray(length).equals(sync)) throw new Error('a block is cut short or damaged');
      const body = block.subarray(0, length);
      const items = decodeBlock(
        deflated ? inflateRawSync(body, { maxOutputLength: MAX_BLOCK_BYTES }) : body,
        count,
        type,
      );
      at += head.pos + block.length;
      onProgress?.(at / size);
      yield items;
    }
  } catch (cause) {
    throw unreadable(path, at, cause);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
