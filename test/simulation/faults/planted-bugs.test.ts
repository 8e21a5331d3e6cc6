import { describe, expect, it } from 'vitest';
import { bundledSimulator } from './bundled.ts';
import { PLANTED_BUGS } from './planted-bugs.ts';

const LAST_SEED = 200;

async function firstFailure(simulate, first: number) {
  const { stderr } = await simulate(LAST_SEED - first + 1, first);
  const [, seed, message = stderr || 'every seed passed'] = /^Error: seed (\d+): (.*) \(rerun with/m.exec(stderr) ?? [];
  return { seed: Number(seed), message };
}

describe('the simulator fails with the right symptom when', { timeout: 600_000 }, () => {
  it.each(PLANTED_BUGS.map((bug) => [bug.name, bug]))('%s', async (_, { edits, symptom, meanwhile }) => {
    const simulate = await bundledSimulator(edits);
    let failure = await firstFailure(simulate, 1);
    while (meanwhile?.test(failure.message)) failure = await firstFailure(simulate, failure.seed + 1);
    expect(failure.message).toMatch(symptom);
  });
});
