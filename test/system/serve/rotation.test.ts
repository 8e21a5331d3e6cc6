/** What a kill leaves between any two steps of beginning a new audit file. */
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { auditedExtent } from '@paceline/audit';
import { filesIn, openStored } from '@paceline/durable';
import { latestCheckpoint } from '@paceline/runtime';
import Sqlite from 'better-sqlite3';
import { expect, it, vi } from 'vitest';
import { beginNextFile } from '../../../services/host/src/serve/audit-retention.ts';
import { openSource } from '../../../services/host/src/serve/audit-sources.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { at } from '../../support/served.ts';
import { serve } from './running.ts';

const disk = vi.hoisted(() => ({ beforeStep: () => undefined, hasLinks: true }));
vi.mock('node:fs', async (original) => {
  const fs = await original();
  const steps = ['rmSync', 'linkSync', 'copyFileSync', 'renameSync', 'fsyncSync'].map((name) => [
    name,
    (...values) => {
      disk.beforeStep();
      if (name === 'linkSync' && !disk.hasLinks) throw new Error('EPERM');
      return fs[name](...values);
    },
  ]);
  return { ...fs, ...Object.fromEntries(steps) };
});

/** A killed server's folder, whose audit ends at a checkpoint. */
async function stage() {
  const data = scratchFolder();
  const first = await serve(data);
  await first.open('c');
  await first.send(at('c', 'decisions'), { id: 'r1' });
  await first.stop();
  const server = await serve(data, '--retention', '30d');
  const checkpoint = () => {
    const log = openStored(data);
    return latestCheckpoint(log, 0).finally(() => log.close());
  };
  await expect.poll(checkpoint, { timeout: 60_000 }).toBeDefined();
  await server.stop();
  const marker = await checkpoint();
  return { data, db: filesIn(data).audit, part: { marker, bytes: marker.parts.audit.bytes() } };
}

const auditsIn = (folder) => readdirSync(folder).filter((name) => /audit.*\.db$/.test(name));

function hasBegunAnew(db) {
  const file = new Sqlite(db, { readonly: true });
  const count = file.prepare('SELECT count(*) FROM beginnings').pluck().get();
  file.close();
  return count > 0;
}

it.each([true, false])('audit.db is whole, and a start leaves no row in two files (hard links: %s)', async (links) => {
  const { data, db, part } = await stage();
  const left = [];
  disk.hasLinks = links;
  disk.beforeStep = () => cpSync(data, (left[left.length] = scratchFolder()), { recursive: true });
  expect(await beginNextFile(db, part).finally(() => (disk.beforeStep = () => undefined))).toBe(true);
  const counts = new Set();
  for (const folder of [...left, data]) {
    const { audit, log } = filesIn(folder);
    expect(auditedExtent(audit).commands).toEqual([3]);
    await (await openSource({ db: audit, source: { logFile: log } }, expect.unreachable)).close();
    const extents = auditsIn(folder).map((name) => auditedExtent(join(folder, name)).commands[0]);
    expect(extents).toEqual(hasBegunAnew(audit) ? [3, 3] : [3]);
    counts.add(extents.length);
  }
  expect([...counts]).toEqual([1, 2]);
});

it('is put off while a reader needs the -wal', async () => {
  const { data, db, part } = await stage();
  const reader = new Sqlite(db, { readonly: true }).exec('BEGIN; SELECT * FROM checkpoints');
  expect(await beginNextFile(db, part)).toBe(false);
  reader.close();
  expect([auditsIn(data), auditedExtent(db).commands]).toEqual([['audit.db'], [3]]);
});
