import { expect, it } from 'vitest';
import { draw, drawKey } from './hashes.ts';

it('draws evenly, and independently from round to round and from campaign to campaign', () => {
  const [a, b] = [drawKey(1, 'a'), drawKey(1, 'b')];
  const cells = Array(64).fill(0);
  const quarter = (key, round) => Math.floor(4 * draw(key, round));
  for (let round = 0; round < 128_000; round += 2)
    cells[16 * quarter(a, round) + 4 * quarter(a, round + 1) + quarter(b, round)]++;
  // The 99.9th percentile of χ² with 63 degrees of freedom.
  expect(cells.reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0)).toBeLessThan(103);
});
