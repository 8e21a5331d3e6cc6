/** A seeded generator for tests. */
import { draw, drawKey } from '@paceline/hashing';

export function randomFrom(seed: number, name: string) {
  const key = drawKey(seed, name);
  let counter = 0;
  const next = () => draw(key, counter++);
  const below = (limit: number) => Math.floor(next() * limit);
  return {
    next,
    below,
    chance: (probability: number) => next() < probability,
    pick: <T>(items: readonly T[]) => items[below(items.length)],
  };
}

export type Random = ReturnType<typeof randomFrom>;
