/**
 * Shows that the pinned runs notice a changed number: `npm run test:constants -- [--inline] [PATTERN]`.
 * It doubles each named constant that rules 1 use in turn (a zero becomes 1), and fails if every run stays as pinned.
 * PATTERN picks by file or name. `--inline` tries the unnamed numbers instead, zeros apart, and only reports.
 */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { RUNS } from '../inputs/index.ts';
import { PINS_FILE } from '../pins.ts';
import { bundleTrial } from './bundle.ts';
import { HARMLESS, LATER } from './harmless.ts';
import type { Played } from './trial.ts';

const { values, positionals } = parseArgs({ options: { inline: { type: 'boolean' } }, allowPositionals: true });
const folder = mkdtempSync(join(tmpdir(), 'paceline-constants-'));
const program = join(folder, 'trial.mjs');
process.on('exit', () => rmSync(folder, { recursive: true }));

/** `failure` names the first run that did not end as pinned, and how. */
function trial(site: number, runs: string[], timeout?: number) {
  const args = [program, PINS_FILE, `${site}`, ...runs];
  const { stdout, stderr, error } = spawnSync(process.execPath, args, {
    encoding: 'utf8',
    timeout,
    maxBuffer: 1 << 26,
  });
  const played: Played[] = (stdout.match(/.+\n/g) ?? []).map((line) => JSON.parse(line));
  const passed = played.filter(({ same }) => same).length;
  const how = passed < played.length ? 'differs' : error ? 'hangs' : 'throws';
  return { played, stderr, failure: passed < runs.length ? { run: runs[passed], how } : null };
}

const pattern = new RegExp(positionals[0] ?? '');
const targets = (await bundleTrial(program, values.inline ? 'inline' : 'named')).filter(
  ({ file, name }) => pattern.test(`${file} ${name}`) && !LATER.some((later) => later.test(`${file} ${name}`)),
);
if (targets.length === 0) throw new Error(`no number of the steps matches ${pattern}`);

const everyRun = RUNS.map(({ name }) => name);
const unchanged = trial(-1, everyRun);
if (unchanged.failure) {
  throw new Error(`${unchanged.failure.run} ${unchanged.failure.how} with nothing changed\n${unchanged.stderr}`);
}
const patienceMs = Math.ceil(5 * unchanged.played.reduce((sum, { tookMs }) => sum + tookMs, 0));

/** Neighbours tend to be caught by the same run, so those that caught one lately go first, and then the quick ones. */
const merit = new Map(everyRun.map((run) => [run, 0]));
const cost = ({ run, tookMs }: Played): number => tookMs / (0.01 + merit.get(run)!);

const counts = { caught: 0, harmless: 0, survived: 0 };
for (const { file, line, name, number } of targets) {
  const report = (verdict: keyof typeof counts, why: string): void => {
    counts[verdict]++;
    console.log(`${verdict.padEnd(8)} ${file}:${line} ${name}: ${why}`);
  };
  if (name in HARMLESS) {
    report('harmless', HARMLESS[name]);
    continue;
  }
  const reaching = unchanged.played.filter(({ sites }) => sites.includes(number));
  const runs = reaching.sort((a, b) => cost(a) - cost(b)).map(({ run }) => run);
  const { failure } = trial(number, runs, patienceMs);
  if (failure) {
    report('caught', `${failure.run} ${failure.how}`);
    merit.forEach((earlier, run) => merit.set(run, 0.9 * earlier + Number(run === failure.run)));
  } else {
    report('survived', `${runs.length} runs reach it, and none differs`);
  }
}
console.log(`${counts.caught} caught, ${counts.harmless} harmless, ${counts.survived} survived`);
if (counts.survived > 0 && !values.inline) process.exitCode = 1;
