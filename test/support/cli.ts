/** The built `paceline` command. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const BIN = join(ROOT, 'services/cli/dist/paceline.js');

export function paceline(args: string[], options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    ...options,
  });
  return { status, stdout, stderr };
}

/** What a command that must succeed prints with `--json`. */
export function printedBy(args: string[]) {
  const { status, stdout, stderr } = paceline([...args, '--json']);
  if (status !== 0) throw new Error(`paceline ${args.join(' ')} exited ${status}: ${stdout}${stderr}`);
  return JSON.parse(stdout);
}
