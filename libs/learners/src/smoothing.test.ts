import { expect, it } from 'vitest';
import { sharesAbove } from './smoothing.ts';

it.each([1e300, 1, 1e-199, 1e-201, 1e-310, Number.MIN_VALUE])('shares do not depend on a unit of %d', (unit) => {
  const shares = sharesAbove([0, unit, 3 * unit], [0.2, 0.1, 0.1]);
  expect(shares).toEqual([0.2, 0.2, 0.6].map((share) => expect.closeTo(share, 12)));
});
