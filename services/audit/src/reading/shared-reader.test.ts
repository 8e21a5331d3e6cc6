import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openForWriting } from '../store/database.ts';
import { SharedReader } from './shared-reader.ts';

function countedRows() {
  const folder = mkdtempSync(join(tmpdir(), 'paceline-test-'));
  const writer = openForWriting(join(folder, 'audit.db')).exec('CREATE TABLE mine (n)');
  onTestFinished(() => (writer.close(), rmSync(folder, { recursive: true })));
  const reader = new SharedReader(writer.name);
  const work = vi.fn((db) => db.prepare('SELECT count(*) FROM mine').pluck().get());
  const count = (key = 'rows') => reader.read(({ db, once }) => once(key, () => work(db)));
  return { reader, work, count, addRow: () => writer.exec('INSERT INTO mine VALUES (1)') };
}

it('works a result out once for the readers that wait together, and once more for each other key', async () => {
  const { count, work } = countedRows();
  expect(await Promise.all([count(), count(), count('other'), count()])).toEqual([0, 0, 0, 0]);
  expect(work).toHaveBeenCalledTimes(2);
});

it('shows a reader all that was written before it asked, even while an earlier reading is under way', async () => {
  const { reader, count, addRow } = countedRows();
  const first = count();
  addRow();
  const second = count();
  const during = await reader.read(() => (addRow(), [count()]));
  expect(await Promise.all([first, second, ...during])).toEqual([1, 1, 2]);
});

it("keeps one reader's fault from the others", async () => {
  const { reader, count } = countedRows();
  const [failed, served] = await Promise.allSettled([reader.read(() => JSON.parse('{')), count()]);
  expect([failed.reason.message, served.value]).toEqual([expect.stringContaining('is damaged'), 0]);
});
