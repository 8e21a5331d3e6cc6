// Builds the workspace with turbo. With --install, it first installs the dependencies if they are missing or stale.
// Plain JavaScript, since it has to run before anything is installed.
// An install in a clone, or from a git URL, runs it as `postprepare`. As `prepare` it would also count as an install
// script of the built package, which npm warns about.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '../..');
const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1', TURBO_NO_UPDATE_NOTIFIER: '1' };

/** Its output goes to standard error, to keep that of `npm pack` and `npm start` clean. */
function run(command) {
  const { status } = spawnSync(command, { cwd: root, env, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// better-sqlite3 is compiled for one version of Node, so a change of either needs a new install.
const lock = createHash('sha256')
  .update(readFileSync(join(root, 'package-lock.json')))
  .digest('hex');
const wanted = `${lock} ${process.versions.modules}`;
const stamp = join(root, 'node_modules/.installed');

if (process.argv.includes('--install') && !(existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted)) {
  console.error('Installing dependencies. SQLite takes about two minutes if it has to be compiled.');
  run('npm ci --include=dev --no-audit --no-fund');
}
if (['ci', 'install'].includes(process.env.npm_command)) writeFileSync(stamp, wanted);
run('npx --no -- turbo run build --output-logs=errors-only --ui=stream');
