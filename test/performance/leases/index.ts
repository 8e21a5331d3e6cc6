/** Leases through one server: `serve --data`, or a gateway on Kafka. */
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import Sqlite from 'better-sqlite3';
import { connect } from '../../../services/cli/dist/index.js';
import { randomFrom } from '../../support/random.ts';
import { at, Served } from '../../support/served.ts';
import { unevenBidders } from '../../system/pacing/bidders.ts';
import { cpuSeconds } from '../cpu.ts';
import { startRedis } from '../redis.ts';
import { atMost, figure, ratio, short, spread } from '../report.ts';

const PAIRS = 3;
const [HOLDERS, CAMPAIGNS, BUSY_HOLDERS, BUSY_CAMPAIGNS] = [200, 1_000, 20, 10];

async function bidder({ url }, seconds, ...how) {
  const args = [join(import.meta.dirname, 'bidder.mjs'), url, `${seconds}`, ...how];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
}

async function* speed(system, folder) {
  const [redis, ours, theirs] = [await startRedis(folder), [], []];
  try {
    await bidder(system, 2, 'auction');
    for (let pair = 0; pair < PAIRS; pair++) {
      ours.push(await bidder(system, 5, 'auction'));
      theirs.push(await redis.rate());
    }
  } finally {
    await redis.stop();
  }
  const column = (name) => ours.map((each) => each[name]);
  yield figure('decisions on one thread, with syncs and reports', spread(column('requests'), ' a second'));
  yield figure('those that were bids', spread(column('grants'), ' a second'));
  yield figure('the Redis script, on 32 connections', spread(theirs, ' a second'));
  yield ratio('a holder against the Redis script', column('requests'), theirs, { least: 10 });
  yield figure("the event loop's delay, 999 times in 1,000", spread(column('stall'), ' ms'));
  const { turn, longest } = await bidder(system, 5, 'auction', 'turns');
  yield atMost('a turn of 100 decisions, less waits for a core, 999 times in 1,000', turn, ' ms', 2);
  yield figure('the longest such turn', spread([longest], ' ms'));
  yield figure(
    'upfront grants, each of which is booked',
    spread([(await bidder(system, 5, 'upfront')).grants], ' a second'),
  );
}

async function* pacing({ client }) {
  const [leased, asked] = [
    await unevenBidders(client, { id: 'uneven' }),
    await unevenBidders(client, { id: 'asked', asks: true }),
  ];
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  const holds = leased.reward >= 0.945 && leased.paid <= 1 && Math.abs(leased.byHalfTime - 0.5) <= 0.03;
  const measure = 'eight uneven holders, of which one dies, through an outage: reward';
  yield {
    measure,
    figure: `${percent(leased.reward)}, paying ${percent(leased.paid)}`,
    must: 'at least 94.5%',
    met: holds,
  };
  yield figure('the same requests with no lease', `${percent(asked.reward)}, paying ${percent(asked.paid)}`);
}

function auditBytes({ db }) {
  const file = new Sqlite(db, { readonly: true });
  const pages = file.pragma('page_count', { simple: true }) - file.pragma('freelist_count', { simple: true });
  const bytes = pages * file.pragma('page_size', { simple: true });
  file.close();
  return bytes;
}

/** Ten minutes in which 50 auctions a second can be won, beside so many that cannot. */
async function withLosses(system, id, lost) {
  const [{ client }, random, start] = [system, randomFrom(1, 'losses'), Date.UTC(2026, 0, 1)];
  const horizon = { start: '2026-01-01 00:00', end: '2026-01-01 00:10', expectedRounds: 600 * (50 + lost) };
  const resources = { usd: { budget: 100, maxCost: 0.05 } };
  await client.open({ id, feedback: 'auction', clock: 'event', maxReward: 1, horizon, resources }, { time: start });
  await system.audited(id);
  const [bytes, cpu] = [auditBytes(system), system.cpu()];
  const holder = await client.lease([id], { time: start });
  let wins = 0;
  for (let time = start; time < start + 600_000; await holder.sync({ time: (time += 1000) })) {
    for (let i = 0; i < 50 + lost; i++) {
      const { id: request, bid } = holder.decide(id, { reward: random.next(), time });
      const price = random.chance(50 / (50 + lost)) ? (0.02 * random.next()).toFixed(6) : Infinity;
      if (+bid > +price) wins++;
      if (bid !== null)
        holder.report(id, { id: request, ...(+bid > +price ? { cost: { usd: price } } : { won: false }) });
    }
  }
  await holder.close();
  await system.audited(id);
  return { wins, bytes: auditBytes(system) - bytes, cpu: system.cpu() - cpu };
}

