import { expect, it } from 'vitest';
import { hashContext } from './context.ts';

it.each([7, -7, 0, -0, 0.1, 1e21, -1e-7])('hashes the number %s as its text, in any order of names', (value) => {
  expect(hashContext({ a: value, b: 'x' })).toBe(hashContext({ b: 'x', a: String(value) }));
});

it('tells apart texts that only read as the same number, and values that change names', () => {
  const contexts = [...['7', '07', '7.0', ' 7', '0', '-0', ''].map((a) => ({ a })), { a: 1, b: 2 }, { a: 2, b: 1 }];
  expect(new Set(contexts.map(hashContext)).size).toBe(contexts.length);
});
