import { join } from 'node:path';
import { summarize } from '@paceline/audit';
import { expect, test } from 'vitest';
import { brokers, deploy } from './fresh-topics.ts';
import { mixedTraffic } from './traffic.ts';

test.skipIf(!brokers)('two audits that share a deployment give the summary and statement of a whole one', async () => {
  const [deployment, other] = await Promise.all([deploy(3), deploy(3)]);
  const [ends, middle, rebuilt, foreign] = ['ends', 'middle', 'rebuilt', 'foreign'].map((name) =>
    join(deployment.folder, `${name}.db`),
  );
  const start = (db, partitions) => deployment.start('audit', { PACELINE_DB: db, PACELINE_PARTITIONS: partitions });
  const audit = (...words) => deployment.cli(['audit', ...words]);
  const closedIn = (db) => deployment.query("SELECT 1 FROM campaigns WHERE status = 'closed'", db).length;

  deployment.start('all');
  const [first, second] = [start(ends, '2,0'), start(middle, '1')];
  await deployment.send(mixedTraffic(7, 40));
  await deployment.closedInAudit(7);
  await deployment.until('the shares', () => closedIn(ends) + closedIn(middle) === 7);
  expect(Math.min(closedIn(ends), closedIn(middle))).toBeGreaterThan(0);

  await first.ready();
  const lags = async () =>
    Object.keys(await first.metrics())
      .filter((series) => series.includes('lag_records'))
      .sort();
  await expect.poll(lags).toEqual([0, 2].map((each) => expect.stringContaining(`partition="${each}"`)));
  expect(await first.metrics()).toMatchObject({ 'paceline_partitions{service="audit"}': 2 });
  await second.stop('SIGTERM');

  const [verified, moved, past] = await Promise.all([
    audit('verify', '--db', ends, '--brokers', brokers, '--json'),
    start(middle, '1-2').exit(),
    start(rebuilt, '2-4').exit(),
    deployment.succeed(['audit', 'rebuild', '--db', rebuilt, '--partitions', '1']),
    other.succeed(['audit', 'rebuild', '--db', foreign, '--partitions', '1']),
  ]);
  expect(JSON.parse(verified.stdout)).toMatchObject({ verified: true, campaigns: closedIn(ends) });
  expect(moved).toEqual({ code: 2, errors: [expect.stringContaining('takes partition 1, and this audit takes')] });
  expect(past).toEqual({ code: 2, errors: [expect.stringContaining('names partitions 3-4')] });

  const read = (...files) =>
    Promise.all([audit('summary', '--json', '--db', ...files), audit('statement', '--by', 'action', '--db', ...files)]);
  const [whole, shared, mixed] = await Promise.all([
    read(deployment.db),
    read(ends, middle),
    audit('summary', '--db', ends, foreign),
  ]);
  expect(JSON.parse(whole[0].stdout)).toHaveLength(7);
  expect(shared).toEqual(whole);
  expect(summarize([ends, rebuilt])).toEqual(summarize(deployment.db));
  expect(mixed).toMatchObject({ code: 2, stderr: expect.stringContaining('different deployments') });
});
