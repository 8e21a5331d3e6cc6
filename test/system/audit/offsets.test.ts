/** A zone's offset may change at any posting, when an engine with other time zone data takes over. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Projection } from '../../../services/audit/src/projection/projection.ts';
import { auditedRun } from '../../support/audited-run.ts';
import { envelopesOf } from '../../support/digests.ts';
import { randomFrom } from '../../support/random.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { campaign, cells } from './stories.ts';

const HOUR_MS = 3_600_000;

/** The audit is restarted after each of the batches. */
function offsetsAfter(batches) {
  const db = join(scratchFolder(), 'audit.db');
  for (const batch of batches) {
    const { sequence, checksum } = batch.at(-1);
    const projection = new Projection(db, 1, () => undefined);
    projection.apply(0, batch, () => ({ offset: sequence + 1, sequence: sequence + 1, checksum, stretch: 1 }));
    projection.commit();
    projection.close();
  }
  return cells(db, 'SELECT time, offset_ms FROM zone_offsets ORDER BY time');
}

it.each([1, 2, 3])('records the same changes wherever the audit is restarted (seed %i)', async (seed) => {
  const random = randomFrom(seed, 'offsets');
  const ads = campaign('ads', {
    horizon: { start: '2026-06-01', every: 'day', timeZone: 'Asia/Almaty', expectedRounds: 9 },
  });
  // Two at each instant, and several instants in each quarter of an hour.
  const offers = Array.from({ length: 20 }, (_, k) => ads.offer(`r${k}`, 4 * Math.ceil(k / 2), 1, '0.01'));
  const { postings } = await auditedRun([ads.open, ...offers]);
  const envelopes = envelopesOf(
    postings.map((each) => ({ ...each, utcOffsetMs: (random.next() < 0.5 ? 5 : 6) * HOUR_MS })),
  );
  const unbroken = offsetsAfter([envelopes]);
  expect(unbroken.length).toBeGreaterThan(3);
  expect(offsetsAfter(envelopes.map((each) => [each]))).toEqual(unbroken);
});
