/** What a settled id costs each service, and whether that stops growing at `rememberCount`. */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Loop } from '@paceline/engine';
import { atMost } from '../report.ts';
import { commandOf, Traffic } from './traffic.ts';

/** It fills the index of ids as far as the default of 2,000,000 does. */
const REMEMBERED = 500_000;
const KEYS = 5_000;

function liveBytes() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  collect();
  collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

function* rowsOf(what, traffic) {
  const loop = new Loop();
  loop.send(commandOf(traffic.open()));
  let grants = 0;
  const liveAfter = (count) => {
    while (grants < count) {
      const { answer } = loop.send(commandOf(traffic.request()));
      for (const outcome of traffic.outcomesOf(answer)) loop.send(commandOf(outcome));
      if (answer.action !== 'void') grants++;
    }
    return liveBytes();
  };
  const full = liveAfter(1.1 * REMEMBERED);
  let live = liveAfter(2.1 * REMEMBERED);
  yield atMost(`growth over as many ids again as are remembered, ${what}`, (live - full) / 1e6, ' MB', 1);
  // All that a service holds is counted, as the memory that goes with it.
  for (const service of ['primal', 'ledger', 'dual']) {
    loop[service] = null;
    const before = live;
    live = liveBytes();
    yield atMost(`a settled id in the ${service}, ${what}`, (before - live) / REMEMBERED, ' bytes', 100);
  }
}

export function* memoryRows() {
  // It grants every request, so the ids that it remembers are exactly that many.
  const settings = { preset: 'asap', rememberCount: REMEMBERED };
  const caps = { customer: { resource: 'usd', by: 'customer', max: 1_000 } };
  const contextOf = (random) => ({ customer: `customer-${random.below(KEYS)}` });
  yield* rowsOf('with no cap', new Traffic('bandit', settings));
  yield* rowsOf('with a cap of 5,000 keys', new Traffic('bandit', { ...settings, caps }, contextOf));
}
