import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { run, useInstalled } from './as-a-user.ts';
import { MANIFEST, unpackInto } from './packed.ts';

// A real install compiles SQLite again, so that is left to `npm run test:install`.
it('works from the files that it packs, beside only the dependencies that it declares', async () => {
  const folder = scratchFolder();
  const bin = unpackInto(folder);
  await useInstalled(folder, bin);
  expect(run(folder, bin, '--version')).toMatch(/^\d+\.\d+\.\d+\n$/);
});

it('has no script that npm would warn about at an install', () => {
  expect(['preinstall', 'install', 'postinstall', 'prepare'].filter((name) => name in MANIFEST.scripts)).toEqual([]);
});

it("names no registry's host in the lock file", () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved": "https?:/);
});
