/** Situations that played no part in choosing the constants. `npm run situations` plays more. */
import { expect, it } from 'vitest';
import { playSituation } from './situations/play.ts';

it.each([1001, 1002, 1003, 1004, 1005, 1006])(
  'spends its limits, and earns most of what a fixed price could: %i',
  (seed) => {
    const { paid, fullest, reward } = playSituation(seed);
    expect(paid).toBeGreaterThan(0.9);
    expect(paid).toBeLessThan(1.01);
    expect(fullest).toBeLessThan(1.05);
    expect(reward).toBeGreaterThan(0.8);
  },
);
