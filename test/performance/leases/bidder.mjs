/**
 * Bids from a lease for some seconds, as fast as one thread can, and prints what it measured as JSON. One auction in a
 * hundred can be won, and every bid is reported. With `upfront`, every grant spends.
 * With `turns`, it also times each turn of its event loop, less the time that Linux kept it waiting for a core.
 * Usage: node bidder.mjs URL SECONDS auction|upfront [turns]
 */
import { readFileSync } from 'node:fs';
import { createHistogram, monitorEventLoopDelay } from 'node:perf_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { connect } from '../../../services/cli/dist/index.js';

const [url, seconds, feedback, timesTurns] = process.argv.slice(2);
const client = await connect({ url });
const [id, now] = [`bidder-${process.pid}`, Date.now()];
const horizon = { start: new Date(now).toISOString(), end: new Date(now + 120_000).toISOString(), expectedRounds: 1e8 };
const usd = { budget: feedback === 'auction' ? 4_000 : 1e9, maxCost: 0.2 };
await client.open({ id, feedback, maxReward: 1, horizon, resources: { usd } });
const holder = await client.lease([id]);
let [requests, grants, paid] = [0, 0, 0];

function bid(request) {
  const { bid: offered } = holder.decide(id, { id: request, reward: Math.random() });
  if (offered === null) return;
  const price = Math.random() < 0.01 ? 1_000 + Math.floor(49_000 * Math.random()) : Infinity;
  const wins = 1e6 * offered > price;
  holder.report(id, wins ? { id: request, cost: { usd: price / 1e6 } } : { id: request, won: false });
  grants++;
  if (wins) paid += price;
}

function buy(request) {
  const options = [{ action: 'show', reward: Math.random(), cost: { usd: '0.002' } }];
  if (holder.decide(id, { id: request, options }).action === 'void') return;
  grants++;
  paid += 2_000;
}

const waitedNs = () => Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[1]);

/** The clock, without the waits. One that falls between the readings would be counted wrongly. */
function ownNs() {
  const [before, now] = [waitedNs(), Math.round(1e6 * performance.now())];
  return before === waitedNs() ? now - before : ownNs();
}

const turns = createHistogram();
const play = feedback === 'auction' ? bid : buy;
const [beganMs, delays] = [performance.now(), monitorEventLoopDelay({ resolution: 1 })];
delays.enable();
for (let last = ownNs(); performance.now() - beganMs < 1000 * seconds;) {
  for (let i = 0; i < 100; i++) play(`request-${requests++}`);
  await nextTurn();
  if (timesTurns) turns.record(Math.max(1, -last + (last = ownNs())));
}
delays.disable();
await holder.close();
const tookS = (performance.now() - beganMs) / 1000;
const booked = Math.round(1e6 * (await client.balance(id)).resources.usd.spent);
await client.disconnect();
if (booked !== paid) throw new Error(`${paid} units were paid, and ${booked} are booked`);
// The timer that measures them is itself due every millisecond.
const stall = delays.percentile(99.9) / 1e6 - 1;
const [turn, longest] = [turns.percentile(99.9) / 1e6, turns.max / 1e6];
console.log(JSON.stringify({ requests: requests / tookS, grants: grants / tookS, stall, turn, longest }));
