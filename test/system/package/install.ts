/** Really installs the package, from a tarball and from a git URL of the last commit. Each install may compile SQLite. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../support/cli.ts';
import { run, useInstalled } from './as-a-user.ts';

const SOURCES = {
  tarball: (folder) =>
    join(folder, JSON.parse(run(ROOT, 'npm', 'pack', '--json', '--pack-destination', folder))[0].filename),
  git: () => `git+file://${ROOT}`,
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SOURCES)) {
  const folder = mkdtempSync(join(tmpdir(), 'paceline-install-'));
  try {
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    run(folder, 'npm', 'install', SOURCES[name](folder));
    useInstalled(folder, join(folder, 'node_modules/.bin/paceline'));
    console.log(`${name}: installed, replayed a log, and imported the client and the learners with their types`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
