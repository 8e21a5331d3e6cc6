/** Audits that each take some partitions, and the reading of their files as one. */
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { auditService, project, shareOf, statement, summarize } from '@paceline/audit';
import { LiveAudit } from '@paceline/audit/live';
import { partitionOf } from '@paceline/hashing';
import { historyOfLog } from '@paceline/history';
import { Ring } from '@paceline/host/ring';
import { EmbeddedLog } from '@paceline/runtime';
import { command, commandCodec } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import { lastValueFrom } from 'rxjs';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { paceline, ROOT } from '../../support/cli.ts';
import { campaign, cells, newPath } from './stories.ts';
import Sqlite from 'better-sqlite3';

const PARTITIONS = 4;
const nameOn = (partition, stem) =>
  Array.from({ length: 99 }, (_, k) => `${stem}${k}`).find((name) => partitionOf(name, PARTITIONS) === partition);

/** SQLite puts the first of these before the second, and JavaScript puts it after. */
const [WIDE, ASTRAL] = ['ｚ', '😀'];

function spending(partition, stem, decimals, contexts) {
  const c = campaign(nameOn(partition, stem), {
    resources: { usd: { budget: '10', maxCost: '3', decimals } },
    horizon: { every: 1 },
  });
  const cost = { usd: `0.${'1'.padStart(decimals, '0')}` };
  const offers = Array.from({ length: partition === 0 ? 11 : 3 }, (_, k) => c.offer(`r${k}`, k, 1, '0.25'));
  const fees = contexts.map((context, k) => c.adjust(`fee${k}`, 20, { cost, context }));
  return [c.open, ...offers, ...fees, c.close(30)];
}

const COMMANDS = [
  ...spending(0, ASTRAL, 2, [{ team: WIDE }, { team: ASTRAL }]),
  ...spending(1, WIDE, 9, [{ team: ASTRAL }, { region: 'eu' }]),
  ...spending(2, 'b', 4, [{ team: 'ads' }]),
  ...spending(3, 'a', 2, [{ team: WIDE }, { team: 'ads' }]),
];
const ASTRAY = campaign(nameOn(0, ASTRAL)).offer('astray', 5, 1, '1');

async function historyOf(commands = COMMANDS) {
  const log = new EmbeddedLog({ partitions: PARTITIONS, retain: 'all', capacityBytes: Infinity });
  const ring = new Ring(log, { ticks: false });
  await ring.send(commands);
  await log.append('commands', 1, [{ key: null, value: commandCodec.encode(ASTRAY) }]);
  await ring.send([command('tick', nameOn(1, WIDE))]);
  await ring.drained();
  ring.stop();
  return historyOfLog(log);
}

const verdictOn = (db, commands?) => verify(db, { withHistory: async (_, use) => use(await historyOf(commands)) });

const share = (taken, deployment = 'ours') => taken && shareOf(deployment, PARTITIONS, taken);

async function fileOf(taken, deployment) {
  const db = newPath();
  await project(await historyOf(), db, { share: share(taken, deployment) });
  return db;
}

let whole, even, one, three;
beforeAll(async () => {
  [whole, even, one, three] = await Promise.all([undefined, [0, 2], [1], [3]].map((taken) => fileOf(taken)));
});

const csv = (files, by) => [...statement(files, { by, format: 'csv', warn: expect.unreachable })].join('');

it("gives one whole audit's summary, with a rejection that is in another file than its campaign", () => {
  const together = summarize([three, even, one], { warn: expect.unreachable });
  expect(together).toEqual(summarize(whole));
  expect(together.map(({ rejected }) => rejected)).toEqual([0, 0, 0, 1]);
});

it.each(['campaign', 'period', 'team', 'region,day,action'])("gives one whole audit's statement by %s", (by) => {
  expect(csv([even, one, three], by.split(','))).toBe(csv(whole, by.split(',')));
  expect(csv([three, one, even], by.split(','))).toBe(csv(whole, by.split(',')));
});

it('takes a repeated --db and a list, and adds a group exactly across files', () => {
  expect(paceline(['audit', 'statement', '--db', even, one, '--db', three, '--by', 'team', '--format', 'csv'])).toEqual(
    {
      status: 0,
      stdout: `team,resource,spent\n,usd,5.000000001\nads,usd,0.0101\n${WIDE},usd,0.02\n${ASTRAL},usd,0.010000001\n`,
      stderr: '',
    },
  );
});

