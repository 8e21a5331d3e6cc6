/** The built CLI: what goes to which stream, and the exit codes. */
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { VIEWS } from '../../../services/audit/src/store/views.ts';
import { paceline as run } from '../../support/cli.ts';
import { cells, folder } from './stories.ts';
import Sqlite from 'better-sqlite3';

const paceline = (...args) => run(args, { cwd: folder });

let replayed;
beforeAll(() => {
  const settings = { id: 'c', feedback: 'upfront', maxReward: 9, horizon: { rounds: 3 }, plan: { weights: [1] } };
  writeFileSync(join(folder, 'c.json'), JSON.stringify({ ...settings, resources: { usd: { budget: 3, maxCost: 2 } } }));
  writeFileSync(join(folder, 'log.csv'), 'reward,usd\n4,1\n2,2\n8,1\n');
  replayed = JSON.parse(paceline('replay', 'log.csv', '--campaign', 'c.json', '--out', 'run', '--json').stdout);
});

it("gives the replay's summary and rows, and leaves no file behind", () => {
  expect(JSON.parse(paceline('audit', 'summary', '--db', 'run/audit.db', '--json').stdout)).toEqual([replayed]);
  expect(
    paceline('audit', 'query', 'SELECT campaign, rounds FROM campaigns', '--db', 'run/audit.db', '--format', 'csv'),
  ).toMatchObject({
    status: 0,
    stdout: 'campaign,rounds\nc,3\n',
  });
  expect(readdirSync(join(folder, 'run')).filter((name) => name.startsWith('audit'))).toEqual(['audit.db']);
});

it('rebuilds identical rows, and exits 1 once one is removed', () => {
  expect(paceline('audit', 'rebuild', '--db', 'again/copy.db', '--from', 'run/commands.avro').status).toBe(0);
  const [copy, original] = ['again/copy.db', 'run/audit.db'].map((db) =>
    Object.keys(VIEWS).map((view) => cells(join(folder, db), `SELECT * FROM ${view}`)),
  );
  expect(copy).toEqual(original);
  expect(paceline('audit', 'verify', '--db', 'run/audit.db')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('3 decisions'),
  });
  new Sqlite(join(folder, 'again/copy.db'))
    .exec('DROP TRIGGER rounds_no_delete; DELETE FROM rounds WHERE round = 2')
    .close();
  const { status, stdout, stderr } = paceline(
    'audit',
    'verify',
    '--db',
    'again/copy.db',
    '--from',
    'run/commands.avro',
    '--json',
  );
  expect([status, stderr]).toEqual([1, expect.stringMatching(/round 2.*missing/)]);
  expect(JSON.parse(stdout).differences).toMatchObject([
    { round: 2 },
    { message: 'the trigger rounds_no_delete was removed' },
  ]);
});

it.each([
  [['summary', '--db', 'run'], /run is a folder.*run\/audit.db/],
  [['query', 'DELETE FROM rounds', '--db', 'run/audit.db'], /only reads/],
  [['verify', '--db', 'run/audit.db', '--from', 'log.csv'], /not an Avro container file/],
])('exits 2 for %j', (args, message) => {
  expect(paceline('audit', ...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});
