/** Usage: npm run test:intervals -- [WORLDS [ROUNDS [KIND]]]. Exits 1 if a kind's intervals cover under 90% of its worlds. */
import { KINDS, study } from './worlds.ts';

const [worlds = '100', rounds = '2000', only = ''] = process.argv.slice(2);
const percent = (share) => `${(100 * share).toFixed(1)}%`;

console.log('| Log | Covered | Withheld | Mean width | Mean error |\n|---|---|---|---|---|');
for (const kind of Object.keys(KINDS).filter((name) => name.includes(only))) {
  const { covered, withheld, width, bias } = study(kind, Number(worlds), Number(rounds));
  console.log(`| ${kind} | ${covered} | ${withheld} | ${percent(width)} | ${percent(bias)} |`);
  if (covered < 0.9 * Number(worlds)) process.exitCode = 1;
}
