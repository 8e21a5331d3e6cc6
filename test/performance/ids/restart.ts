/** How soon `serve --data` answers after a kill, and how long it ever stops answering, with 2,000,000 remembered ids. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { at, Served } from '../../support/served.ts';
import { cpuSeconds } from '../cpu.ts';
import { figure, median, spread } from '../report.ts';
import { fill } from './fill.ts';
import { CAMPAIGN, KINDS, Traffic } from './traffic.ts';

const [IDS, KILLS, BATCH, MOST_SECONDS] = [2_000_000, 3, 100, 5];
/** Between kills: past the whole snapshot that follows a start, and then to a different point between two others. */
const requestsBefore = (kill) => 47_000 + 6_000 * kill;

/** Gives the longest wait for a batch, in milliseconds. */
async function drive(served, traffic, requests) {
  let [longestMs, outcomes] = [0, []];
  for (let sent = 0; sent < requests; sent += BATCH) {
    const batch = [...outcomes, ...Array.from({ length: BATCH }, () => traffic.request())];
    const beganMs = performance.now();
    const answers = await served.send(at(CAMPAIGN, 'commands'), batch);
    longestMs = Math.max(longestMs, performance.now() - beganMs);
    outcomes = answers.slice(-BATCH).flatMap((answer) => traffic.outcomesOf(answer));
  }
  return longestMs;
}

/** From starting the process until its first decision. */
async function start(folder, traffic) {
  const beganMs = performance.now();
  const served = await Served.start(['--data', folder]);
  await served.send(at(CAMPAIGN, 'commands'), [traffic.request()]);
  return { served, seconds: (performance.now() - beganMs) / 1000 };
}

const bothSeconds = (served) => [cpuSeconds(served), cpuSeconds(served, true)];

export async function* crashRows(scratch) {
  for (const kind of Object.keys(KINDS)) {
    const [folder, traffic] = [join(scratch, kind), new Traffic(kind)];
    await fill(folder, traffic, IDS);
    let { served, seconds } = await start(folder, traffic);
    const [restarts, waits, cpu] = [[], [], []];
    try {
      await served.audited(at(CAMPAIGN));
      for (let kill = 0; kill < KILLS; kill++) {
        waits.push(await drive(served, traffic, requestsBefore(kill)));
        await served.stop('SIGKILL');
        ({ served, seconds } = await start(folder, traffic));
        restarts.push(seconds);
        if (process.platform === 'linux') cpu.push(bothSeconds(served));
      }
    } finally {
      await served.stop('SIGKILL');
      rmSync(folder, { recursive: true });
    }
    yield {
      ...figure(`serve, ${kind}, 2,000,000 ids: from a kill to the first decision`, spread(restarts, ' s')),
      must: `at most ${MOST_SECONDS} s`,
      met: median(restarts) <= MOST_SECONDS,
    };
    for (const [index, whose] of cpu.length > 0 ? ['all threads', 'the main thread'].entries() : [])
      yield figure(
        `its CPU time, on ${whose}`,
        spread(
          cpu.map((each) => each[index]),
          ' s',
        ),
      );
    yield figure(`serve, ${kind}, 2,000,000 ids: the longest wait for ${BATCH} decisions`, spread(waits, ' ms'));
  }
}
