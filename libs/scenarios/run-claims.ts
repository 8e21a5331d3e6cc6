/** `npm run claims`: reruns the paper's claims, prints the fitted slopes, and redraws docs/internals/claims. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chartOf } from './src/claims/chart.ts';
import { CLAIMS, type Effort } from './src/claims/claims.ts';
import { slopeOf } from './src/claims/fit.ts';

const EFFORT: Effort = {
  horizons: [
    [1e3, 200],
    [3e3, 100],
    [1e4, 50],
    [3e4, 40],
    [1e5, 20],
    [3e5, 10],
    [1e6, 10],
  ],
  fixed: [1e5, 10],
};
const folder = join(import.meta.dirname, '../../docs/internals/claims');

mkdirSync(folder, { recursive: true });
for (const [name, claim] of Object.entries(CLAIMS)) {
  console.log(`${claim.title}, by ${claim.axis} (the bound's slope is ${claim.power})`);
  const curves = claim.measure(EFFORT);
  for (const curve of curves) {
    const regrets = curve.points.map(({ mean }) => mean.toFixed(1)).join(', ');
    const [overall, last] = [curve.points, curve.points.slice(-3)].map((points) => slopeOf(points).toFixed(2));
    console.log(`  ${curve.name.padEnd(14)}slope ${overall}, ${last} over the last three; regret ${regrets}`);
  }
  writeFileSync(join(folder, `${name}.svg`), chartOf(claim, curves));
}
