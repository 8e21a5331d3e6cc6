import { expect, it } from 'vitest';
import { RUNS } from './inputs/index.ts';
import { readPins } from './pins.ts';
import { play } from './play.ts';
import { steps } from './steps.ts';

const pins = readPins();

it('plays every run that is pinned', () => {
  expect(RUNS.map(({ name }) => name)).toEqual(Object.keys(pins));
});

it.each(RUNS)('$name writes the bytes that the release wrote', (run) => {
  const { summary, wording } = play(run, steps);
  expect(wording).toEqual(pins[run.name].wording);
  expect(summary).toEqual(pins[run.name].summary);
});
