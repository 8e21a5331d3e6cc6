/** What version 2 was the first to store: data folders, checkpoints, archives, and audits of part of a log. */
import { readFileSync, rmSync } from 'node:fs';
import { recordingOf, rerun, summarize, verify } from '@paceline/audit';
import { StoredLog } from '@paceline/durable';
import { readCheckpoints } from '@paceline/runtime';
import { VERSIONS } from '@paceline/schemas';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { printedBy } from '../../support/cli.ts';
import { commandsIn } from '../../support/command-file.ts';
import { digestsIn } from '../../support/digests.ts';
import { scratchFolder } from '../../support/scratch.ts';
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

describe.each(VERSIONS.slice(1))('the files of version %i', (version) => {
  const copy = () => unpack(version, scratchFolder());

  it('a data folder carries on, sends no alert again, and adds to its archive', async () => {
    const path = copy();
    const { unsent, end, archivedBefore } = await storedIn(path);
    const [sentBefore, sent] = [jsonIn(path('alerts.json')), await serveThrough(path('data'), unsent)];
    expect(digestsAt(path('data/audit.db'))).toEqual(digestsIn(jsonIn(path('summaries.json'))));
    expect(sent).not.toEqual([]);
    expect(sent.filter((id) => sentBefore.includes(id))).toEqual([]);
    expect(archivedBefore).toBe(end);
    expect(printedBy(['archive', '--data', path('data'), '--out', path('archive')]).added).toBe(unsent.length);
    expect(faultsIn(path('data/audit.db'), path('archive'))).toEqual([]);
  });

  it('every service carries on from its part of a checkpoint alone, and alerts keep their ids', async () => {
    const path = copy();
    const { unsent, checkpoint } = await storedIn(path);
    keepOnlyCheckpoint(path, checkpoint);
    const sent = await serveThrough(path('data'), unsent);
    expect(digestsAt(path('data/audit.db'))).toEqual(digestsIn(jsonIn(path('summaries.json'))));
    expect(sent).toContain(jsonIn(path('alerts.json')).at(-1));
  });

  it('an audit that begins at a checkpoint verifies against an archive that does', () => {
    const path = copy();
    expect(digestsAt(path('from-checkpoint.db'))).toEqual(digestsAt(path('data/audit.db')));
    expect(faultsIn(path('from-checkpoint.db'), path('archive-from-checkpoint'))).toEqual([]);
  });

  it('an audit of some partitions verifies', async () => {
    const [path, { share }] = [copy(), SHARE];
    const commands = (await commandsIn(path('commands.avro'))).slice(0, SHARE.commands);
    const write = (db) => rerun({ ...recordingOf([commands], share.partitions), share }, db);
    expect(Object.keys(digestsAt(path('share.db')))).not.toEqual([]);
    expect((await verify(path('share.db'), { rerun: write })).differences).toEqual([]);
  });
});
