/** Seeded draws. The same seed gives the same numbers on every engine. */
import { draw, drawKey } from '@paceline/hashing';
import { exp, ln } from '@paceline/learners';
import type { Random } from './scenario.ts';

/** A stream of uniform draws. Streams with different names are independent. */
export function randomStream(seed: number, name: string): Random {
  const key = drawKey(seed, name);
  let counter = 0;
  return () => draw(key, counter++);
}

/** A standard normal draw, by Marsaglia's polar method. */
export function normal(random: Random): number {
  for (;;) {
    const [x, y] = [2 * random() - 1, 2 * random() - 1];
    const square = x * x + y * y;
    if (square > 0 && square < 1) return x * Math.sqrt((-2 * ln(square)) / square);
  }
}

export function logNormal(median: number, sigma: number, random: Random): number {
  return median * exp(sigma * normal(random));
}
