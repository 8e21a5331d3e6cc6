/**
 * `npm run soak -- [serve|kafka] [--minutes N]` prints memory by minute under steady load. It exits 1 if memory grows or
 * a request is lost.
 */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { readMemory } from '../heap.ts';
import { atMost, figure, formatRow, median } from '../report.ts';
import { growthOf, MOST_GROWTH_MB } from './flatness.ts';
import { lossRows } from './losses.ts';
import { SYSTEMS } from './systems.ts';
import { REQUESTS_A_SECOND, Traffic } from './traffic.ts';

const READINGS_A_MINUTE = 3;
const COMPLAINTS_PRINTED = 10;
/** A server that falls further behind has not carried the load, though it may answer everything in the end. */
const LONGEST_WAIT_S = 30;

/** Megabytes by series: what each thread holds after a collection, and what each process has resident. */
async function measure({ name, ...probed }) {
  const readings = await readMemory(probed, probed.threads);
  const live = ({ thread, liveBytes }) => [`${name}${thread === 'main' ? '' : "'s audit"} live`, liveBytes / 1e6];
  return [...readings.map(live), [`${name} resident`, readings.at(-1).residentBytes / 1e6]];
}

/** Prints the median of each minute, and gives every reading by series. */
async function watchMemory(processes, minutes) {
  const [beganMs, series] = [performance.now(), {}];
  for (let count = 1; count <= minutes * READINGS_A_MINUTE; count++) {
    await sleep(Math.max(0, beganMs + (60_000 * count) / READINGS_A_MINUTE - performance.now()));
    const measured = await Promise.all(processes.map(measure));
    for (const [name, megabytes] of measured.flat()) (series[name] ??= []).push(megabytes);
    if (count === 1) console.log(['minute', ...Object.keys(series)].join('  '));
    if (count % READINGS_A_MINUTE !== 0) continue;
    const cell = ([name, readings]) => median(readings.slice(-READINGS_A_MINUTE)).toFixed(1).padStart(name.length);
    console.log(
      [`${count / READINGS_A_MINUTE}`.padStart('minute'.length), ...Object.entries(series).map(cell)].join('  '),
    );
  }
  return series;
}

/** What a process or the broker complained of is the first clue to a loss. */
function printComplaints({ name, lines }) {
  const complaints = lines.filter((line) => /"level":"(warn|error|fatal)"| (WARN|ERROR) /.test(line));
  for (const line of complaints.slice(-COMPLAINTS_PRINTED)) console.log(`${name}: ${line}`);
}

async function soak(name, minutes, scratch) {
  const { server, processes, db, brokerLog, stop } = await SYSTEMS[name](scratch);
  try {
    console.log(`${name}: memory in MB, at ${REQUESTS_A_SECOND} requests a second`);
    // The warnings at start-up are about this set-up itself, such as its one replica.
    for (const { lines } of processes) lines.length = 0;
    const traffic = new Traffic(server);
    const [series] = await Promise.all([watchMemory(processes, minutes), traffic.run(minutes)]);
    return [
      ...Object.entries(traffic.results)
        .sort()
        .map(([result, count]) => figure(result, `${count}`)),
      ...(await lossRows(traffic, db)),
      atMost(
        'longest wait for a decision, from when its request was due',
        traffic.longestWaitMs / 1000,
        ' s',
        LONGEST_WAIT_S,
      ),
      ...Object.entries(series).map(([what, readings]) =>
        atMost(`growth of ${what}`, growthOf(readings), ' MB', MOST_GROWTH_MB[what.split(' ').at(-1)]),
      ),
    ];
  } finally {
    processes.forEach(printComplaints);
    if (brokerLog) printComplaints({ name: 'broker', lines: readFileSync(brokerLog, 'utf8').split('\n') });
    await stop();
  }
}

const { values, positionals } = parseArgs({
  options: { minutes: { type: 'string', default: '30' } },
  allowPositionals: true,
});
const [names, minutes] = [positionals.length > 0 ? positionals : Object.keys(SYSTEMS), Number(values.minutes)];
if (!names.every((name) => Object.hasOwn(SYSTEMS, name)) || !Number.isInteger(minutes) || minutes < 1) {
  console.error('usage: npm run soak -- [serve|kafka] [--minutes N]');
  process.exit(2);
}

const scratch = (process.env.TMPDIR = mkdtempSync(join(tmpdir(), 'paceline-soak-')));

/** An exit runs the hooks that kill the child processes, and the folder goes after them. */
function exit(code) {
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
  process.exit(code);
}

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => exit(1));
let hasPassed = true;
for (const name of names) {
  const rows = await soak(name, minutes, scratch).catch((error) => (console.error(error), exit(1)));
  for (const row of rows) console.log(formatRow(row));
  hasPassed &&= rows.every(({ met }) => met !== false);
}
exit(hasPassed ? 0 : 1);
