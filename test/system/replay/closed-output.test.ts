/** Commands whose output has lost its reader. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { BIN, paceline, printedBy } from '../../support/cli.ts';
import { scratchFolder, suiteFolder } from '../../support/scratch.ts';
import { at, campaignFile } from '../../support/served.ts';
import { serve } from '../serve/running.ts';

const folder = suiteFolder();
const [log, db] = [join(folder, 'log.jsonl'), join(folder, 'run/audit.db')];
const replay = (out) => ['replay', log, '--out', out, '--force'];
const BOTH = ['stdout', 'stderr'];

beforeAll(() => {
  const open = JSON.stringify({ type: 'open', campaign: 'c', id: 'open', settings: campaignFile('c') });
  const request = JSON.stringify({ type: 'request', campaign: 'c', id: 'r' });
  writeFileSync(log, `${open}\nnot JSON, which draws a warning\n${request}\n`);
  printedBy(replay(join(folder, 'run')));
});

/** The exit code as a shell gives it. */
async function endOf(args, closed) {
  const child = spawn(process.execPath, [BIN, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  for (const name of BOTH) child[name][closed.includes(name) ? 'destroy' : 'resume']();
  const [code, signal] = await once(child, 'exit');
  return signal === 'SIGTERM' ? 143 : (code ?? signal);
}

it('a replay whose warning is not heard stops, and leaves the earlier run as it was', async () => {
  const [before, names] = [readFileSync(db), readdirSync(join(folder, 'run'))];
  expect(await endOf(replay(join(folder, 'run')), BOTH)).toBe(143);
  expect(readdirSync(join(folder, 'run'))).toEqual(names);
  expect(readFileSync(db).equals(before)).toBe(true);
});

it('a replay that only lacks a reader for its summary succeeds', async () => {
  const out = scratchFolder();
  expect(await endOf(replay(out), ['stdout'])).toBe(0);
  expect(printedBy(['audit', 'verify', '--db', join(out, 'audit.db')]).verified).toBe(true);
});

it.skipIf(!existsSync('/dev/full'))('a replay whose warning finds the disk full goes on', () => {
  const stdio = ['ignore', 'pipe', openSync('/dev/full', 'w')];
  expect(paceline(replay(scratchFolder()), { stdio, timeout: 60_000, killSignal: 'SIGKILL' }).status).toBe(0);
});

const ENDLESS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n';

it.each([
  ['help', ['--help'], 0],
  ['an unknown flag', ['replay', '--nothing'], 2],
  ['a missing file', ['audit', 'summary', '--db', join(folder, 'none.db')], 2],
  ['a query with no end', ['audit', 'query', ENDLESS, '--db', db, '--format', 'csv'], 0],
  ['the server of pages', ['audit', 'serve', '--db', db, '--port', '0'], 143],
  ['the server', ['serve', '--data', join(folder, 'data'), '--port', '0'], 143],
])('%s ends with its code', async (_, args, code) => {
  expect(await endOf(args, BOTH)).toBe(code);
});

it('a check that fails still exits 1', async () => {
  const changed = join(scratchFolder(), 'audit.db');
  printedBy(replay(join(changed, '..')));
  const file = new Sqlite(changed);
  for (const name of file.prepare("SELECT name FROM sqlite_schema WHERE type = 'trigger'").pluck().all())
    file.exec(`DROP TRIGGER "${name}"`);
  file.exec('DELETE FROM refusals').close();
  expect(await endOf(['audit', 'verify', '--db', changed], BOTH)).toBe(1);
});

it('a comparison stops at its first line of progress', async () => {
  const files = printedBy(['simulate', 'stationary', '--rounds', '200', '--export', '--out', scratchFolder()]);
  expect(await endOf(['compare', files.log, '--campaign', files.campaign], ['stderr'])).toBe(143);
});

it('a server whose log is closed stops at its next line, and keeps what it answered', async () => {
  const data = scratchFolder();
  // Nothing listens there, so the alert of the overrun cannot be delivered, which is logged.
  const gone = await serve(scratchFolder());
  await gone.stop();
  const server = await serve(data, '--webhook', gone.url);
  await server.open('c');
  server.child.stderr.destroy();
  await server.send(at('c', 'decisions'), { id: 'r' });
  await server.send(at('c', 'outcomes'), { id: 'r', cost: { usd: 11 } });
  expect(await server.closed).toEqual([143, null]);
  expect((await (await serve(data)).get(at('c', 'balance'))).body.resources.usd.spent).toBe('11');
});
