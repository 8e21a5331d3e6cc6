import { copyFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LogUnavailableError } from '@paceline/runtime';
import { logContract } from '@paceline/runtime/test-kit';
import Sqlite from 'better-sqlite3';
import { expect, it, onTestFinished, vi } from 'vitest';
import { DurableLog, filesIn, isInUse, StoredLog } from './index.ts';

const records = (...texts) => texts.map((text) => ({ key: null, value: Buffer.from(text) }));
const texts = async (reader) => (await reader.next()).map(({ offset, value }) => `${offset}:${value}`);

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'paceline-log-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

function closing(log) {
  onTestFinished(() => log.close());
  return log;
}

const open = (folder = newFolder(), partitions = 1) => closing(DurableLog.open(folder, partitions));

/** What a crash at this moment would leave. */
const onDisk = async (folder, topic) => (await closing(new StoredLog(filesIn(folder).log)).range(topic, 0)).end;

logContract('SQLite', async () => open(newFolder(), 3));

it('syncs commands that come together and their entries at once, before it acknowledges any', async () => {
  const folder = newFolder();
  const log = open(folder);
  const write = vi.spyOn(log.file, 'write');
  const seen = log.read('commands', 0, 0).next();
  const sent = ['a', 'b', 'c'].map((text) => log.append('commands', 0, records(text)));
  expect(await seen).toHaveLength(3);
  await Promise.race([log.append('entries', 0, records('abc')), ...sent]);
  expect([await onDisk(folder, 'commands'), await onDisk(folder, 'entries')]).toEqual([3, 1]);
  await nextTurn();
  expect(write).toHaveBeenCalledOnce();
});

it('lets entries gather for the dual, but only while the primal keeps up with the commands', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const log = open();
  const [primal, dual] = [log.read('commands', 0, 0), log.read('entries', 0, 0)];
  void primal.next();
  const gathered = texts(dual);
  for (const text of ['a', 'b']) await log.append('entries', 0, records(text)).then(() => nextTurn());
  vi.advanceTimersByTime(10);
  expect(await gathered).toEqual(['0:a', '1:b']);

  const needed = texts(dual);
  await log.append('entries', 0, records('c')).then(() => nextTurn());
  await log.append('commands', 0, records('waits for a price'));
  expect(await needed).toEqual(['2:c']);
});

it('never has a snapshot on the disk without the records that came before it', async () => {
  const folder = newFolder();
  const log = open(folder);
  await log.append('proposals', 0, records('a', 'b'));
  expect(await onDisk(folder, 'proposals')).toBe(0);
  await log.append('primal-snapshots', 0, records('state'));
  expect([await onDisk(folder, 'proposals'), await onDisk(folder, 'primal-snapshots')]).toEqual([2, 1]);
});

it('carries on from its offsets after a restart, even where all was trimmed', async () => {
  const folder = newFolder();
  const first = open(folder, 2);
  for (const topic of ['entries', 'prices']) await first.append(topic, 1, records('a', 'b', 'c'));
  await Promise.all([first.trim('entries', 1, 1), first.trim('prices', 1, 3)]);
  first.close();
  const log = open(folder);
  expect(await log.append('prices', 1, records('d'))).toEqual([3]);
  await log.append('entries', 1, records('d'));
  const reader = log.read('entries', 1, 1);
  expect(await texts(reader)).toEqual(['1:b', '2:c', '3:d']);
});

it('is read from outside as it was when opened, though its owner trims it to a checkpoint meanwhile', async () => {
  const folder = newFolder();
  const log = open(folder);
  await log.append('checkpoints', 0, records('part'));
  await log.append('commands', 0, records('a', 'b', 'c'));
  log.save();
  const outside = closing(new StoredLog(filesIn(folder).log));
  const { start } = await outside.range('commands', 0);
  await log.trim('commands', 0, 2);
  log.save();
  expect(await texts(outside.read('commands', 0, start))).toEqual(['0:a', '1:b', '2:c']);
  outside.refresh();
  expect(await outside.range('commands', 0)).toEqual({ start: 2, end: 3 });
});

