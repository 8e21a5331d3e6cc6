/** Pins what release 0.1.0 writes for each run: `npx tsx test/compatibility/rules-1/record.ts RELEASE_FOLDER`. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { RUNS } from './inputs/index.ts';
import { PINS_FILE, writePins } from './pins.ts';
import { play } from './play.ts';
import { releasedSteps } from './released-steps.ts';

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

const folder = process.argv[2];
if (!folder || !existsSync(join(folder, 'services/cli/dist/paceline.js'))) {
  refuse('give the folder of a built checkout of release 0.1.0');
}
if (existsSync(PINS_FILE)) {
  refuse(`${PINS_FILE} exists. If a run differs from it, fix the code. Delete it only to record added runs.`);
}
const steps = await releasedSteps(folder);
writePins(Object.fromEntries(RUNS.map((run) => [run.name, play(run, steps)])));
console.log(`pinned ${RUNS.length} runs`);
