import { expect, it } from 'vitest';
import { searchPrice } from './price-search.ts';

it('finds the price that spends the allowance', () => {
  const search = { price: 1, step: 0.1 };
  searchPrice(search, (price) => 100 / price, 4, 1000);
  expect(Math.abs(search.price / 25 - 1)).toBeLessThan(0.021);
});

it('recovers after demand that only a price of zero could buy', () => {
  const search = { price: 0, step: 1 };
  searchPrice(search, (price) => (price === 0 ? 10 : 0), 4, 1e-300);
  searchPrice(search, (price) => 100 / price, 4, 1000);
  expect(Math.abs(search.price / 25 - 1)).toBeLessThan(0.021);
});
