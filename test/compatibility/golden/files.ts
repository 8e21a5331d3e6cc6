/** Where each version's golden files are. From version 2, most are packed together, since they have much in common. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';

const PACK = 'files.tar.br';

/** The audit in `share.db` took this share of the first commands. */
export const SHARE = { commands: 400, share: { deployment: 'golden', partitions: 2, taken: [1] } };

export const folderOf = (version: number): string => join(import.meta.dirname, `v${version}`);

export function pack(files: string, folder: string): void {
  const tar = execFileSync('tar', ['-c', '-C', files, ...readdirSync(files)], { maxBuffer: Infinity });
  const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
  writeFileSync(join(folder, PACK), brotliCompressSync(tar, { params }));
}

/** Fills a folder with a copy of a version's files, and gives the function that finds one in it. */
export function unpack(version: number, copy: string): (name: string) => string {
  cpSync(folderOf(version), copy, { recursive: true });
  if (existsSync(join(copy, PACK)))
    execFileSync('tar', ['-x', '-C', copy], { input: brotliDecompressSync(readFileSync(join(copy, PACK))) });
  return (name) => join(copy, name);
}
