/** Usage: npm run test:intervals -- [LOGS [ROUNDS [KIND]]]. Exits 1 if a kind misses in over 10% of its logs, or gets too few figures. */
import { KINDS, tally, trial } from './kinds.ts';

const [logs = '100', rounds = '1000', only = ''] = process.argv.slice(2);
const count = Number(logs);
const percent = (share) => (Number.isNaN(share) ? '' : `${(100 * share).toFixed(1)}%`);

console.log('| Log | Covered | Withheld | Missed | Width | Error |\n|---|---|---|---|---|---|');
for (const [name, kind] of Object.entries(KINDS).filter(([name]) => name.includes(only))) {
  const trials = Array.from({ length: count }, (_, at) => trial(kind, at + 1, Number(rounds)));
  const { given, missed, width, bias } = tally(trials);
  console.log(`| ${name} | ${given - missed} | ${count - given} | ${missed} | ${percent(width)} | ${percent(bias)} |`);
  if (missed > 0.1 * count || given < kind.given * count) process.exitCode = 1;
}
