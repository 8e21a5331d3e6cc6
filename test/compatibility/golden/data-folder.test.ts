/** What release 0.2.0 was the first to store: data folders, checkpoints, archives, and audits of part of a log. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { summarize } from '@paceline/audit';
import { loadConverter } from '@paceline/converter';
import { DurableLog, StoredLog } from '@paceline/durable';
import { historyOfRun } from '@paceline/history';
import { readCheckpoints, Receiver, recordsIn } from '@paceline/runtime';
import { commandCodec, postingFrames } from '@paceline/schemas';
import { verify } from '@paceline/verifier';
import Sqlite from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { BIN, printedBy } from '../../support/cli.ts';
import { commandsIn } from '../../support/command-file.ts';
import { digestsIn } from '../../support/digests.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { at, Served } from '../../support/served.ts';
import { SHARE, unpack } from './files.ts';
import { serveThrough } from './serving.ts';

const jsonIn = (path) => JSON.parse(readFileSync(path, 'utf8'));
const digestsAt = (db) => digestsIn(summarize(db, { solve: false }));
const faultsIn = (db, from) => printedBy(['audit', 'verify', '--db', db, '--from', from]).differences;

async function storedIn(path) {
  const log = new StoredLog(path('data/log.db'));
  const [{ end }, { begun, archivedBefore }] = [await log.range('commands', 0), await readCheckpoints(log, 0)];
  log.close();
  // The folder's own commands are those of its checkpoints.
  const unsent = (await commandsIn(path('commands.avro'))).slice(end - begun.length);
  return { end, archivedBefore, checkpoint: begun.at(-1), unsent };
}

/** Leaves what a rebuild on Kafka starts from. */
function keepOnlyCheckpoint(path, { offset }) {
  const db = new Sqlite(path('data/log.db'));
  for (const table of db.prepare("SELECT name FROM starts WHERE name NOT LIKE 'c%'").pluck().all())
    db.exec(`DELETE FROM ${table}; UPDATE starts SET start = 0 WHERE name = '${table}'`);
  db.exec(
    `DELETE FROM commands_0 WHERE "offset" < ${offset}; UPDATE starts SET start = ${offset} WHERE name = 'commands_0'`,
  );
  db.close();
  for (const suffix of ['', '-wal', '-shm']) rmSync(path(`data/audit.db${suffix}`), { force: true });
}

describe('a folder that was stopped', () => {
  const copy = () => unpack('v2', scratchFolder());

  it('gives the same settings from its own audit as from one that is made afresh', async () => {
    async function settingsFrom(keepsAudit) {
      const path = copy();
      if (!keepsAudit)
        for (const suffix of ['', '-wal', '-shm']) rmSync(path(`data/audit.db${suffix}`), { force: true });
      const server = await Served.start(['--data', path('data')]);
      onTestFinished(() => server.stop());
      const listed = await server.audited('/v1/campaigns');
      return Promise.all(listed.map(({ campaign }) => server.audited(at(campaign, 'settings'))));
    }
    const migrated = await settingsFrom(true);
    expect(migrated.length).toBeGreaterThan(1);
    expect(migrated.filter(({ resources, rules }) => !resources || rules)).toEqual([]);
    expect(await settingsFrom(false)).toEqual(migrated);
  });

  it('verifies before it is converted, against itself and against its archive', () => {
    const path = copy();
    expect(['data', 'archive'].map((from) => faultsIn(path('data/audit.db'), path(from)))).toEqual([[], []]);
  });

  it('carries on, sends no alert again, and adds to its archive', async () => {
    const path = copy();
    const { unsent, end, archivedBefore } = await storedIn(path);
    const before = digestsAt(path('data/audit.db'));
    expect(await serveThrough(path('data'), [])).toEqual([]);
    expect(digestsAt(path('data/audit.db'))).toEqual(before);
    const [sentBefore, sent] = [jsonIn(path('alerts.json')), await serveThrough(path('data'), unsent)];
    expect(sent).not.toEqual([]);
    expect(sent.filter((id) => sentBefore.includes(id))).toEqual([]);
    expect(archivedBefore).toBe(end);
    expect(printedBy(['archive', '--data', path('data'), '--out', path('archive')]).added).toBe(unsent.length);
    for (const from of ['archive', 'data']) {
      const verdict = printedBy(['audit', 'verify', '--db', path('data/audit.db'), '--from', path(from), '--earliest']);
      expect(verdict).toMatchObject({ differences: [], commands: end + unsent.length, rerun: unsent.length });
    }
  });

  it('is converted from a checkpoint alone, with commands undecided, and alerts keep their ids', async () => {
    const path = copy();
    const { unsent, checkpoint } = await storedIn(path);
    keepOnlyCheckpoint(path, checkpoint);
    const sent = await serveThrough(path('data'), unsent);
    expect(digestsAt(path('data/audit.db'))).toEqual(digestsIn(jsonIn(path('summaries.json'))));
    expect(sent).toContain(jsonIn(path('alerts.json')).at(-1));
  });

  it('has an audit that begins at a checkpoint, and verifies against an archive that does', () => {
    const path = copy();
    expect(digestsAt(path('from-checkpoint.db'))).toEqual(digestsAt(path('data/audit.db')));
    expect(faultsIn(path('from-checkpoint.db'), path('archive-from-checkpoint'))).toEqual([]);
  });
});

