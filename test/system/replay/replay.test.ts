import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it } from 'vitest';
import { BIN, paceline } from '../../support/cli.ts';
import { scratchFolder } from '../../support/scratch.ts';

const CAMPAIGN =
  'id: c\nfeedback: upfront\npreset: asap\nmaxReward: 1\nhorizon: { rounds: 4 }\nresources:\n  usd: { budget: 0.3, maxCost: 0.1 }\n';
const LOG = 'reward,usd\n0.5,0.1\n0.25,0.1\n1,0.1\n1,0.1\n';
let cwd;

beforeEach(() => {
  cwd = scratchFolder();
  writeFileSync(join(cwd, 'campaign.yaml'), CAMPAIGN);
});

function replay(log, ...flags) {
  writeFileSync(join(cwd, 'log.csv'), log);
  return paceline(['replay', 'log.csv', '--campaign', 'campaign.yaml', '--out', 'run', ...flags], { cwd });
}

it('spends a budget exactly, and its commands.avro replays to the same summary', () => {
  const { stdout, stderr } = replay(LOG, '--json');
  expect(JSON.parse(stdout)).toMatchObject({
    rounds: 4,
    granted: 3,
    reward: 1.75,
    resources: { usd: { budget: '0.3', spent: '0.3', held: '0', overrun: '0' } },
    stoppingTime: 3,
    benchmarks: { hindsight: 2.5 },
  });
  expect(stderr).toBe('');
  expect(readdirSync(join(cwd, 'run'))).toEqual(['audit.db', 'commands.avro', 'entries.avro', 'report.html']);
  expect(paceline(['replay', 'run/commands.avro', '--out', 'run', '--force', '--json'], { cwd }).stdout).toBe(stdout);
});

it.each([
  ['a missing column', 'reward,eur\n1,0.1\n', /log\.csv.*usd/],
  ['a negative cost', `${LOG}`.replace('1,0.1', '1,-0.1'), /log\.csv.*4.*usd.*negative/],
  ['a cost that is no number', `${LOG}`.replace('1,0.1', '1,lots'), /log\.csv.*4.*usd/],
  ['a reward above maxReward', `${LOG}`.replace('1,0.1', '2,0.1'), /log\.csv.*4.*maxReward/],
  ['more rounds than the horizon', `${LOG}1,0.1\n`, /log\.csv.*6.*horizon/],
])('exits 2 at %s, and leaves nothing behind', (_, log, message) => {
  const { status, stdout, stderr } = replay(log);
  expect({ status, stdout, lines: stderr.split('\n').length }).toEqual({ status: 2, stdout: '', lines: 2 });
  expect(stderr).toMatch(message);
  expect(existsSync(join(cwd, 'run'))).toBe(false);
});

it('keeps an earlier run unless forced, and even then if the new one fails', () => {
  replay(LOG);
  const earlier = readFileSync(join(cwd, 'run/audit.db'));
  expect(replay(LOG)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(replay('reward,usd\n1,x\n', '--force').status).toBe(2);
  expect(readFileSync(join(cwd, 'run/audit.db')).equals(earlier)).toBe(true);
});

it('leaves nothing behind when interrupted', async () => {
  const child = spawn(process.execPath, [BIN, 'replay', '-', '--campaign', 'campaign.yaml', '--out', 'run'], { cwd });
  child.stdin.write('{"type":"tick"}\n');
  await expect
    .poll(() => existsSync(join(cwd, 'run')) && readdirSync(join(cwd, 'run'), { recursive: true }).length, {
      timeout: 60_000,
    })
    .toBeGreaterThan(2);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(existsSync(join(cwd, 'run'))).toBe(false);
});

it.each([[['replay']], [['reply']], [['replay', 'log.csv', '--out', 'run', '--set', 'seed=2']]])(
  'exits 2 for the usage %j',
  (args) => {
    expect(paceline(args, { cwd }).status).toBe(2);
  },
);
