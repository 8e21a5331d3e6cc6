import { draw, drawKey } from '@paceline/hashing';
import { expect, it } from 'vitest';
import { findBreakpoints } from './breakpoints.ts';

const option = (reward, ...cost) => ({ reward, cost });

function breakpoints(options, market) {
  const found = [];
  findBreakpoints(options, 0, market, (_, price, extraCost) => found.push([price, extraCost]));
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

it('spends at each price what the best option costs, with ties and options that cost nothing', () => {
  const [key, market] = [drawKey(1, 'options'), { prices: [1, 0.5], room: [99, 4] }];
  let draws = 0;
  const below = (limit) => Math.floor(draw(key, draws++) * limit);
  for (let round = 0; round < 300; round++) {
    const options = Array.from({ length: 1 + below(12) }, () => option(below(12), below(4), below(6)));
    const found = breakpoints(options, market);
    // No breakpoint is at any of these.
    for (let price = 0.01; price < 13; price += 1 / 6) {
      const gain = ({ reward, cost }) => reward - price * cost[0] - 0.5 * cost[1];
      const best = options
        .filter(({ cost }) => cost[1] <= 4)
        .reduce((a, b) => (gain(b) > gain(a) ? b : a), option(0, 0, 0));
      expect(found.reduce((sum, [at, cost]) => sum + (at > price ? cost : 0), 0)).toBe(best.cost[0]);
    }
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
