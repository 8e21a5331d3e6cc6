/** The files that each release stored. They are never regenerated. Those that have much in common are packed together. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';

const PACK = 'files.tar.br';

/** The audit in `share.db` took this share of the first commands. */
export const SHARE = { commands: 400, share: { deployment: 'golden', partitions: 2, taken: [1] } };

/** Fills a folder with a copy of one beside this file, and gives the function that finds a file in it. */
export function unpack(folder: string, copy: string): (name: string) => string {
  cpSync(join(import.meta.dirname, folder), copy, { recursive: true });
  if (existsSync(join(copy, PACK)))
    execFileSync('tar', ['-x', '-C', copy], { input: brotliDecompressSync(readFileSync(join(copy, PACK))) });
  return (name) => join(copy, name);
}
