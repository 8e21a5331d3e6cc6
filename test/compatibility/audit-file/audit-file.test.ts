/**
 * An audit.db of format 1. Release 0.1.0 wrote `v1` from states.jsonl, `v1-benchmarks` from campaigns whose
 * benchmarks it got wrong, and `v1-zones` from a day of 25 hours. They are never regenerated.
 */
import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { auditService, project, query, summarize, withHighs } from '@paceline/audit';
import { loadConverter } from '@paceline/converter';
import { historyOfRun } from '@paceline/history';
import { EmbeddedLog, stampedRecordOf } from '@paceline/runtime';
import { command } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import { lastValueFrom } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { openForWriting } from '../../../services/audit/src/store/database.ts';
import { VIEWS } from '../../../services/audit/src/store/views.ts';
import { commandsIn } from '../../support/command-file.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { directly } from '../../support/sqlite.ts';

const rows = (db, sql) => JSON.parse([...query(db, sql, 'json')].join(''));
const everyView = (db) =>
  Object.keys(VIEWS)
    .filter((view) => view !== 'alerts')
    .map((view) => rows(db, `SELECT * FROM ${view}`));

const MARKED = "SELECT DISTINCT campaign FROM regret WHERE note LIKE 'an earlier release%' ORDER BY 1";

/**
 * Every row is the same, but for the optima of the campaigns named, which the older file marks as not to be trusted.
 * Release 0.1.0 raised no alerts, and none is made up for it afterwards.
 */
function expectSameViews(db, fresh, marked) {
  const trusted = (path) =>
    everyView(path).map((view) =>
      view.map((row) => {
        if (!('regret' in row && marked.includes(row.campaign))) return row;
        return 'optimum' in row ? [row.campaign, row.benchmark, row.slot, row.reward] : { ...row, regret: null };
      }),
    );
  expect(rows(db, MARKED).map(({ campaign }) => campaign)).toEqual(marked);
  expect(rows(db, 'SELECT * FROM alerts')).toEqual([]);
  expect(trusted(db)).toEqual(trusted(fresh));
}

const formatOf = (path) => directly(path, (db) => db.pragma('user_version', { simple: true }));

function storedIn(folder) {
  const stored = (name) => join(import.meta.dirname, folder, name);
  const history = () => historyOfRun(stored('commands.avro'));
  const db = join(scratchFolder(), 'audit.db');
  copyFileSync(stored('audit.db'), db);
  return {
    db,
    faults: async () =>
      (await verify(db, { withHistory: (_, use) => use(history()) })).differences.map(({ message }) => message),
    async rebuilt() {
      const fresh = join(scratchFolder(), 'audit.db');
      await project(history(), fresh);
      return fresh;
    },
  };
}

describe.each([
  ['v1', ['spent']],
  ['v1-benchmarks', ['adjusted', 'running', 'sampled', 'wide']],
  ['v1-zones', []],
  ['../golden/v1', ['c137', 'c22', 'c29', 'c57', 'c58', 'c69', 'c7']],
])('the file in %s', (folder, marked) => {
  it('reads as a new one would and verifies, without being written to', async () => {
    const { db, faults, rebuilt } = storedIn(folder);
    const [before, fresh] = [readFileSync(db), await rebuilt()];
    expectSameViews(db, fresh, marked);
    expect(await withHighs(() => summarize(db))).toEqual(summarize(fresh));
    expect(await faults()).toEqual([]);
    expect([readFileSync(db).equals(before), readdirSync(dirname(db))]).toEqual([true, ['audit.db']]);
  });

  it("is migrated by its first writer, which keeps a user's own index", async () => {
    const { db, faults, rebuilt } = storedIn(folder);
    directly(db, (own) => own.exec('CREATE INDEX mine ON refusals (code)'));
    openForWriting(db).close();
    expect(formatOf(db)).toBe(3);
    expectSameViews(db, await rebuilt(), marked);
    expect(await faults()).toEqual([]);
    expect(rows(db, "SELECT name FROM sqlite_schema WHERE name = 'mine'")).toHaveLength(1);
    expect(() => directly(db, (own) => own.exec('UPDATE totals SET reward = 1'))).toThrow('append-only');
  });
});

