import { draw, drawKey } from '@paceline/hashing';
import { expect, it } from 'vitest';
import { findBreakpoints } from './breakpoints.ts';
import { findBreakpoints as walkEnvelope } from './v1/breakpoints.ts';

const option = (reward, ...cost) => ({ reward, cost });

function breakpoints(options, market, find = findBreakpoints) {
  const found = [];
  find(options, 0, market, (_, price, extraCost) => found.push([price, extraCost]));
  return found;
}

it('steps up through the options that are ever best, and skips the rest', () => {
  const options = [option(9, 10), option(4, 1), option(5, 4), option(8, 3), option(7, 20)];
  expect(breakpoints(options, { prices: [0], room: [99] })).toEqual([
    [4, 1],
    [2, 2],
    [1 / 7, 7],
  ]);
});

it('measures against the best option that does not use the resource, at the other prices', () => {
  const options = [option(10, 2, 1), option(8, 0, 2)];
  expect(breakpoints(options, { prices: [0, 1], room: [99, 99] })).toEqual([[1.5, 2]]);
  expect(breakpoints(options, { prices: [0, 1], room: [99, 1] })).toEqual([[4.5, 2]]);
});

it('spends at each price what a walk along the envelope does, with ties and options that cost nothing', () => {
  const [key, market] = [drawKey(1, 'options'), { prices: [1, 0.5], room: [99, 4] }];
  let draws = 0;
  const below = (limit) => Math.floor(draw(key, draws++) * limit);
  const spendByPrice = (found) =>
    found.reduce((sums, [price, cost]) => ({ ...sums, [price]: (sums[price] ?? 0) + cost }), {});
  for (let round = 0; round < 300; round++) {
    const options = Array.from({ length: 1 + below(12) }, () => option(below(12), below(4), below(6)));
    expect(spendByPrice(breakpoints(options, market))).toEqual(
      spendByPrice(breakpoints(options, market, walkEnvelope)),
    );
  }
});

it('weighs each option once, however many are ever best', () => {
  let reads = 0;
  const options = Array.from({ length: 800 }, (_, index) => ({
    cost: [index + 1],
    get reward() {
      reads++;
      return Math.sqrt(index + 1);
    },
  }));
  expect(breakpoints(options, { prices: [0], room: [999] })).toHaveLength(800);
  expect(reads).toBe(800);
});
