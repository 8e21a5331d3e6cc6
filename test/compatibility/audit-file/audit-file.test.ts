/** An audit.db of format 1. `v1` holds what release 0.1.0 wrote for states.jsonl, and is never regenerated. */
import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { query, recordingOf, rerun, summarize, verify } from '@paceline/audit';
import { readCommandFile } from '@paceline/runtime';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { openForWriting } from '../../../services/audit/src/store/database.ts';
import { VIEWS } from '../../../services/audit/src/store/views.ts';
import { scratchFolder } from '../../support/scratch.ts';

const rows = (db, sql) => JSON.parse([...query(db, sql, 'json')].join(''));
const everyView = (db) => Object.keys(VIEWS).map((view) => rows(db, `SELECT * FROM ${view}`));

function directly(path, use) {
  const db = new Sqlite(path);
  try {
    return use(db);
  } finally {
    db.close();
  }
}
const formatOf = (path) => directly(path, (db) => db.pragma('user_version', { simple: true }));

function storedIn(folder) {
  const stored = (name) => join(import.meta.dirname, folder, name);
  const write = (db) => rerun(recordingOf(readCommandFile(stored('commands.avro'))), db);
  const db = join(scratchFolder(), 'audit.db');
  copyFileSync(stored('audit.db'), db);
  return {
    db,
    faults: async () => (await verify(db, { rerun: write })).differences.map(({ message }) => message),
    async rebuilt() {
      const fresh = join(scratchFolder(), 'audit.db');
      await write(fresh);
      return fresh;
    },
  };
}

describe.each(['v1', '../golden/v1'])('the file in %s', (folder) => {
  it('reads as a new one would and verifies, without being written to', async () => {
    const { db, faults, rebuilt } = storedIn(folder);
    const [before, fresh] = [readFileSync(db), await rebuilt()];
    expect(everyView(db)).toEqual(everyView(fresh));
    expect(summarize(db)).toEqual(summarize(fresh));
    expect(await faults()).toEqual([]);
    expect([readFileSync(db).equals(before), readdirSync(dirname(db))]).toEqual([true, ['audit.db']]);
  });

  it("is migrated by its first writer, which keeps a user's own index", async () => {
    const { db, faults, rebuilt } = storedIn(folder);
    directly(db, (own) => own.exec('CREATE INDEX mine ON refusals (code)'));
    openForWriting(db).close();
    expect(formatOf(db)).toBe(2);
    expect(everyView(db)).toEqual(everyView(await rebuilt()));
    expect(await faults()).toEqual([]);
    expect(rows(db, "SELECT name FROM sqlite_schema WHERE name = 'mine'")).toHaveLength(1);
    expect(() => directly(db, (own) => own.exec('UPDATE totals SET reward = 1'))).toThrow('append-only');
  });
});

it('gives the status that a request met, where format 1 stored another', () => {
  const { db } = storedIn('v1');
  const sql = 'SELECT campaign, status, reason FROM campaigns JOIN decisions USING (campaign) ORDER BY 1';
  expect(directly(db, (own) => own.prepare(sql).all()).map(({ status }) => status)).toEqual(['paused', 'stopped']);
  expect(rows(db, sql)).toEqual([
    { campaign: 'early', status: 'not-started', reason: 'not-started' },
    { campaign: 'spent', status: 'paused', reason: 'paused' },
  ]);
});

it.each([
  ['DROP TRIGGER refusals_no_delete; DELETE FROM refusals', 'a row of rejections is missing'],
  [
    'DROP VIEW campaigns; CREATE VIEW campaigns AS SELECT name AS campaign FROM openings',
    'the view campaigns was changed',
  ],
  ['DROP TABLE refusals', 'the table refusals was removed'],
])('fails to verify after %s', async (sql, message) => {
  const { db, faults } = storedIn('v1');
  directly(db, (own) => own.exec(sql));
  expect(await faults()).toContainEqual(expect.stringContaining(message));
});

it.each([2, 5, 12])('loses nothing to a migration that is killed at statement %i, and can run it again', async (at) => {
  const { db, faults } = storedIn('../golden/v1');
  const before = everyView(db);
  const script = join(import.meta.dirname, 'killed-migration.ts');
  expect(spawnSync(process.execPath, ['--import', 'tsx', script, db, `${at}`]).signal).toBe('SIGKILL');
  expect([formatOf(db), everyView(db), await faults()]).toEqual([1, before, []]);
  openForWriting(db).close();
  expect([formatOf(db), everyView(db), await faults()]).toEqual([2, before, []]);
});

it('from a newer release is refused by readers and writers, with the advice to upgrade', () => {
  const { db } = storedIn('v1');
  directly(db, (own) => own.pragma('user_version = 3'));
  for (const open of [summarize, openForWriting]) {
    expect(() => open(db)).toThrow('has format 3, newer than this release reads (2): upgrade Paceline');
  }
});
