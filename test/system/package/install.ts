/** Really installs the package, from a tarball and from a git URL of the last commit. Each install may compile SQLite. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../support/cli.ts';
import { run, useInstalled } from './as-a-user.ts';

const SOURCES = {
  tarball(folder) {
    run(ROOT, 'npm', 'pack', '--pack-destination', folder);
    return join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.tgz')),
    );
  },
  git: () => `git+file://${ROOT}`,
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SOURCES)) {
  const folder = mkdtempSync(join(tmpdir(), 'paceline-install-'));
  try {
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    run(folder, 'npm', 'pkg', 'set', 'allowScripts.better-sqlite3=true', '--json');
    const args = ['install', '--allow-git=root', SOURCES[name](folder)];
    const { status, stderr } = spawnSync('npm', args, { cwd: folder, encoding: 'utf8' });
    assert.equal(status, 0, stderr);
    assert.doesNotMatch(stderr, /install-scripts/);
    await useInstalled(folder, join(folder, 'node_modules/.bin/paceline'));
    console.log(
      `${name}: installed, replayed a log, served a decision, and imported the client and the learners with their types`,
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
