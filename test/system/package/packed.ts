/** The files that the package packs, laid out as an install would, with links in place of its dependencies. */
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/cli.ts';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** Gives the path of the command. */
export function unpackInto(folder: string, linked = Object.keys(MANIFEST.dependencies)): string {
  const installed = join(folder, 'node_modules/paceline');
  mkdirSync(installed, { recursive: true });
  for (const path of ['package.json', ...MANIFEST.files])
    cpSync(join(ROOT, path), join(installed, path), { recursive: true });
  for (const name of linked) symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  return join(installed, MANIFEST.bin.paceline);
}
