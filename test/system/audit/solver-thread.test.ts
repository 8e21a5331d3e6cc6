/** The solver's thread exists only in a bundle, so this makes one. */
import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog } from '@paceline/runtime';
import { build } from 'esbuild';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { campaign, cells, folder, newPath, option } from './stories.ts';

const ROUNDS = 25_000;
const root = join(import.meta.dirname, '../../..');
const log = new EmbeddedLog({ retain: 'all' });
let auditService;

beforeAll(async () => {
  const source = join(root, 'services/audit/src');
  await build({
    entryPoints: { pipeline: join(source, 'pipeline.ts'), 'solver.worker': join(source, 'solving/solver.worker.ts') },
    outdir: folder,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['better-sqlite3', 'highs'],
    banner: { js: "import { createRequire as load } from 'node:module'; const require = load(import.meta.url);" },
  });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  ({ auditService } = await import(join(folder, 'pipeline.js')));

  const c = campaign('c', { horizon: { rounds: ROUNDS }, plan: { weights: [1] } });
  const ring = new Ring(log);
  await ring.send([c.open, ...Array.from({ length: ROUNDS }, (_, index) => c.offer(`r${index}`, 1, index % 10, '1'))]);
  await ring.drained();
  ring.stop();
});

it('solves a large slot in a thread, and takes it up again if stopped in the middle', async () => {
  const db = newPath();
  const first = auditService(log, { db }).subscribe();
  const [thread] = await once(process, 'worker');
  first.unsubscribe();
  await once(thread, 'exit');
  expect(cells(db, 'SELECT rounds, (SELECT count(*) FROM regret) FROM campaigns')).toEqual([[ROUNDS, 0]]);

  const second = auditService(log, { db }).subscribe();
  onTestFinished(() => second.unsubscribe());
  await once(process, 'worker');
  const solved = () =>
    expect(cells(db, 'SELECT benchmark, round(optimum, 6), reward FROM regret')).toEqual([
      ['dynamic', 45, 46],
      ['plan', 90, 46],
    ]);
  await vi.waitFor(solved, { timeout: 60_000, interval: 100 });
});

it('loads HiGHS in its thread for a campaign with many resources', async () => {
  const names = Array.from({ length: 20 }, (_, index) => `r${index}`);
  const resources = Object.fromEntries(names.map((name) => [name, { budget: '2', maxCost: '1' }]));
  const wide = campaign('wide', { resources, horizon: { rounds: 1200 }, plan: { weights: [1] } });
  const offer = (_, index) =>
    wide.request(`q${index}`, 1, { options: [option('a', index < 20 ? 9 : 1, { [names[index % 20]]: '1' })] });
  const wideLog = new EmbeddedLog({ retain: 'all' });
  const ring = new Ring(wideLog);
  await ring.send([wide.open, ...Array.from({ length: 1200 }, offer)]);
  await ring.drained();
  ring.stop();

  const db = newPath();
  const service = auditService(wideLog, { db }).subscribe();
  onTestFinished(() => service.unsubscribe());
  await once(process, 'worker');
  const solved = () =>
    expect(cells(db, "SELECT round(optimum, 6) FROM regret WHERE benchmark = 'plan'")).toEqual([[20 * (9 + 1)]]);
  await vi.waitFor(solved, { timeout: 60_000, interval: 100 });
});
