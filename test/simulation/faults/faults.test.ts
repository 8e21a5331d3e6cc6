import { expect, it } from 'vitest';
import { bundled } from '../../support/bundled.ts';
import { noCounts } from './counts.ts';

const SEEDS = 300;
const OFTEN = 50;

function countsIn({ stdout, stderr }): Record<string, number> {
  expect(stderr).toBe('');
  return Object.fromEntries([...stdout.matchAll(/^ +(\d+) (.+)$/gm)].map(([, times, kind]) => [kind, Number(times)]));
}

it(
  "gives the plain loop's results through every kind of fault, each of which strikes often",
  { timeout: 600_000 },
  async () => {
    const simulate = await bundled('test/simulation/faults/main.ts');
    const counts = countsIn(await simulate(SEEDS));
    expect(Object.keys(noCounts()).filter((kind) => !(counts[kind] >= OFTEN))).toEqual([]);
    expect(Math.min(counts.crashes, counts.zombies, counts['restores from snapshots'])).toBeGreaterThan(500);
  },
);

it('takes the same course for a seed, whatever ran before it', async () => {
  const simulate = await bundled('test/simulation/faults/main.ts');
  const [all, early, late] = [await simulate(4), await simulate(2), await simulate(2, 3)].map(countsIn);
  expect(all).toEqual(Object.fromEntries(Object.keys(noCounts()).map((kind) => [kind, early[kind] + late[kind]])));
});
