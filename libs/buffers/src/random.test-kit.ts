/** Seeded whole numbers from 0 up to a limit, for this package's tests. */
export function randomBelow(seed: number): (limit: number) => number {
  let state = seed;
  return (limit) => Math.floor(((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647) * limit);
}
