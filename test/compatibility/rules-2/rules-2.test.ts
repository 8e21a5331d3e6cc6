import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { RUNS } from './inputs/index.ts';
import { playMarked } from './play.ts';

const pins = JSON.parse(gunzipSync(readFileSync(join(import.meta.dirname, '../golden/v2/runs.json.gz'))));

it('plays every run that is pinned', () => {
  expect(RUNS.map(({ name }) => name)).toEqual(Object.keys(pins));
});

it.each(RUNS)('$name writes the bytes that are pinned', (run) => {
  const { marks, summary } = playMarked(run);
  expect(marks).toEqual(pins[run.name].marks);
  expect(summary).toEqual(pins[run.name].summary);
});
