/** Some situations. In the last two, small keys have their wins in hourly batches. `npm run situations` plays more. */
import { expect, it } from 'vitest';
import { playSituation } from './situations/play.ts';

it.each([1001, 1002, 1003, 1004, 1005, 1006, 1030, 1055])(
  'spends its limits, and earns most of what a fixed price could: %i',
  (seed) => {
    const { paid, fullest, reward } = playSituation(seed);
    expect(paid).toBeGreaterThan(0.9);
    expect(paid).toBeLessThan(1.01);
    expect(fullest).toBeLessThan(1.02);
    expect(reward).toBeGreaterThan(0.8);
  },
);
