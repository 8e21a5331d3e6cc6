import { expect, it } from 'vitest';
import { bundled } from '../../support/bundled.ts';
import { KINDS, LEASE_KINDS, noCounts } from './counts.ts';
import { FIRST_LEASE_SEED } from './weather.ts';

const SEEDS = Number(process.env.FAULT_SEEDS ?? 60);
const LEASE_SEEDS = Math.ceil(SEEDS / 3);
const patience = { timeout: 10_000 * SEEDS };

function countsIn({ stdout, stderr }): Record<string, number> {
  expect(stderr).toBe('');
  return Object.fromEntries([...stdout.matchAll(/^ +(\d+) (.+)$/gm)].map(([, times, kind]) => [kind, Number(times)]));
}

it("gives the plain loop's results through every kind of fault, each of which strikes often", patience, async () => {
  const simulate = await bundled('test/simulation/faults/main.ts');
  const counts = countsIn(await simulate(SEEDS));
  expect(KINDS.filter((kind) => !(counts[kind] >= SEEDS / 6))).toEqual([]);
  expect(Math.min(counts.crashes, counts.zombies, counts['restores from snapshots'])).toBeGreaterThan((5 * SEEDS) / 3);
});

it(
  'keeps holders within every limit, and books what they paid, through their faults and its own',
  patience,
  async () => {
    const simulate = await bundled('test/simulation/faults/main.ts');
    const counts = countsIn(await simulate(LEASE_SEEDS, FIRST_LEASE_SEED));
    const ofServices = ['crashes', 'zombies', 'trims', 'audits verified', 'engines that took over books'];
    expect([...LEASE_KINDS, ...ofServices].filter((kind) => !(counts[kind] >= LEASE_SEEDS / 4))).toEqual([]);
  },
);

it('takes the same course for a seed, whatever ran before it', async () => {
  const simulate = await bundled('test/simulation/faults/main.ts');
  // Two have no leases, and two have.
  const first = FIRST_LEASE_SEED - 2;
  const runs = [
    await simulate(4, first),
    await simulate(1, first),
    await simulate(2, first + 1),
    await simulate(1, first + 3),
  ];
  const [all, ...parts] = runs.map(countsIn);
  const sumOf = (kind: string) => parts.reduce((sum, part) => sum + part[kind], 0);
  expect(all).toEqual(Object.fromEntries(Object.keys(noCounts()).map((kind) => [kind, sumOf(kind)])));
});
