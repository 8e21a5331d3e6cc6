/** The package as npm leaves it when it skips install scripts: better-sqlite3 is there, but was never built. */
import { spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { paceline, ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { MANIFEST, unpackInto } from './packed.ts';

function installWithoutScripts(folder: string): string {
  for (const path of ['node_modules/better-sqlite3/package.json', 'node_modules/better-sqlite3/lib'])
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  const others = Object.keys(MANIFEST.dependencies).filter((name) => name !== 'better-sqlite3');
  return unpackInto(folder, [...others, 'bindings']);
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