it('an audit of some partitions verifies', async () => {
  const path = unpack('v2', scratchFolder());
  const history = historyOfRun(path('commands.avro'), SHARE.share.partitions);
  const withHistory = ({ commands }, use) =>
    use(history.map((past, partition) => ({ ...past, count: commands[partition] })));
  expect(Object.keys(digestsAt(path('share.db')))).not.toEqual([]);
  expect((await verify(path('share.db'), { running: true, withHistory })).differences).toEqual([]);
});

/** `calls.json` has every call that the release had answered. The campaign `timed` is on the server's clock. */
describe.each(['killed', 'backup'])('the folder %s', (name) => {
  async function expectWhole(path) {
    const calls = jsonIn(path('calls.json'))[name];
    const server = await Served.start(['--data', path(name)]);
    onTestFinished(() => server.stop());
    const untimed = calls.filter(({ campaign }) => campaign !== 'timed');
    const retried = await Promise.all(
      untimed.map(({ campaign, route, body }) => server.send(at(campaign, route), body)),
    );
    expect(retried).toEqual(
      untimed.map(({ route, answer }) => (route === 'decisions' ? { ...answer, limit: null } : answer)),
    );
    for (const campaign of ['capped', 'rules-1']) {
      const own = calls.filter((call) => call.campaign === campaign);
      const spent = own.reduce((sum, { body }) => sum + (body.cost?.cents ?? 0), 0);
      const rounds = own.filter(({ route }) => route === 'decisions').length;
      expect(await server.send(at(campaign, 'decisions'), { id: 'new', context: { team: 'a' } })).toMatchObject({
        round: rounds + 1,
      });
      expect(await server.audited(at(campaign))).toMatchObject({
        rounds: rounds + 1,
        resources: { cents: { spent: `${spent}` } },
      });
    }
    expect(await server.stop('SIGTERM')).toBe(0);
    const decided = new Sqlite(path(`${name}/audit.db`))
      .prepare('SELECT campaign, request_id id, round, action, probability FROM decisions')
      .all();
    for (const {
      answer: { campaign, id, round, action, probability },
    } of calls.filter(({ route }) => route === 'decisions'))
      expect(decided).toContainEqual({ campaign, id, round, action, probability });
    expect(faultsIn(path(`${name}/audit.db`), path(name))).toEqual([]);
  }

  it('has every answer that was given, and gives it again to a retry', () =>
    expectWhole(unpack('v2-folders', scratchFolder())));

  it('does so from a backup that is made before it is converted', async () => {
    const path = unpack('v2-folders', scratchFolder());
    printedBy(['backup', '--data', path(name), '--out', path('restored/log.db')]);
    await expectWhole((each) => path(each.replace(name, 'restored')));
  });

  it('does so after conversions that were killed', async () => {
    const path = unpack('v2-folders', scratchFolder());
    for (const ms of [0, 60, 120, 200, 300]) {
      const child = spawn(process.execPath, [BIN, 'serve', '--data', path(name), '--port', '0']);
      const closed = once(child, 'close');
      await Promise.race([once(child.stderr, 'data'), once(child.stdout, 'data')]).then(() => sleep(ms));
      child.kill('SIGKILL');
      await closed;
    }
    await expectWhole(path);
  });
});

it('takes a repeat of an open that had `rules`, and no new campaign with that key', async () => {
  const path = unpack('v2-folders', scratchFolder());
  const db = new Sqlite(path('backup/log.db'));
  const commands = db.prepare('SELECT value FROM commands_0').pluck().all();
  db.close();
  const opening = commands.map((value) => commandCodec.decode(value)).find(({ campaign }) => campaign === 'rules-1');
  const [{ id }, settings] = [opening, JSON.parse(opening.settings)];
  expect(settings.rules).toBe(1);
  const server = await Served.start(['--data', path('backup')]);
  onTestFinished(() => server.stop());
  for (const body of [settings, { id, settings }])
    expect(await server.send('/v1/campaigns', body)).toEqual({ campaign: 'rules-1', id });
  expect(await server.post('/v1/campaigns', { ...settings, id: 'new' })).toMatchObject({
    status: 409,
    body: { code: 'bad-settings', detail: expect.stringContaining('rules: unknown key') },
  });
});

it('gets its past entries back once each, after tries that were cut short', async () => {
  const { convertPartition, remakePast, restorePast } = await loadConverter();
  const path = unpack('v2-folders', scratchFolder());
  const [log, aside] = [DurableLog.open(path('backup')), path('aside.avro')];
  onTestFinished(() => log.close());
  await convertPartition(log, 0);
  for (const dying of [1, 2, Infinity]) {
    expect((await remakePast(log, 0, aside)).entries).toBe('remade');
    let writes = 0;
    const append = (...call) =>
      log.append(...call).then(() => ++writes === dying && Promise.reject(new Error('killed')));
    const [range, read, trim] = [log.range.bind(log), log.read.bind(log), log.trim.bind(log)];
    const restored = restorePast({ range, read, append, trim }, 0, aside);
    await (dying < Infinity ? expect(restored).rejects.toThrow('killed') : restored);
  }
  const [receiver, sequences] = [new Receiver(postingFrames, 'entries'), []];
  for await (const records of recordsIn(log, 'entries', 0, await log.range('entries', 0)))
    for (const record of records) {
      expect(postingFrames.labelOf(record.value).follows.sequence).toBe(sequences.length);
      sequences.push(...receiver.accept(record).map(({ sequence }) => sequence));
    }
  expect(sequences).toHaveLength((await log.range('commands', 0)).end);
});