it('refuses commands on a full disk, makes entries and a snapshot wait, and loses nothing', async () => {
  const folder = newFolder();
  const log = open(folder);
  const large = 'x'.repeat(50_000);
  await log.append('commands', 0, records('kept'));
  log.file.db.pragma('max_page_count = 1');
  await expect(log.append('commands', 0, records(large))).rejects.toThrow(
    new LogUnavailableError('the log cannot be written: the disk is full'),
  );
  const entries = log.append('entries', 0, records(large));
  const snapshot = log.append('dual-snapshots', 0, records('state'));
  await expect(log.append('commands', 0, records('small'))).rejects.toBeInstanceOf(LogUnavailableError);
  log.file.db.pragma('max_page_count = 100000');
  expect([await entries, await snapshot]).toEqual([[0], [0]]);
  // The command that met the full disk had been read already, so it stays.
  expect(await log.append('commands', 0, records('next'))).toEqual([2]);
  expect([await onDisk(folder, 'commands'), await onDisk(folder, 'entries')]).toEqual([3, 1]);
});

function copyOf(folder, ...names) {
  const copy = newFolder();
  for (const name of names) copyFileSync(join(folder, name), join(copy, name));
  return copy;
}

it('refuses a copy without its -wal at any moment of a run, and keeps that file short', async () => {
  const folder = newFolder();
  open(folder).close();
  const log = open(folder);
  for (let count = 1; count <= 20; count++) {
    await log.append('commands', 0, records('x'.repeat(700_000)));
    const alone = copyOf(folder, 'log.db');
    for (const use of [open, () => new StoredLog(filesIn(alone).log), open]) expect(() => use(alone)).toThrow('-wal');
    expect(await onDisk(copyOf(folder, 'log.db', 'log.db-wal'), 'commands')).toBe(count);
  }
  expect(statSync(join(folder, 'log.db-wal')).size).toBeLessThan(6e6);
  log.close();
  expect(open(copyOf(folder, 'log.db')).reach().commands).toBe(20);
});

it('opens what SQLite itself has merged or copied, and what a kill left as the -wal was being moved', async () => {
  const [folder, backup] = [newFolder(), newFolder()];
  await open(folder).append('commands', 0, records('a', 'b'));
  const [merged, moving] = [copyOf(folder, 'log.db', 'log.db-wal'), copyOf(folder, 'log.db', 'log.db-wal')];
  const tool = new Sqlite(filesIn(merged).log);
  await tool.backup(filesIn(backup).log);
  tool.close();
  closing(new Sqlite(filesIn(moving).log)).exec('UPDATE wal_guard SET is_raised = 1');
  for (const each of [merged, backup, copyOf(moving, 'log.db', 'log.db-wal')])
    expect(open(each).reach().commands).toBe(2);
});

it('has one owner at a time', () => {
  const folder = newFolder();
  const log = open(folder);
  expect(() => open(folder)).toThrow('is in use by another Paceline');
  expect(isInUse(folder)).toBe(true);
  log.close();
  expect(isInUse(folder)).toBe(false);
});

it.each([
  ['another database', (path) => new Sqlite(path).exec('CREATE TABLE mine (a)').close(), 'is not a Paceline log'],
  ['all in a lost -wal', (path) => new Sqlite(path).exec('PRAGMA journal_mode = WAL').close(), 'which is missing'],
  ['text', (path) => writeFileSync(path, 'x'.repeat(5000)), 'file is not a database'],
  [
    'a newer format',
    (path, folder) => (open(folder).close(), new Sqlite(path).exec('PRAGMA user_version = 4').close()),
    'upgrade Paceline',
  ],
])('refuses a log.db that is %s', (_, make, words) => {
  const folder = newFolder();
  make(filesIn(folder).log, folder);
  expect(() => open(folder)).toThrow(words);
  expect(isInUse(folder)).toBe(false);
});
