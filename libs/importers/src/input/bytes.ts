/** A file or standard input as a stream of bytes, unzipped, with its format told from its first bytes. */
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '@paceline/messages';
import { atLeast, peek } from './peek.ts';

const CHUNK_BYTES = 65_536;
const MAGIC_BYTES = 4;

const UNREADABLE: [magic: string, remedy: string][] = [
  ['\xd0\xcf\x11\xe0', 'is an .xls workbook, or has a password; save it as a plain .xlsx, or as CSV'],
  ['\x28\xb5\x2f\xfd', 'is compressed with zstd; pipe it in with zstd -dc, and give - as the file'],
  ['\xfd7zX', 'is compressed with xz; pipe it in with xz -dc, and give - as the file'],
  ['BZh9', 'is compressed with bzip2; pipe it in with bzip2 -dc, and give - as the file'],
];
const CAUSES: Record<string, string> = {
  ENOENT: 'no such file; check the path',
  ENOTDIR: 'no such file; check the path',
  ENAMETOOLONG: 'no such file; check the path',
  EISDIR: 'is a folder; name a file in it',
  EACCES: 'may not be read; check its permissions',
  Z_BUF_ERROR: 'the gzip data is cut short; copy or export the file again',
  Z_DATA_ERROR: 'the gzip data is damaged; copy or export the file again',
};

export interface Source {
  /** What messages call it. */
  name: string;
  format: 'text' | 'workbook' | 'avro' | 'parquet';
  chunks: AsyncIterable<Buffer>;
  /** The share read so far, or null for a pipe. */
  progress(): number | null;
  close(): void;
}

function explain(error: unknown, name: string): unknown {
  const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
  return cause ? new InputError(`${name}: ${cause}`) : error;
}

async function* explaining(chunks: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  try {
    yield* chunks;
  } catch (error) {
    throw explain(error, name);
  }
}

async function withMagic(chunks: AsyncIterable<Buffer>): Promise<{ magic: string; chunks: AsyncIterable<Buffer> }> {
  const { head, all } = await peek(
    chunks,
    atLeast(MAGIC_BYTES, ({ length }) => length),
  );
  return { magic: Buffer.concat(head).toString('latin1', 0, MAGIC_BYTES), chunks: all };
}

function gunzip(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  // The room to run ahead lets another thread unzip while this one parses.
  const options = { chunkSize: CHUNK_BYTES, readableHighWaterMark: 4 * CHUNK_BYTES };
  const unzipped = createGunzip(options);
  // An error also destroys the last stream, and so reaches whoever reads it.
  return pipeline(Readable.from(chunks, { objectMode: false }), unzipped, () => {});
}

async function openStream(path: string): Promise<Pick<Source, 'progress'> & { stream: Readable; isFile: boolean }> {
  if (path === '-') return { stream: process.stdin, isFile: false, progress: () => null };
  const stats = await stat(path).catch((error: unknown) => Promise.reject(explain(error, path) as Error));
  const stream = createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const isFile = stats.isFile();
  return { stream, isFile, progress: () => (isFile ? Math.min(1, stream.bytesRead / (stats.size || 1)) : null) };
}

function formatOf(magic: string, name: string, seekable: boolean): Source['format'] {
  const unreadable = UNREADABLE.find(([known]) => known === magic);
  if (unreadable) throw new InputError(`${name}: ${unreadable[1]}`);
  if (magic === 'PK\x03\x04') return 'workbook';
  if (magic !== 'PAR1' && magic !== 'Obj\x01') return 'text';
  if (!seekable) throw new InputError(`${name}: Parquet and Avro cannot be piped or gzipped; give the plain file`);
  return magic === 'PAR1' ? 'parquet' : 'avro';
}

/** `-` is standard input. */
export async function openSource(path: string): Promise<Source> {
  const name = path === '-' ? 'standard input' : path;
  const { stream, isFile, progress } = await openStream(path);
  const close = (): void => void stream.destroy();
  try {
    const raw = await withMagic(explaining(stream, name));
    const zipped = raw.magic.startsWith('\x1f\x8b');
    const { magic, chunks } = zipped ? await withMagic(explaining(gunzip(raw.chunks), name)) : raw;
    return { name, format: formatOf(magic, name, isFile && !zipped), chunks, progress, close };
  } catch (error) {
    close();
    throw error;
  }
}
