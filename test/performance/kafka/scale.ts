/** What many campaigns, many keys, a long history and no traffic at all cost. */
import { setTimeout as sleep } from 'node:timers/promises';
import { draw, drawKey } from '@paceline/hashing';
import { SERVICES } from '../../kafka/deployment.ts';
import { atMost, figure, ratio, spread } from '../report.ts';
import { interleave, liveBytes, ofEach } from './systems.ts';

const REPEATS = 3;
const MANY = 10_000;

async function* idleRows(services, label) {
  const cpuSeconds = () => ofEach(services, async (one) => (await one.metrics()).process_cpu_seconds_total);
  // Compiling and collecting go on for a while after the last work.
  await cpuSeconds().then(() => sleep(10_000));
  const [before, start] = [await cpuSeconds(), performance.now()];
  await sleep(15_000);
  const [after, seconds] = [await cpuSeconds(), (performance.now() - start) / 1000];
  for (const name of SERVICES) {
    yield atMost(`idle ${name}, ${label}`, (100 * (after[name] - before[name])) / seconds, '% of a core', 2);
  }
}

export async function* idle(bench) {
  yield* idleRows((await bench.paceline({ campaigns: 10, partitions: 6 })).services, '10 campaigns on 6 partitions');
}

export async function* campaigns(bench) {
  let empty;
  const before = async (services) => (empty = await ofEach(services, liveBytes));
  const many = await bench.paceline({ campaigns: MANY, partitions: 6, before });
  const opened = await ofEach(many.services, liveBytes);
  for (const name of SERVICES) {
    yield atMost(`memory of an idle campaign: ${name}`, (opened[name] - empty[name]) / MANY / 1000, ' kB', 20);
  }

  const systems = { few: await bench.paceline({ campaigns: 10, partitions: 6 }), many };
  // A young campaign has a shorter lag, and solves its price more often.
  for (const warmUp of [80_000, 240_000]) {
    await interleave(systems, 1, ({ load }) => load.burst(warmUp));
    const age = `from about round ${Math.round(many.load.sent / MANY)} of each`;
    const runs = await interleave(systems, REPEATS, ({ load }) => load.burst(60_000));
    yield figure('rounds a second, 10 campaigns', spread(runs.few, ''));
    yield figure(`rounds a second, 10,000 campaigns ${age}`, spread(runs.many, ''));
    yield ratio(`10,000 campaigns ${age}, against 10`, runs.many, runs.few, { least: 0.6 });
  }
  yield* idleRows(many.services, '10,000 campaigns');
}

const KEYS = 5_000;
/** A frequency cap, and a paced budget for each site. */
const CAPS = { customer: { by: 'customer', max: 60 }, site: { resource: 'usd', by: 'site', max: 30, pace: true } };

function contextOf(request) {
  const pick = (name, among) => Math.floor(among * draw(drawKey(1, name), request));
  return { customer: `customer-${pick('customer', KEYS)}`, site: `site-${pick('site', KEYS)}`, hour: pick('hour', 24) };
}

export async function* caps(bench) {
  const systems = { plain: await bench.paceline(), capped: await bench.paceline({ caps: CAPS, contextOf }) };
  await interleave(systems, 1, ({ load }) => load.burst(100_000));
  const runs = await interleave(systems, 5, ({ load }) => load.burst(60_000));
  yield figure('rounds a second, no caps or context', spread(runs.plain, ''));
  yield figure('rounds a second, two caps of 5,000 keys and three context values', spread(runs.capped, ''));
  yield ratio('with caps and context, against none', runs.capped, runs.plain, { least: 0.75 });
}

const SESSION_SECONDS = 2;
const HASTY = { PACELINE_SESSION_TIMEOUT: `${SESSION_SECONDS}` };

/** From starting the process until the service has done its part for requests that came while it was down. */
async function restartMs({ deployment, services, load, settled }, name) {
  // More than the lag, so that the last needs a price from the dual.
  await load.send(load.prepare(600), () => 0);
  const start = performance.now();
  services[name] = deployment.start(name, HASTY);
  await (name === 'audit' ? settled() : load.drained());
  const elapsedMs = performance.now() - start;
  await Promise.all([services[name].ready(), load.drained(), settled()]);
  return elapsedMs;
}

/** The wait for a killed instance's session to end is not timed: it would hide the difference. */
export async function* restart(bench) {
  const [short, long] = [await bench.paceline({ env: HASTY }), await bench.paceline({ env: HASTY })];
  for (let part = 0; part < 5; part++) await short.load.burst(10_000).then(() => long.load.burst(100_000));
  await Promise.all([short.settled(), long.settled()]);
  for (const [how, signal] of Object.entries({ crash: 'SIGKILL', stop: 'SIGTERM' })) {
    for (const name of SERVICES) {
      const runs = { short: [], long: [] };
      for (let repeat = 0; repeat < REPEATS; repeat++) {
        await Promise.all([short, long].map(({ services }) => services[name].stop(signal)));
        if (how === 'crash' && name !== 'audit') await sleep(SESSION_SECONDS * 1000);
        runs.short.push(await restartMs(short, name));
        runs.long.push(await restartMs(long, name));
      }
      const what = `restart of the ${name} after a ${how}`;
      yield figure(`${what}, with 50,000 rounds`, spread(runs.short, ' ms'));
      yield ratio(`${what}, with 500,000 against that`, runs.long, runs.short, { most: 2 });
    }
  }
}
