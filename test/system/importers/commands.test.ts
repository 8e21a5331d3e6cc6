import { existsSync, linkSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { paceline, ROOT } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

const rows = Array.from({ length: 200 }, (_, at) => [`0.${(at * 37) % 100}`, `${1 + (at % 7)}.25`]);
const CLEAN = ['reward,usd', ...rows].join('\n');
const MESSY = ['\ufeffExport;', '', 'pCTR;Price', ...rows.map((row) => `${row.join(';').replaceAll('.', ',')} €`)].join(
  '\r\n',
);

function inFolder() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'log.csv'), CLEAN);
  return { cwd, run: (line: string, input?: Buffer) => paceline(line.split(' '), { cwd, input }) };
}

test('init writes a file that replays its log, and a messy twin of that log gives the same digest', () => {
  const { run } = inFolder();
  expect(run('init log.csv').stdout).toContain('Next: paceline replay log.csv --campaign campaign.yaml --out run');
  const clean = JSON.parse(run('replay log.csv --campaign campaign.yaml --out run --json').stdout);
  expect(clean).toMatchObject({ rounds: 200, rejected: 0 });
  const columns = '--set columns.reward=pctr --set columns.usd=price';
  const messy = run(
    `replay - --campaign campaign.yaml --out messy --json ${columns}`,
    gzipSync(Buffer.from(MESSY, 'utf16le')),
  );
  expect(JSON.parse(messy.stdout).digest).toBe(clean.digest);
});

test('init points an editor at the schema, and replaces a file only when told to, and never the log', () => {
  const { cwd, run } = inFolder();
  run('init log.csv --out c.json');
  const written = readFileSync(join(cwd, 'c.json'), 'utf8');
  expect(resolve(cwd, JSON.parse(written).$schema)).toBe(resolve(ROOT, 'schemas/campaign.schema.json'));
  expect(run('init log.csv --out c.json --set seed=2')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
  linkSync(join(cwd, 'log.csv'), join(cwd, 'link.csv'));
  for (const out of ['log.csv', 'link.csv']) {
    const stderr = `paceline: ${out} is one of the inputs; give another --out\n`;
    expect(run(`init log.csv --out ${out} --force`)).toMatchObject({ status: 2, stderr });
  }
  expect(['c.json', 'log.csv'].map((name) => readFileSync(join(cwd, name), 'utf8'))).toEqual([written, CLEAN]);
  expect(JSON.parse(run('init log.csv --out c.json --set seed=2 --force --json').stdout).campaign.seed).toBe(2);
});

test('a bad last row is exit 2 with its place, and leaves no run, unless it is skipped', () => {
  const { cwd, run } = inFolder();
  run('init log.csv');
  writeFileSync(join(cwd, 'log.csv'), `${CLEAN}\n0.5,-1\n`);
  const replay = 'replay log.csv --campaign campaign.yaml --out run --json';
  expect(run(replay)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: 'paceline: log.csv:202, column "usd": "-1" is negative; a cost is 0 or more\n',
  });
  expect(existsSync(join(cwd, 'run/audit.db'))).toBe(false);
  expect(JSON.parse(run(`${replay} --skip-bad-rows`).stdout).rounds).toBe(200);
});
