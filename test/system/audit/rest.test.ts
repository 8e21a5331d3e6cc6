import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Projection } from '../../../services/audit/src/projection/projection.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { envelopesOf } from '../../support/digests.ts';

it('commits again within seconds of being frozen for a minute in the middle of a commit', () => {
  const committed = [];
  const projection = new Projection(join(scratchFolder(), 'audit.db'), 1, (_, { sequence }) =>
    committed.push(sequence),
  );
  const envelopes = envelopesOf(
    [1, 2].map(() => ({ campaign: 'c', time: null, entries: [], utcOffsetMs: null, receipt: null })),
  );
  const apply = (index) =>
    projection.apply(0, [envelopes[index]], () => ({
      offset: index + 1,
      sequence: index + 1,
      checksum: 0,
      stretch: 1,
    }));
  const now = vi.spyOn(performance, 'now');
  onTestFinished(() => now.mockRestore());

  apply(0);
  now.mockReturnValueOnce(0).mockReturnValue(60_000);
  projection.commit();
  apply(1);
  projection.commitIfRested();
  expect(committed).toEqual([1]);
  now.mockReturnValue(65_000);
  projection.commitIfRested();
  expect(committed).toEqual([1, 2]);
  projection.close();
});
