/** Runs the fault simulator. Usage: npm run faults -- [COUNT] [FIRST_SEED]. Seeds from 1000001 have leases. */
import { simulateSeeds } from './simulator.ts';

const [count = 1000, first = 1] = process.argv.slice(2).map(Number);
const counts = await simulateSeeds(count, first);
console.log(`${count} seeds matched the plain loop, through:`);
for (const [kind, times] of Object.entries(counts)) console.log(`${String(times).padStart(9)} ${kind}`);
