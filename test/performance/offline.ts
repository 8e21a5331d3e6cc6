/** The benchmark's rows for replays and the audit. Each compares whole processes, taken in turn after a warm-up. */
import { spawnSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ENGINE } from '@paceline/engine';
import { CommandFileWriter, readCommandFile } from '@paceline/runtime';
import Database from 'better-sqlite3';
import { BIN } from '../support/cli.ts';
import { decisionRows } from './decisions.ts';
import { makeLog, makePolicyLogs } from './logs.ts';
import { atMost, figure, ratio, spread } from './report.ts';

const ROUNDS = 300_000;
const here = (name) => join(import.meta.dirname, name);

function measure(...args) {
  const started = performance.now();
  const { status, stdout, stderr, output } = spawnSync(
    process.execPath,
    ['--import', here('peak-memory.mjs'), ...args],
    {
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
    },
  );
  if (status !== 0) throw new Error(`${args.join(' ')} failed: ${stderr}`);
  return { seconds: (performance.now() - started) / 1000, megabytes: output[3] / 1000, stdout };
}

/** Runs each task in turn, so many times over, and gives each one's results. */
function interleave(times, ...tasks) {
  const passes = Array.from({ length: times }, () => tasks.map((task) => task()));
  return tasks.map((_, index) => passes.map((pass) => pass[index]));
}

const seconds = (runs) => runs.map((run) => run.seconds);
const megabytes = (runs) => runs.map((run) => run.megabytes);

function replay({ log, campaign }, out) {
  rmSync(out, { recursive: true, force: true });
  return measure(BIN, 'replay', log, '--campaign', campaign, '--out', out, '--json');
}

/** `own` is a user's ad log and campaign file, in place of the made-up ones. */
async function* replayRows(folder, own) {
  const input = own ?? (await makeLog(folder, 'ads', ROUNDS));
  const out = join(folder, 'run');
  const { rounds, resources } = JSON.parse(replay(input, out).stdout);
  const [[resource, { budget }]] = Object.entries(resources);
  const script = () => {
    rmSync(join(folder, 'script.db'), { force: true });
    return measure(here('baseline.mjs'), input.log, resource, budget, rounds, join(folder, 'script.db'));
  };
  script();
  const [ours, theirs] = interleave(7, () => replay(input, out), script);
  yield figure(`Replay of ${rounds} rounds, with benchmarks and report`, spread(seconds(ours), ' s'));
  yield figure('The plain script on the same log', spread(seconds(theirs), ' s'));
  yield ratio('Replay against the script', seconds(ours), seconds(theirs), { most: 1.5 });
  yield atMost('audit.db, a round', statSync(join(out, 'audit.db')).size / rounds, ' bytes', 200);
}

/** Opens the database afresh and finds 500 requests from all over it. Start-up would hide the time of one. */
function lookUp(path) {
  const db = new Database(path, { readonly: true });
  const { campaign, rounds } = db.prepare('select campaign, rounds from campaigns').get();
  const idOf = db.prepare('select request_id from decisions where campaign = ? and round = ?').pluck();
  const ids = Array.from({ length: 500 }, (_, i) => idOf.get(campaign, Math.ceil(((i + 0.5) * rounds) / 500)));
  db.close();
  const fresh = new Database(path, { readonly: true });
  const find = fresh.prepare('select * from decisions where request_id = ?');
  const started = performance.now();
  if (ids.some((id) => find.all(id).length !== 1)) throw new Error('a request was not found');
  const result = { seconds: (performance.now() - started) / 1000 };
  fresh.close();
  return result;
}

async function* scaleRows(folder) {
  for (const [shape, name] of [
    ['ads', 'one resource'],
    ['publisher', 'six resources'],
  ]) {
    const inputs = [await makeLog(folder, shape, 10 * ROUNDS), await makeLog(folder, shape, ROUNDS)];
    const outs = ['long', 'short'].map((length) => join(folder, length));
    replay(inputs[1], outs[1]);
    const [long, short] = interleave(3, ...inputs.map((input, i) => () => replay(input, outs[i])));
    yield ratio(`Ten times the rounds, ${name}: time`, seconds(long), seconds(short), { most: 12 });
    yield ratio(`Ten times the rounds, ${name}: peak memory`, megabytes(long), megabytes(short), { most: 2 });
    yield atMost(`3 million rounds, ${name}: peak memory`, Math.max(...megabytes(long)), ' MB', 600);
    const dbs = outs.map((out) => join(out, 'audit.db'));
    const summaries = interleave(7, ...dbs.map((db) => () => measure(BIN, 'audit', 'summary', '--db', db)));
    yield ratio(`Ten times the rounds, ${name}: audit summary`, ...summaries.map(seconds), { most: 2 });
    const lookups = interleave(7, ...dbs.map((db) => () => lookUp(db)));
    yield ratio(`Ten times the rounds, ${name}: finding a request`, ...lookups.map(seconds), { most: 2 });
  }
}

/** An audit of a campaign that is still open, with a tenth of its horizon to go. */
async function openAudit(folder, rounds) {
  const { log, campaign } = await makeLog(folder, 'ads', rounds);
  const [out, commands] = [join(folder, `open-${rounds}`), join(folder, `open-${rounds}.avro`)];
  replay({ log, campaign }, out);
  const writer = new CommandFileWriter(commands, ENGINE);
  let left = 0.9 * rounds;
  for await (const batch of readCommandFile(join(out, 'commands.avro'))) {
    writer.write(batch.slice(0, Math.max(0, left)));
    left -= batch.length;
  }
  writer.close();
  measure(BIN, 'replay', commands, '--out', out, '--force');
  return join(out, 'audit.db');
}

async function* summaryRows(folder) {
  const dbs = [await openAudit(folder, 10 * ROUNDS), await openAudit(folder, ROUNDS)];
  for (const [flags, most] of [[[], 2], [['--solve']]]) {
    const runs = interleave(5, ...dbs.map((db) => () => measure(BIN, 'audit', 'summary', '--db', db, ...flags)));
    const what = ['audit summary', ...flags].join(' ');
    yield figure(`${what} of an open campaign of 2.7 million rounds`, spread(seconds(runs[0]), ' s'));
    yield ratio(`Ten times the rounds of an open campaign: ${what}`, ...runs.map(seconds), { most });
  }
}

/** Such a log cannot be replayed itself, so the replay is of the same rounds with their gaps filled. */
function* evaluateRows(folder) {
  for (const shape of ['bids', 'choices']) {
    const { whole, left, campaign } = makePolicyLogs(folder, shape, 1_000_000);
    const evaluate = () => measure(BIN, 'evaluate', left, '--campaign', campaign, '--json');
    const [ours, replays] = interleave(3, evaluate, () => replay({ log: whole, campaign }, join(folder, 'run')));
    if (JSON.parse(ours[0].stdout).estimates[0].reward === null) throw new Error('the estimate was withheld');
    yield ratio(`Evaluating a million ${shape} against their replay`, seconds(ours), seconds(replays), { most: 5 });
    yield figure(`Evaluating a million ${shape}`, `${spread(seconds(ours), ' s')}, ${spread(megabytes(ours), ' MB')}`);
  }
}

export const OFFLINE_GROUPS = {
  replay: replayRows,
  scale: scaleRows,
  summary: summaryRows,
  decisions: decisionRows,
  evaluate: evaluateRows,
};
