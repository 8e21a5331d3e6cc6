/** What a settled id costs each service, and whether that stops growing. */
import assert from 'node:assert/strict';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Loop } from '@paceline/engine';
import { atMost, figure, short } from '../report.ts';
import { commandOf, Traffic } from './traffic.ts';

/** It fills the index of ids as far as the default of 2,000,000 does. */
const REMEMBERED = 250_000;
const KEYS = 5_000;

function liveBytes() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** A campaign that grants every request, so that the ids which it remembers are exactly so many. */
function campaignOf(more, contextOf) {
  const [loop, traffic] = [
    new Loop(),
    new Traffic('bandit', { preset: 'asap', rememberCount: REMEMBERED, ...more }, contextOf),
  ];
  loop.send(commandOf(traffic.open()));
  const liveAfter = (requests) => {
    while (traffic.requests < requests) {
      const { answer } = loop.send(commandOf(traffic.request()));
      assert.notEqual(answer.action, 'void');
      for (const outcome of traffic.outcomesOf(answer)) loop.send(commandOf(outcome));
    }
    return liveBytes();
  };
  return { loop, liveAfter };
}

/** All that a service holds is counted, as the memory that is freed with it. */
function* bytesRows(what, { loop, liveAfter }) {
  let live = liveAfter(REMEMBERED);
  for (const service of ['primal', 'ledger', 'dual']) {
    loop[service] = null;
    const before = live;
    live = liveBytes();
    yield atMost(`a settled id in the ${service}, ${what}`, (before - live) / REMEMBERED, ' bytes', 100);
  }
}

/** Past `rememberCount`, the ledger keeps only the cost of a paid id, and of as many ids again. */
function* growthRows({ liveAfter }) {
  const [once, twice, thrice] = [1, 2, 3].map((times) => liveAfter(times * REMEMBERED + 1_000));
  yield figure('a paid id past rememberCount, whose cost is kept', `${short((twice - once) / REMEMBERED)} bytes`);
  yield atMost('growth from twice rememberCount to three times', (thrice - twice) / 1e6, ' MB', 0.5);
}

export function* memoryRows() {
  const caps = { customer: { resource: 'usd', by: 'customer', max: 1_000 } };
  const contextOf = (random) => ({ customer: `customer-${random.below(KEYS)}` });
  yield* bytesRows('with no cap', campaignOf());
  yield* bytesRows('with a cap of 5,000 keys', campaignOf({ caps }, contextOf));
  yield* growthRows(campaignOf({ caps }, contextOf));
}
