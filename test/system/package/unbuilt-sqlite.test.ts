/** The package as npm leaves it when it skips install scripts: better-sqlite3 is there, but was never built. */
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { paceline, ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

function installWithoutScripts(folder: string): string {
  const { bin, dependencies, files } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const installed = join(folder, 'node_modules/paceline');
  mkdirSync(installed, { recursive: true });
  for (const path of ['package.json', ...files]) cpSync(join(ROOT, path), join(installed, path), { recursive: true });
  for (const path of ['node_modules/better-sqlite3/package.json', 'node_modules/better-sqlite3/lib'])
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  for (const name of [...Object.keys(dependencies), 'bindings'].filter((name) => name !== 'better-sqlite3'))
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  return join(installed, bin.paceline);
}

it.each([
  'replay log.csv --campaign campaign.yaml --out run',
  'audit summary --db audit.db',
  'audit verify --db audit.db',
])('%s says how to build SQLite', (command) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'log.csv'), 'reward,usd\n1,2\n3,4\n');
  expect(paceline(['init', 'log.csv'], { cwd }).status).toBe(0);
  cpSync(join(ROOT, 'test/compatibility/golden/v1/audit.db'), join(cwd, 'audit.db'));

  const args = [installWithoutScripts(cwd), ...command.split(' ')];
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });

  expect(stderr).toMatch(/^paceline: SQLite is not built/);
  expect(stderr).toContain('\n  npm rebuild -g better-sqlite3 --allow-scripts=better-sqlite3');
  expect(stderr).toContain('\n  npm pkg set allowScripts.better-sqlite3=true --json\n');
  expect(stderr).not.toContain('bindings');
  expect(status).toBe(1);
});
