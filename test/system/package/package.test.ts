import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { run, useInstalled } from './as-a-user.ts';

// A real install compiles SQLite again, so that is left to `npm run test:install`.
it('works from the files that it packs, beside only the dependencies that it declares', async () => {
  const folder = scratchFolder();
  const installed = join(folder, 'node_modules/paceline');
  const { bin, dependencies, files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  mkdirSync(installed, { recursive: true });
  for (const path of ['package.json', ...files]) cpSync(join(ROOT, path), join(installed, path), { recursive: true });
  for (const name of Object.keys(dependencies))
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  await useInstalled(folder, join(installed, bin.paceline));
  expect(run(folder, join(installed, bin.paceline), '--version')).toMatch(/^\d+\.\d+\.\d+\n$/);
});

it('has no script that npm would warn about at an install', () => {
  const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(['preinstall', 'install', 'postinstall', 'prepare'].filter((name) => name in scripts)).toEqual([]);
});

it("names no registry's host in the lock file", () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved": "https?:/);
});