async function* losses(system) {
  const runs = [[], []];
  await withLosses(system, 'warm', 200);
  for (let pair = 0; pair < PAIRS; pair++)
    for (const [side, lost] of [2_000, 200].entries())
      runs[side].push(await withLosses(system, `lost-${pair}-${lost}`, lost));
  for (const [name, what] of Object.entries({ cpu: "the server's processor time", bytes: "the audit's size" })) {
    const [many, few] = runs.map((side) => side.map((run) => run[name]));
    yield ratio(`with ten times the lost bids, ${what}`, many, few, { most: 1.5 });
  }
  const aSync = (name, scale, unit) =>
    spread(
      runs[0].map((run) => (scale * run[name]) / 600),
      unit,
    );
  yield figure(
    `a sync of 2,050 requests and ${short(runs[0][0].wins / 600)} wins: the server's time`,
    aSync('cpu', 1000, ' ms'),
  );
  yield figure('its part of the audit', aSync('bytes', 1, ' bytes'));
}

/** All the holders are in this process. A tenth of them bid on a hundredth of the campaigns, and the rest is idle. */
async function* crowd(system) {
  const { client, url } = system;
  const ids = Array.from({ length: CAMPAIGNS }, (_, i) => `crowd-${i}`);
  const horizon = {
    start: new Date().toISOString(),
    end: new Date(Date.now() + 86_400_000).toISOString(),
    expectedRounds: 1e7,
  };
  const resources = { usd: { budget: 1_000, maxCost: 0.01 } };
  await Promise.all(ids.map((id) => client.open({ id, feedback: 'auction', maxReward: 1, horizon, resources })));
  const [fleet, holders, random] = [await connect({ url }), [], randomFrom(1, 'crowd')];
  const [beganMs, reasons] = [performance.now(), []];
  while (holders.length < HOLDERS) {
    const opening = Array.from({ length: 10 }, (_, i) => fleet.lease(ids, { name: `holder-${holders.length + i}` }));
    holders.push(...(await Promise.all(opening)));
  }
  yield figure(
    `${HOLDERS} holders lease ${CAMPAIGNS} campaigns each, ten at a time`,
    spread([(performance.now() - beganMs) / 1000], ' s'),
  );
  const traffic = setInterval(() => {
    for (const holder of holders.slice(0, BUSY_HOLDERS)) {
      const id = ids[CAMPAIGNS - 1 - random.below(BUSY_CAMPAIGNS)];
      const { id: request, bid, reason } = holder.decide(id, { reward: random.next() });
      const wins = +bid > 0.002 && random.chance(0.05);
      if (bid !== null) holder.report(id, wins ? { id: request, cost: { usd: '0.002' } } : { id: request, won: false });
      reasons.push(reason);
    }
  }, 10);
  await sleep(45_000);
  const [cpu, own, from] = [system.cpu(), process.cpuUsage(), reasons.length];
  await sleep(20_000);
  const [cores, { user, system: kernel }] = [(system.cpu() - cpu) / 20, process.cpuUsage(own)];
  clearInterval(traffic);
  const refused = reasons.slice(from).filter((reason) => reason === 'lease').length / (reasons.length - from);
  const balances = await Promise.all(ids.map(async (id) => (await client.balance(id)).resources.usd));
  const idle = balances.slice(0, -BUSY_CAMPAIGNS);
  yield atMost('then the server takes', cores, ' cores', 1);
  yield figure('and the holders together', spread([(user + kernel) / 20e6], ' cores'));
  yield atMost('requests that were void for want of a lease', 100 * refused, '%', 1);
  yield atMost('the most that idle holders tie up of a budget', Math.max(...idle.map(({ held }) => held / 10)), '%', 1);
  yield atMost('idle leases that expired', idle.filter(({ spent }) => spent !== '0').length, '', 0);
  await fleet.disconnect();
}

/** LEASE_ROWS may name fewer. */
const PARTS = [speed, pacing, losses, crowd];

/** `others` are the processes that work for the server. */
async function* rowsOn(name, server, db, others, folder) {
  const { url } = server;
  const client = await connect({ url, maxPending: 100_000 });
  const cpu = () => [server, ...others].reduce((sum, each) => sum + cpuSeconds(each), 0);
  const system = { url, client, db, cpu, audited: (id) => server.audited(at(id)) };
  try {
    for (const part of PARTS.filter(({ name }) => (process.env.LEASE_ROWS ?? name).includes(name)))
      for await (const row of part(system, folder)) yield { ...row, measure: `${name}: ${row.measure}` };
  } finally {
    await client.disconnect();
    await server.stop();
  }
}

export async function* leaseRows(folder) {
  const data = join(folder, 'leases');
  yield* rowsOn('serve', await Served.start(['--data', data]), join(data, 'audit.db'), [], folder);
}

/** The four services are one process. The broker's work is not counted. */
export async function* leasesOnKafka(bench) {
  const deployment = await bench.deploy(1);
  bench.stops.push(() => deployment.stop());
  const services = await deployment.start('all').ready();
  const gateway = await Served.start(['--no-audit'], deployment.env);
  await deployment.until('the gateway', async () => (await gateway.get('/readyz')).status === 200);
  gateway.audited = () => deployment.audited();
  yield* rowsOn('gateway', gateway, deployment.db, [services], deployment.folder);
}
