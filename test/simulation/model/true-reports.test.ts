import { expect, it } from 'vitest';
import { auditedRun } from '../../support/audited-run.ts';
import { randomFrom } from '../../support/random.ts';
import { checkBooked, trueReportsOf } from '../../support/true-reports.ts';

it('for any order, delay and repetition of true reports, the books are what was paid, or an alert gives the rest', async () => {
  const truths = Array.from({ length: 80 }, (_, seed) =>
    trueReportsOf(randomFrom(seed, 'true'), `c${seed}`, 60, seed % 2 === 0),
  );
  const { db } = await auditedRun(truths.flatMap(({ commands }) => commands));
  const withAlerts = truths.filter((truth) => checkBooked(db, truth));
  expect(Math.min(withAlerts.length, truths.length - withAlerts.length)).toBeGreaterThan(10);
});
