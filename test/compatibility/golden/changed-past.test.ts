/** Older commands that no longer give their entries. A changed command stands in for other time zone data. */
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { auditedExtent } from '@paceline/audit';
import { command, commandCodec } from '@paceline/schemas';
import { describe, expect, it, onTestFinished } from 'vitest';
import { paceline, printedBy } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { directly } from '../../support/sqlite.ts';
import { Served } from '../../support/served.ts';
import { unpack } from './files.ts';

const EARLY = 20;
const OTHER = commandCodec.encode(command('pause', 'another', { id: 'p' }), 1);
const REFUSED = {
  status: 2,
  stderr: expect.stringMatching(/no longer give those .* Time zone data may differ: use the version of Node/),
};

const changeCommand = (log, offset) =>
  directly(log, (db) => db.prepare('UPDATE commands_0 SET value = ? WHERE "offset" = ?').run(OTHER, offset));

const changeChecksum = (audit) =>
  directly(audit, (db) => db.exec('DROP TRIGGER checkpoints_no_update; UPDATE checkpoints SET checksum = ~checksum'));

/** Its format and every row. */
const contentsOf = (log) =>
  directly(log, (db) => [
    db.pragma('user_version'),
    ...['starts', ...db.prepare('SELECT name FROM starts').pluck().all()].map((table) =>
      JSON.stringify(db.prepare(`SELECT * FROM ${table}`).raw().all()),
    ),
  ]);

const rebuild = (db, from, ...flags) => paceline(['audit', 'rebuild', '--db', db, '--from', from, ...flags]);
const verify = (db, from) => paceline(['audit', 'verify', '--db', db, '--from', from]);

describe('a rebuild and a check are refused', () => {
  it.each(['killed', 'backup'])('from the folder %s', (name) => {
    const path = unpack('v2-folders', scratchFolder());
    expect(rebuild(path('true.db'), path(name)).status).toBe(0);
    changeCommand(path(`${name}/log.db`), EARLY);
    expect(rebuild(path('new.db'), path(name))).toMatchObject(REFUSED);
    expect(existsSync(path('new.db'))).toBe(false);
    expect(verify(path('true.db'), path(name))).toMatchObject(REFUSED);
  });

  it('from a run, by the audit beside it, unless that cannot be read or is moved away', () => {
    const path = unpack('v1', scratchFolder());
    changeChecksum(path('audit.db'));
    const refusal = rebuild(path('new.db'), path('commands.avro'));
    expect(refusal).toMatchObject(REFUSED);
    expect(refusal.stderr).toContain(`move ${path('audit.db')} away`);
    expect(verify(path('audit.db'), path('commands.avro'))).toMatchObject(REFUSED);
    directly(path('audit.db'), (db) => db.pragma('application_id = 1'));
    expect(rebuild(path('audit.db'), path('commands.avro'), '--force').status).toBe(0);
  });

  it('from an archive, by the audit that is checked or replaced', () => {
    const path = unpack('v2', scratchFolder());
    const db = path('data/audit.db');
    changeChecksum(db);
    const before = readFileSync(db);
    expect(verify(db, path('archive'))).toMatchObject(REFUSED);
    expect(rebuild(db, path('archive'), '--force')).toMatchObject(REFUSED);
    expect(readFileSync(db).equals(before)).toBe(true);
  });
});

describe('a conversion', () => {
  async function expectUntouched(folder, words) {
    const before = contentsOf(`${folder}/log.db`);
    const started = Served.start(['--data', folder]).then((server) => server.stop());
    await expect(started).rejects.toThrow(words);
    expect(contentsOf(`${folder}/log.db`)).toEqual(before);
    expect(readdirSync(folder)).not.toContain('.converting.avro');
  }

  it('changes nothing if the last commands differ', async () => {
    const path = unpack('v2-folders', scratchFolder());
    changeCommand(path('killed/log.db'), auditedExtent(path('killed/audit.db')).commands[0] - 1);
    await expectUntouched(path('killed'), 'on record, so nothing was converted');
  });

  it('changes nothing if earlier ones differ, and no audit has their decisions', async () => {
    const path = unpack('v2-folders', scratchFolder());
    changeCommand(path('backup/log.db'), EARLY);
    await expectUntouched(
      path('backup'),
      /no audit.db there .* nothing was converted. Convert with the version of Node/,
    );
  });

  it('goes on if the audit has them, and the folder then does without that file', async () => {
    const path = unpack('v2-folders', scratchFolder());
    changeCommand(path('killed/log.db'), EARLY);
    async function serve() {
      const server = await Served.start(['--data', path('killed')]);
      onTestFinished(() => server.stop());
      expect(await server.audited('/v1/campaigns')).toHaveLength(3);
      expect(await server.stop('SIGTERM')).toBe(0);
      expect(printedBy(['audit', 'verify', '--db', path('killed/audit.db')]).differences).toEqual([]);
      return server.output;
    }
    expect(await serve()).toContain('only audit.db has the decisions so far');
    for (const suffix of ['', '-wal', '-shm']) rmSync(path(`killed/audit.db${suffix}`), { force: true });
    await serve();
  });
});