it('gives local dates for a file of format 1, as it is and once migrated', () => {
  const { db } = storedIn('v1-zones');
  const dates = () => rows(db, 'SELECT local_date FROM spend ORDER BY time').map((row) => row.local_date);
  const wanted = ['2026-10-31', '2026-11-01', '2026-11-01', '2026-11-02'];
  expect(dates()).toEqual(wanted);
  openForWriting(db).close();
  expect(dates()).toEqual(wanted);
});

describe.each([
  ['as it is', () => {}],
  ['once migrated', (db) => openForWriting(db).close()],
])('a file with wrong benchmarks, %s', (_, prepare) => {
  it('has them solved again for the summary, and withheld or marked in the view', async () => {
    const { db } = storedIn('v1-benchmarks');
    prepare(db);
    const summaries = await withHighs(() => summarize(db));
    expect(Object.fromEntries(summaries.map(({ campaign, benchmarks }) => [campaign, benchmarks]))).toMatchObject({
      adjusted: { hindsight: 5, plan: 5 },
      sampled: { fixed: expect.closeTo(2, 6) },
      wide: { hindsight: expect.closeTo(4_333_954, 0) },
    });
    expect(
      rows(db, "SELECT campaign, optimum, note FROM regret WHERE benchmark = 'hindsight' AND slot = 1 ORDER BY 1"),
    ).toEqual([
      { campaign: 'adjusted', optimum: null, note: expect.stringContaining('left adjustments') },
      { campaign: 'plain', optimum: 10, note: null },
      { campaign: 'sampled', optimum: null, note: expect.stringContaining('unreported rewards') },
      { campaign: 'wide', optimum: expect.closeTo(4_334_610, 0), note: expect.stringContaining('may be too high') },
    ]);
  });

  it('still fails to verify if one that was right is changed', async () => {
    const { db, faults } = storedIn('v1-benchmarks');
    prepare(db);
    directly(db, (own) => {
      const guard = own.prepare("SELECT sql FROM sqlite_schema WHERE name = 'regrets_no_update'").pluck().get();
      const plain = "(SELECT campaign FROM openings WHERE name = 'plain')";
      own.exec(`DROP TRIGGER regrets_no_update; UPDATE regrets SET running = 1 WHERE campaign = ${plain}; ${guard}`);
    });
    expect(await faults()).toEqual([expect.stringContaining('campaign "plain": regret.optimum')]);
  });
});

it('withholds the slots that build on a wrong one, until the close solves them all', async () => {
  const { db } = storedIn('v1-benchmarks');
  const commands = await commandsIn(join(import.meta.dirname, 'v1-benchmarks/commands.avro'));
  const offset = directly(db, (own) => own.prepare('SELECT next_offset FROM checkpoints').pluck().get());
  const { olderEntries } = await loadConverter();
  async function carryOn(more) {
    const log = new EmbeddedLog({ retain: 'all' });
    const records = [...commands, ...more].map((each, at) => ({ ...stampedRecordOf(each), offset: at }));
    const batches = () => [records.slice(0, commands.length), ...records.slice(commands.length).map((each) => [each])];
    const entries = () => olderEntries(batches(), { partition: 0, partitions: 1 });
    // The stored checkpoint counts records, so repeats fill the log up to it.
    let times = offset;
    for await (const [{ value }] of entries()) {
      await log.append('entries', 0, Array(times).fill({ key: null, value }));
      times = 1;
    }
    log.end('entries');
    await lastValueFrom(auditService(log, { db }));
    async function* all() {
      yield records;
    }
    const { differences } = await verify(db, { withHistory: (_, use) => use([{ commands: all, entries }]) });
    expect(differences).toEqual([]);
    return rows(db, "SELECT optimum FROM regret WHERE campaign = 'running' AND benchmark = 'plan'");
  }
  const requests = [6, 7, 8, 9].map((round) => ({ ...commands.at(-1), id: `q${round}` }));
  expect(await carryOn(requests)).toEqual([{ optimum: null }, { optimum: null }]);
  const close = command('close', 'running', { id: 'close' });
  expect(await carryOn([...requests, close])).toEqual([{ optimum: 3 }, { optimum: 8 }]);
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
  expect([formatOf(db), everyView(db), await faults()]).toEqual([3, before, []]);
});

it('from a newer release is refused by readers and writers, with the advice to upgrade', () => {
  const { db } = storedIn('v1');
  directly(db, (own) => own.pragma('user_version = 4'));
  for (const open of [summarize, openForWriting]) {
    expect(() => open(db)).toThrow('has format 4, newer than this release reads (3): upgrade Paceline');
  }
});
