import { copyFileSync, existsSync, statSync, writeFileSync } from 'node:fs';
import { auditService, summarize } from '@paceline/audit';
import { Loop } from '@paceline/engine';
import { partitionOf } from '@paceline/hashing';
import { EmbeddedLog } from '@paceline/runtime';
import { type Command, postingFrames } from '@paceline/schemas';
import { BehaviorSubject, filter, firstValueFrom, lastValueFrom, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { columnNames, TABLES } from '../../../services/audit/src/store/tables.ts';
import { randomFrom } from '../../support/random.ts';
import { digestsOf } from '../../support/digests.ts';
import { trafficOf } from '../../support/traffic.ts';
import { auditOf, campaign, cells, newPath } from './stories.ts';
import Sqlite from 'better-sqlite3';

/** The ledger's output for one partition, in frames of the sizes given. */
function framesOf(commands: Command[], size = () => 1, place = { partition: 0, partitions: 1 }) {
  const loop = new Loop({ place });
  const outgoing = commands.map((each, offset) => ({ offset, asked: 2, event: loop.send(each).posting }));
  const link = { sequence: 0, checksum: 0 };
  const frames: Buffer[] = [];
  while (outgoing.length > 0)
    frames.push(...postingFrames.write(1, link, outgoing.splice(0, size())).map(({ value }) => value));
  return { frames, ledger: loop.ledger };
}

const append = (log, frames, partition = 0) =>
  log.append(
    'entries',
    partition,
    frames.map((value) => ({ key: null, value })),
  );

async function logOf(...partitions: Buffer[][]) {
  const log = new EmbeddedLog({ partitions: partitions.length, retain: 'all', batchRecords: 3 });
  for (const [partition, frames] of partitions.entries()) await append(log, frames, partition);
  return log;
}

async function auditAll(db: string, ...partitions: Buffer[][]) {
  const log = await logOf(...partitions);
  log.end('entries');
  await lastValueFrom(auditService(log, { db }));
  return db;
}

/** A service that keeps running. `reach` resolves once it has committed that many envelopes. */
function follow(log, db: string) {
  const committed$ = new BehaviorSubject({ sequence: -1 });
  const running = auditService(log, { db, commitMs: 1 }).subscribe(committed$);
  return { running, reach: (count) => firstValueFrom(committed$.pipe(filter(({ sequence }) => sequence >= count))) };
}

function contentsOf(path: string) {
  const db = new Sqlite(path, { readonly: true });
  const tables = Object.values(TABLES).map((table) => {
    const columns = columnNames(table).filter((column) => column !== 'next_offset');
    return [
      table.name,
      db.prepare(`SELECT ${columns.join()} FROM ${table.name} ORDER BY ${table.key.join()}`).raw().all(),
    ];
  });
  db.close();
  return Object.fromEntries(tables);
}

const c = campaign('c', { horizon: { rounds: 4 }, plan: { weights: [1, 1] } });
const SHORT = [c.open, ...[1, 2, 3, 4].map((round) => c.offer(`r${round}`, round, round, '1')), c.close(5)];

describe.each(Array.from({ length: 12 }, (_, seed) => seed))('random traffic from seed %i', (seed) => {
  const random = randomFrom(seed, 'audit');
  const streams = ['a', 'b', 'c', 'd'].map((name) => trafficOf(random, name, 150));
  const commands = streams[0].flatMap((_, index) => streams.map((stream) => stream[index]));

  it("adds up to the ledger's own balances, and has the digest of its postings", async () => {
    const { frames, ledger } = framesOf(commands, () => 50);
    const db = await auditAll(newPath(), frames);
    const sum = (view, column) =>
      `(SELECT total(${column}) FROM ${view} v WHERE v.campaign = b.campaign AND v.resource = b.resource)`;
    const mismatches = `SELECT * FROM balances b WHERE spent_units <> ${sum('spend', 'units')}
      OR spent_units <> ${sum('pacing', 'spent_units')} OR held_units <> ${sum('holds', 'units')}
      OR held_units <> ${sum('hold_history', 'units * (ended_by IS NULL)')}`;
    expect(cells(db, mismatches)).toEqual([]);
    for (const [name, { books }] of ledger.campaigns) {
      expect(
        cells(
          db,
          `SELECT budget_units, spent_units, held_units, overrun_units FROM balances WHERE campaign = '${name}'`,
        ),
      ).toEqual(books.accounts.map(({ budget, spent, held, overrun }) => [budget, spent, held, overrun]));
    }
    const summaries = summarize(db);
    const digests = digestsOf(frames.flatMap((frame) => postingFrames.decode(frame).envelopes));
    expect(Object.fromEntries(summaries.map((each) => [each.campaign, each.digest]))).toEqual(digests);
    expect(
      cells(
        db,
        "SELECT count(*), sum(action <> 'void'), total(reward) FROM decisions GROUP BY campaign ORDER BY campaign",
      ),
    ).toEqual(summaries.map(({ rounds, granted, reward }) => [rounds, granted, expect.closeTo(reward, 9)]));
    expect(cells(db, "SELECT note FROM regret WHERE note LIKE 'the solver failed%'")).toEqual([]);
  });

  it('gives the same rows through restarts, repeats and any batching', async () => {
    const { frames } = framesOf(commands, () => 1 + random.below(20));
    const repeated = frames.flatMap((frame, index) =>
      random.chance(0.2) ? frames.slice(Math.max(0, index - 2), index).concat(frame) : [frame],
    );
    const db = newPath();
    for (let end = 0; end < repeated.length;) await auditAll(db, repeated.slice(0, (end += 1 + random.below(30))));
    expect(contentsOf(db)).toEqual(contentsOf(await auditAll(newPath(), framesOf(commands, () => 1000).frames)));
  });
});

it('solves after a crash what had fallen due before it', async () => {
  const { frames } = framesOf(SHORT);
  const [db, crashed] = [newPath(), newPath()];
  // The files as they are at that commit are what a kill would leave.
  const copy = () => ['', '-wal'].forEach((suffix) => copyFileSync(db + suffix, crashed + suffix));
  const log = await logOf(frames.slice(0, 4));
  await firstValueFrom(
    auditService(log, { db, commitMs: 1 }).pipe(
      filter(({ sequence }) => sequence === 4),
      tap(copy),
    ),
  );
  expect(cells(crashed, 'SELECT (SELECT count(*) FROM decisions), (SELECT count(*) FROM regret)')).toEqual([[3, 0]]);
  expect(contentsOf(await auditAll(crashed, frames))).toEqual(contentsOf(await auditAll(newPath(), frames)));
  expect(existsSync(`${crashed}-wal`)).toBe(false);
});

it('can be read while it is written, and small batches make it no larger', async () => {
  const long = campaign('l', { horizon: { rounds: 1e6 } });
  const { frames } = framesOf([
    long.open,
    ...Array.from({ length: 400 }, (_, index) => long.offer(`r${index}`, 1, 1, '0.01')),
  ]);
  const [log, db] = [await logOf([]), newPath()];
  const { running, reach } = follow(log, db);
  for (const [index, frame] of frames.entries()) {
    await append(log, [frame]);
    await reach(index + 1);
    if (index % 100 === 0)
      expect(cells(db, 'SELECT rounds, (SELECT count(*) FROM decisions) FROM campaigns')).toEqual([[index, index]]);
  }
  running.unsubscribe();
  expect(statSync(db).size).toBeLessThanOrEqual(statSync(await auditAll(newPath(), frames)).size + 8192);
});

it('stops the second of two writers, and counts nothing twice', async () => {
  const { frames } = framesOf(SHORT);
  const [early, late, db] = [await logOf([]), await logOf([]), newPath()];
  const [first, second] = [follow(early, db), follow(late, db)];
  await append(early, frames.slice(0, 2));
  await first.reach(2);
  await append(late, frames);
  await expect(second.reach(2)).rejects.toThrow(/being written by another program/);
  await append(early, frames.slice(2));
  await first.reach(frames.length);
  first.running.unsubscribe();
  expect(cells(db, 'SELECT count(*), sum(units) FROM spend')).toEqual([[4, 400]]);
});

it('stops at a gap, and keeps what came before it', async () => {
  const { frames } = framesOf(SHORT);
  const db = newPath();
  await expect(auditAll(db, frames.toSpliced(3, 1))).rejects.toThrow(/entries partition 0 has a gap/);
  expect(summarize(db)[0].rounds).toBe(2);
});

it('records a command on the wrong partition, outside the digest', async () => {
  const own = partitionOf('c', 2);
  const frames = [0, 1].map(
    (partition) => framesOf(partition === own ? SHORT : [SHORT[1]], () => 9, { partition, partitions: 2 }).frames,
  );
  const db = newPath();
  await auditAll(db, ...frames.map((some, partition) => (partition === own ? some : [])));
  await auditAll(db, ...frames);
  expect(summarize(db)).toEqual([{ ...summarize(await auditOf(SHORT))[0], rejected: 1 }]);
  await expect(auditAll(db, [])).rejects.toThrow(/a log of 2 partitions, and this has 1/);
});

it('refuses update, delete and replace of every table, on any connection', async () => {
  const resources = { usd: { budget: 3, maxCost: 3 }, stock: { budget: 9, maxCost: 1 } };
  const b = campaign('b', {
    feedback: 'bandit',
    actions: Array.from({ length: 33 }, (_, index) => `a${index}`),
    resources,
  });
  const daily = campaign('daily', {
    horizon: { start: '2026-05-31 20:02', every: 'day', timeZone: 'America/New_York', expectedRounds: 9 },
    caps: { few: { max: 5 } },
  });
  const path = await auditOf([
    daily.open,
    daily.offer('d', 3, 1, '1'),
    daily.tick(2000),
    b.open,
    b.request('r', 1),
    b.outcome('r', 2, { cost: { usd: '1' } }),
    b.outcome('x', 2),
    b.close(3),
  ]);
  const db = new Sqlite(path);
  // Commands alone put no row in these, and a guard needs one to refuse.
  db.exec("INSERT INTO deliveries VALUES ('webhook', 0, 0); INSERT INTO shares VALUES (0, 2, 'ours')");
  db.exec(`INSERT INTO beginnings (part) VALUES (0); INSERT INTO origins (campaign) VALUES (0);
    INSERT INTO brought_forward (campaign, period) VALUES (0, 0);
    INSERT INTO lease_totals (campaign, lease, step) VALUES (0, 'l', 0)`);
  const before = contentsOf(path);
  const names = db.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all();
  expect(names).toEqual(Object.keys(before));
  for (const { name, key } of Object.values(TABLES)) {
    const writes = [
      `UPDATE ${name} SET ${key.at(-1)} = ${key.at(-1)} + 1000`,
      `DELETE FROM ${name}`,
      `REPLACE INTO ${name} SELECT * FROM ${name}`,
      `INSERT INTO ${name} SELECT * FROM ${name} WHERE TRUE ON CONFLICT DO UPDATE SET ${key[0]} = 5`,
    ];
    for (const sql of writes) expect(() => db.exec(sql), sql).toThrow(/append-only/);
  }
  expect(() => db.exec("REPLACE INTO openings (campaign, name) VALUES (7, 'b')")).toThrow(/append-only/);
  db.close();
  expect(contentsOf(path)).toEqual(before);
});

it('refuses a newer format and files that are no audit, and leaves them alone', async () => {
  const [newer, other, text] = [await auditOf(SHORT), newPath(), newPath()];
  new Sqlite(newer).exec('PRAGMA user_version = 4').close();
  new Sqlite(other).exec('CREATE TABLE mine (x)').close();
  writeFileSync(text, 'round,reward\n'.repeat(50));
  for (const [path, message] of [
    [newer, /has format 4.*upgrade/],
    [other, /not a Paceline audit/],
    [text, /not a SQLite database/],
  ] as const) {
    const { mtimeMs } = statSync(path);
    expect(() => summarize(path)).toThrow(message);
    await expect(auditAll(path, [])).rejects.toThrow(message);
    expect(statSync(path).mtimeMs).toBe(mtimeMs);
  }
  expect(() => summarize(newPath())).toThrow(/does not exist/);
});
