import { expect, it } from 'vitest';
import { brief, percent } from './figures.ts';

it('never rounds a share to all or to nothing', () => {
  expect([0, 1e-7, 0.9996, 0.999999, 1, 1.0005].map(percent)).toEqual([
    '0%',
    '<0.01%',
    '99.96%',
    '>99.99%',
    '100%',
    '100.05%',
  ]);
});

it('shortens amounts for a sentence', () => {
  expect(['1234.567891', '0.00012345', '12.5', '40'].map(brief)).toEqual([
    '1,234.57',
    expect.stringMatching(/^0\.000123[45]$/),
    '12.50',
    '40',
  ]);
});
