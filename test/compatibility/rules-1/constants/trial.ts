/** The bundled program. It plays the named runs, says a line about each, and stops after one that differs. */
import { writeSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { RUNS } from '../inputs/index.ts';
import { readPins } from '../pins.ts';
import { play } from '../play.ts';
import { steps } from '../steps.ts';

/** Defined in the bundle's banner: 1 for each site that has been evaluated. */
declare const reached: Uint8Array;

export interface Played {
  run: string;
  same: boolean;
  tookMs: number;
  sites: number[];
}

const [pinsFile, , ...names] = process.argv.slice(2);
const pins = readPins(pinsFile);
const onLoading = reached.slice();

for (const name of names) {
  reached.set(onLoading);
  const run = RUNS.find((each) => each.name === name)!;
  const startedAt = performance.now();
  const same = isDeepStrictEqual(play(run, steps), pins[name]);
  const sites = [...reached.keys()].filter((site) => reached[site]);
  const played: Played = { run: name, same, tookMs: performance.now() - startedAt, sites };
  writeSync(1, `${JSON.stringify(played)}\n`);
  if (!same) break;
}
