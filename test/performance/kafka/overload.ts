/** More than the services can take, and services that stop: memory must stay bounded, and nothing be lost. */
import { setTimeout as sleep } from 'node:timers/promises';
import { SERVICES } from '../../kafka/deployment.ts';
import { atMost, figure, short } from '../report.ts';
import { liveBytes, ofEach } from './systems.ts';

/** A campaign remembers this many request ids, so its state has stopped growing after them. */
const REMEMBERED = 200_000;
const MOST_GROWTH_MB = 100;
const ROUNDS = 20_000_000;

/** Every request is answered, and is one round in the audit. */
async function* caughtUp({ deployment, load, settled }, label) {
  const [start, backlog] = [performance.now(), load.dueAt.size];
  await Promise.all([load.drained(), settled()]);
  const seconds = (performance.now() - start) / 1000;
  yield figure(`${label}: catching up`, `${short(seconds)} s, ${backlog} unanswered`);
  const [{ rounds }] = deployment.query('SELECT rounds FROM campaigns');
  yield atMost(`${label}: of ${load.sent} requests, lost or doubled`, Math.abs(load.sent - rounds), '', 0);
}

/** The most that each service holds, beyond what it held before, while `work` runs. */
async function peakGrowth(services, work) {
  const before = await ofEach(services, liveBytes);
  const growth = Object.fromEntries(Object.keys(services).map((name) => [name, 0]));
  let working = true;
  const worked = work().finally(() => (working = false));
  while (working) {
    await Promise.race([worked, sleep(4000)]);
    const now = await ofEach(services, liveBytes);
    for (const name in now) growth[name] = Math.max(growth[name], (now[name] - before[name]) / 1e6);
  }
  return growth;
}

const growthRows = (growth, label) =>
  SERVICES.filter((name) => name in growth).map((name) =>
    atMost(`${label}: growth of the ${name}'s memory`, growth[name], ' MB', MOST_GROWTH_MB),
  );

export async function* overload(bench) {
  const system = await bench.paceline({ rounds: ROUNDS, lag: 500 });
  await system.load.burst(REMEMBERED / 2);
  const sustained = await system.load.burst(REMEMBERED / 2);
  await system.settled();
  const rows = [];
  const growth = await peakGrowth(system.services, async () => {
    const start = performance.now();
    await system.load.offer(2 * sustained, 10);
    const offered = (2 * sustained * 10_000) / (performance.now() - start);
    rows.push(
      figure('overload: offered for 10 s, and sustained', `${short(offered)} and ${short(sustained)} a second`),
    );
    for await (const row of caughtUp(system, 'overload')) rows.push(row);
  });
  yield* [...rows, ...growthRows(growth, 'overload')];
}

async function stopOne(bench, name) {
  const system = await bench.paceline({ rounds: ROUNDS, lag: 500 });
  const { [name]: stopped, ...others } = system.services;
  const label = `${name} stopped for a minute`;
  await system.load.burst(REMEMBERED);
  await system.settled();
  const rows = [];
  const growth = await peakGrowth(others, async () => {
    stopped.child.kill('SIGSTOP');
    await system.load.offer(2000, 60);
  });
  const waking = peakGrowth({ [name]: stopped }, async () => {
    for await (const row of caughtUp(system, label)) rows.push(row);
  });
  stopped.child.kill('SIGCONT');
  Object.assign(growth, await waking);
  return [...rows, ...growthRows(growth, label)];
}

/** Two deployments at once, since most of the time goes in waiting. */
export async function* stopped(bench) {
  yield* (await Promise.all([stopOne(bench, 'dual'), stopOne(bench, 'audit')])).flat();
}
