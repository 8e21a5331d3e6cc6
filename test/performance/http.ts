/** `paceline serve --data` beside a plain durable counter under the same closed-loop load, and in batches beside Redis. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { BIN } from '../support/cli.ts';
import { randomFrom } from '../support/random.ts';
import { startRedis } from './redis.ts';
import { figure, median, ratio, spread } from './report.ts';

const [PAIRS, RUN_MS, WARM_MS] = [7, 2_000, 5_000];
const [BUDGET, ROUNDS] = [10_000, 10_000_000];
const BATCHES = { connections: 8, size: 100 };
const PATH = '/v1/campaigns/bench/decisions';

async function start(args) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  const [line] = await once(createInterface({ input: child.stdout }), 'line');
  const stop = () => (child.kill(), once(child, 'exit'));
  return { url: new URL(JSON.parse(line).url), random: randomFrom(1, 'http'), sent: 0, stop };
}

function offerTo(server) {
  const { random } = server;
  const options = [{ action: 'show', reward: random.next(), cost: { usd: (0.004 * random.next()).toFixed(6) } }];
  return { id: `r${server.sent++}`, options };
}

function requestTo(server, size) {
  const body = JSON.stringify(size > 1 ? Array.from({ length: size }, () => offerTo(server)) : offerTo(server));
  return `POST ${PATH} HTTP/1.1\r\nhost: localhost\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n${body}`;
}

/** On a bare socket, since Node's own client would cost more than either server and hide the gap between them. */
function keepAsking(server, size, untilMs, waits) {
  return new Promise((resolve, reject) => {
    const socket = connect({ host: server.url.hostname, port: server.url.port, noDelay: true });
    let [received, sentMs] = ['', 0];
    const ask = () => {
      const request = requestTo(server, size);
      sentMs = performance.now();
      socket.write(request);
    };
    socket.setEncoding('latin1').on('error', reject).on('connect', ask);
    socket.on('data', (text) => {
      if (!(received += text).trimEnd().endsWith(size > 1 ? ']' : '}')) return;
      const nowMs = performance.now();
      if (!received.startsWith('HTTP/1.1 200') || received.split('"action"').length !== size + 1)
        return reject(new Error(received));
      waits.push(nowMs - sentMs);
      received = '';
      if (nowMs < untilMs) ask();
      else resolve(socket.destroy());
    });
  });
}

async function measure(server, { connections, size = 1 }, forMs = RUN_MS) {
  const [beganMs, waits] = [performance.now(), []];
  await Promise.all(Array.from({ length: connections }, () => keepAsking(server, size, beganMs + forMs, waits)));
  // The audit's work belongs to this run, so the clock stops only once it has caught up.
  while (server.hasAudit && (await fetch(new URL('v1/campaigns', server.url))).headers.has('paceline-audit'));
  return { wait: median(waits), rate: (1000 * size * waits.length) / (performance.now() - beganMs) };
}

async function* batchRows(server, folder) {
  const [redis, ours, theirs] = [await startRedis(folder), [], []];
  try {
    await measure(server, BATCHES, WARM_MS);
    for (let pair = 0; pair < PAIRS; pair++) {
      ours.push((await measure(server, BATCHES)).rate);
      theirs.push(await redis.rate());
    }
  } finally {
    await redis.stop();
  }
  yield figure(`serve: decisions in batches of ${BATCHES.size}`, spread(ours, ' a second'));
  yield figure('the Redis script, on 32 connections', spread(theirs, ' a second'));
  yield ratio('serve in batches against the Redis script', ours, theirs, { least: 0.5 });
}

export async function* httpRows(folder) {
  const ours = {
    ...(await start([BIN, 'serve', '--data', join(folder, 'data'), '--port', '0', '--json'])),
    hasAudit: true,
  };
  const theirs = await start([
    join(import.meta.dirname, 'http-baseline.mjs'),
    `${BUDGET}`,
    join(folder, 'baseline.db'),
  ]);
  try {
    const resources = { usd: { budget: BUDGET, maxCost: 0.004 } };
    const body = JSON.stringify({
      id: 'bench',
      feedback: 'upfront',
      maxReward: 1,
      resources,
      horizon: { rounds: ROUNDS },
    });
    await fetch(new URL('v1/campaigns', ours.url), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    for (const [connections, key, unit, what, target] of [
      [1, 'wait', ' ms', 'median wait on one connection', { most: 1.5 }],
      [32, 'rate', ' a second', 'decisions on 32 connections', { least: 2 }],
    ]) {
      const runs = [[], []];
      for (const server of [ours, theirs]) await measure(server, { connections }, WARM_MS);
      for (let pair = 0; pair < PAIRS; pair++)
        for (const [side, server] of [ours, theirs].entries())
          runs[side].push((await measure(server, { connections }))[key]);
      yield figure(`serve: ${what}`, spread(runs[0], unit));
      yield figure(`the plain counter: ${what}`, spread(runs[1], unit));
      yield ratio(`serve against the plain counter: ${what}`, ...runs, target);
    }
    yield* batchRows(ours, folder);
  } finally {
    await Promise.all([ours.stop(), theirs.stop()]);
  }
}
