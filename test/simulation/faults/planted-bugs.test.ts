import { describe, expect, it } from 'vitest';
import { bundled } from '../../support/bundled.ts';
import { PLANTED_BUGS } from './planted-bugs.ts';

const SEEDS = 200;

async function firstFailure(simulate, first: number, last: number) {
  const { stderr } = await simulate(last - first + 1, first);
  const [, seed, message = stderr || 'every seed passed'] = /^Error: seed (\d+): (.*) \(rerun with/m.exec(stderr) ?? [];
  return { seed: Number(seed), message };
}

describe('the simulator fails with the right symptom when', { timeout: 600_000 }, () => {
  it.each(PLANTED_BUGS.map((bug) => [bug.name, bug]))('%s', async (_, { edits, symptom, meanwhile, firstSeed = 1 }) => {
    const simulate = await bundled('test/simulation/faults/main.ts', edits);
    const last = firstSeed + SEEDS - 1;
    let failure = await firstFailure(simulate, firstSeed, last);
    while (meanwhile?.test(failure.message)) failure = await firstFailure(simulate, failure.seed + 1, last);
    expect(failure.message).toMatch(symptom);
  });
});
