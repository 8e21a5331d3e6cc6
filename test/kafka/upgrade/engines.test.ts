/** One engine takes over from another on a real broker. */
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ENGINE } from '@paceline/engine';
import { connect } from '@paceline/host';
import { command } from '@paceline/schemas';
import { expect, onTestFinished, test } from 'vitest';
import { RING } from '../deployment.ts';
import { brokers, deploy } from '../fresh-topics.ts';
import { Callers, KINDS } from './callers.ts';
import { checkOutcome } from './outcome.ts';

const QUICK = { PACELINE_SESSION_TIMEOUT: '3' };
const HOUR = 3_600_000;

/** Today's build as a later release, whose adaptive learners cannot use what today's have saved. */
function laterRelease(deployment) {
  const dist = join(deployment.folder, 'later');
  cpSync(dirname(deployment.cliPath), dist, { recursive: true, verbatimSymlinks: true });
  const files = readdirSync(dist)
    .filter((name) => name.endsWith('.js'))
    .map((name) => join(dist, name));
  for (const [from, to] of [
    [ENGINE.split(' tz ')[0], '99.0.0 later'],
    ['adaptive 3', 'adaptive 99'],
  ]) {
    const having = files.filter((file) => readFileSync(file, 'utf8').includes(from));
    expect(having).not.toEqual([]);
    for (const file of having) writeFileSync(file, readFileSync(file, 'utf8').replaceAll(from, to));
  }
  return deployment.with({ cliPath: join(dist, 'paceline.js') });
}

test.skipIf(!brokers)('a later release takes over under traffic, while an old ledger is frozen', async () => {
  const today = await deploy(2);
  const later = laterRelease(today);
  const old = await today.startAll(() => QUICK);
  const client = await connect({ brokers, topicPrefix: today.prefix, timeoutMs: 120_000 });
  onTestFinished(() => client.disconnect());
  const callers = new Callers(today);
  await callers.open(client, 'before', KINDS);

  // The ledger is frozen with proposals on their way to it, and the dual is a release ahead of it.
  await old.dual.stop('SIGTERM');
  later.start('dual', QUICK);
  old.ledger.freeze();
  await later.start('ledger', QUICK).ready();
  expect(await old.primal.exit()).toEqual({
    code: 1,
    errors: [expect.stringMatching(/99\.0\.0 later.*upgrade Paceline/)],
  });
  later.start('primal', QUICK);
  await callers.open(client, 'after', KINDS.slice(0, 4));

  old.ledger.child.kill('SIGCONT');
  expect(await old.ledger.exit()).toEqual({
    code: 1,
    errors: [expect.stringMatching(/now in stretch 2.* may add nothing more/)],
  });
  await callers.progress();

  const byLater = await checkOutcome(later, callers);
  const byToday = await today.verdict();
  expect([byToday.differences, byLater.differences]).toEqual([[], []]);
  expect(Math.min(byToday.rerun, byLater.rerun)).toBeGreaterThan(100);
  expect(byToday.rerun + byLater.rerun).toBe(byLater.commands);
});

/** It must have time zone data from before 2024, when Kazakhstan moved from six hours ahead of UTC to five. */
const { OTHER_NODE } = process.env;

test.skipIf(!brokers || !OTHER_NODE)('two versions of Node that disagree about midnight take turns', async () => {
  const today = await deploy();
  const older = today.with({ node: OTHER_NODE });
  const start = Date.UTC(2024, 1, 28, 18);
  const settings = JSON.stringify({
    feedback: 'upfront',
    preset: 'asap',
    clock: 'event',
    maxReward: 1,
    resources: { usd: { budget: 10, maxCost: 1 } },
    horizon: { start: '2024-02-29 00:00', every: 'day', timeZone: 'Asia/Almaty', expectedRounds: 48 },
    caps: { daily: { max: 8, per: 'day' } },
  });
  const options = [{ action: 'a', reward: 1, cost: { usd: '1' }, mean: null }];
  const requests = Array.from({ length: 9 * 48 }, (_, k) =>
    command('request', 'c', { id: `${k}`, time: start + (k * HOUR) / 2, options }),
  );
  const commands = [command('open', 'c', { id: 'open', time: start, settings }), ...requests];

  today.start('audit');
  for (const build of [older, today, older]) {
    const ring = RING.map((service) => build.start(service));
    await today.send(commands.splice(0, 3 * 48 + 1));
    await today.audited();
    expect(await Promise.all(ring.map((each) => each.stop('SIGTERM')))).toEqual([0, 0, 0]);
  }

  const periods = today.query('SELECT start_time, end_time, spent FROM periods ORDER BY period');
  const hours = periods.map(({ start_time, end_time }) => (Date.parse(end_time) - Date.parse(start_time)) / HOUR);
  expect(periods.slice(1).map(({ start_time }) => start_time)).toEqual(
    periods.slice(0, -1).map(({ end_time }) => end_time),
  );
  expect(hours).toEqual([24, 24, 24, 25, 24, 24, 23, 24, 24]);
  expect(periods.map(({ spent }) => spent)).toEqual(Array(9).fill(8));
  expect(await today.verdict()).toMatchObject({ differences: [], commands: 9 * 48 + 1, rerun: 3 * 48 + 1 });
});