it.each([['summary'], ['statement', '--by', 'campaign']])(
  '%s warns of the partitions that no file holds',
  (...words) => {
    expect(paceline(['audit', ...words, '--db', one])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining(nameOn(1, WIDE)),
      stderr: 'warning: no file given holds partitions 0,2-3, whose campaigns are left out\n',
    });
  },
);

it('refuses files that overlap or are of different deployments', async () => {
  for (const [files, words] of [
    [[even, one, await fileOf([2, 3])], 'both hold partition 2'],
    [[one, one], 'both hold partition 1'],
    [[one, whole], `${whole} takes every partition`],
    [[whole, one], `${whole} takes every partition`],
    [[even, await fileOf([1, 3], 'theirs')], 'different deployments'],
  ]) {
    expect(() => summarize(files)).toThrow(words);
    expect(() => csv(files, ['day'])).toThrow(words);
  }
});

function start(db, own) {
  const log = new EmbeddedLog({ partitions: PARTITIONS });
  log.end('entries');
  return lastValueFrom(auditService(log, { db, share: own }));
}

it('keeps a file to the share that it was made with, even before it has an entry', async () => {
  const db = newPath();
  await start(db, share([0, 1, 2]));
  await expect(start(db, share([0, 1]))).rejects.toThrow('takes partitions 0-2, and this audit takes partitions 0-1');
  await expect(start(db)).rejects.toThrow('takes partitions 0-2, and this audit takes every partition');
  await expect(start(db, share([0, 1, 2], 'theirs'))).rejects.toThrow('audits ours, and this is theirs');
  await start(db, share([0, 1, 2]));
});

it('counts a released file as whole, and leaves it in its format when it refuses it a share', async () => {
  const db = newPath();
  copyFileSync(join(ROOT, 'test/compatibility/audit-file/v1/audit.db'), db);
  await expect(start(db, share([0]))).rejects.toThrow('takes every partition, and this audit takes partition 0');
  expect(cells(db, 'PRAGMA user_version')).toEqual([[1]]);
  expect(() => summarize([db, one])).toThrow('takes every partition');
});

it('counts a list of all the partitions as a whole audit', async () => {
  const db = newPath();
  await start(db, share([0, 1, 2, 3]));
  await expect(start(db)).resolves.toBeDefined();
});

it('has caught up, as silence alerts need, once it has its own partitions', async () => {
  const [db, log] = [newPath(), new EmbeddedLog({ partitions: PARTITIONS, retain: 'all' })];
  const [ring, audit] = [new Ring(log), new LiveAudit(log, { db, share: share([3]), warn: expect.unreachable })];
  const running = audit.run().subscribe();
  onTestFinished(() => void (running.unsubscribe(), ring.stop()));
  await ring.send(COMMANDS);
  await ring.drained();
  expect(await audit.catchUp(60_000)).toBe(true);
  expect(cells(db, 'SELECT campaign, status FROM campaigns')).toEqual([[nameOn(3, 'a'), 'closed']]);
});

it('verifies a file against the commands of its own partitions alone', async () => {
  const without = async (name) => {
    const commands = COMMANDS.filter(({ campaign, id }) => campaign !== name || id !== 'fee0');
    return verdictOn(even, commands);
  };
  expect(await without(nameOn(3, 'a'))).toMatchObject({ verified: true, campaigns: 2, rounds: 14, differences: [] });
  expect((await without(nameOn(2, 'b'))).verified).toBe(false);
});

it('does not verify a file that holds a partition which it denies taking', async () => {
  const path = await fileOf([0, 2]);
  const db = new Sqlite(path);
  const guard = db.prepare("SELECT sql FROM sqlite_schema WHERE name = 'shares_no_delete'").pluck().get();
  db.exec(`DROP TRIGGER shares_no_delete; DELETE FROM shares WHERE part = 2; ${guard}`).close();
  const { differences } = await verdictOn(path);
  expect(differences[0]).toMatchObject({ campaign: nameOn(2, 'b') });
});

it.each([
  [['run', 'audit', '--partitions', '0,,2'], '"" is not a partition or a rising range'],
  [['run', 'audit', '--partitions', '3-1'], '"3-1" is not a partition or a rising range'],
  [['run', 'ledger', '--partitions', '0'], 'is only for "run audit"'],
  [['run', 'all', '--partitions', '0'], 'is only for "run audit"'],
  [['audit', 'rebuild', '--db', 'new.db', '--from', 'commands.avro', '--partitions', '0'], 'needs --brokers'],
])('refuses %j', (words, message) => {
  expect(paceline(words)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
