/** Runs the fault simulator. Usage: npm run faults -- [COUNT] [FIRST_SEED] */
import { simulateSeeds } from './simulator.ts';

const [count = 1000, first = 1] = process.argv.slice(2).map(Number);
const { crashes, zombies, restores } = await simulateSeeds(count, first);
console.log(
  `${count} seeds matched their undisturbed runs, through ${crashes} crashes, ${zombies} zombies and ${restores} restores from snapshots`,
);
